import type { InstructionSet } from '../../cpu/instruction-set';
import type { Module } from '../../image/image';
import { Protection } from '../../memory/address-space';
import type { Address } from '../../support/architecture';

const known = new WeakMap<readonly Module[], ReadonlySet<Address>>();

/** The boundaries that follow an exclusive load. A switch there fails the exclusive store, shared memory or not. */
export function exclusiveStops(instructionSet: InstructionSet, modules: readonly Module[]): ReadonlySet<Address> {
  let stops = known.get(modules);
  if (!stops) {
    stops = new Set(
      modules.flatMap(({ image, bias }) =>
        image.segments
          .filter(({ protection }) => protection & Protection.Execute)
          .flatMap(
            ({ address, bytes }) => instructionSet.afterExclusiveLoads?.(bytes).map((at) => at + address + bias) ?? [],
          ),
      ),
    );
    known.set(modules, stops);
  }
  return stops;
}
