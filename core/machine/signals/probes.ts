import type { Module } from '../../image/image';
import { cached } from '../../image/lazy';
import { addressesOf, copiesOfRoutine } from '../../scenario/locate';
import type { Scenario } from '../../scenario/scenario';
import type { Address } from '../../support/architecture';
import { type RangeSet, rangeSetOf } from '../../support/range-set';

/** What the signal lines ask for at one instruction. They go by their index. */
export interface Probe {
  /** Lines that are sent here, or whose call or passage starts here. */
  readonly starts: number[];
  /** Lines whose passage has its last boundary here. */
  readonly ends: number[];
  /** Lines whose function is inlined here, each with the code of that copy. */
  readonly inlined: Map<number, RangeSet>;
}

export interface Probes {
  readonly at: ReadonlyMap<Address, Probe>;
  readonly addresses: ReadonlySet<Address>;
}

/** Resolves the signal lines' locations among one process's modules. */
export function placeProbes({ signals }: Scenario, modules: readonly Module[]): Probes {
  const at = new Map<Address, Probe>();
  const probeAt = (address: Address): Probe =>
    cached(at, address, () => ({ starts: [], ends: [], inlined: new Map() }));
  const mark = (addresses: readonly Address[], role: 'starts' | 'ends', line: number): void => {
    for (const address of new Set(addresses)) probeAt(address)[role].push(line);
  };

  signals.forEach(({ when }, line) => {
    if (when.kind === 'at') {
      mark(addressesOf(modules, when.location), 'starts', line);
    } else if (when.kind === 'between') {
      mark(addressesOf(modules, when.from), 'starts', line);
      mark(addressesOf(modules, when.to), 'ends', line);
    } else if (when.kind === 'during') {
      const { entries, inlined } = copiesOfRoutine(modules, when.routine);
      mark([...entries, ...inlined.map(({ entry }) => entry)], 'starts', line);
      // The caller's own instructions lie among those of a copy, so it can be entered anywhere.
      for (const { entry, ranges } of inlined) {
        const all = [{ start: entry, end: entry + 1 }, ...ranges];
        const code = rangeSetOf(all);
        for (const { start, end } of all) {
          for (let address = start; address < end; address++) probeAt(address).inlined.set(line, code);
        }
      }
      for (const entry of entries) probeAt(entry).inlined.delete(line);
    }
  });
  return { at, addresses: new Set(at.keys()) };
}
