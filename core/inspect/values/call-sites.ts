import { At, Tag } from '../../image/dwarf/constants';
import { descendants, entryAddress, qualifiedName } from '../../image/dwarf/debug-info';
import type { DebugEntry } from '../../image/dwarf/entry';
import { soleRegister } from '../../image/dwarf/expression';
import type { Address } from '../../support/architecture';

const CALL_SITES = [Tag.CallSite, Tag.GnuCallSite];

/**
 * What a caller passed in a register, by its own record of the call. Optimised code describes a parameter in this way
 * once the register has been reused. `compute` evaluates an attribute in the caller's frame.
 */
export function passedValue(
  call: { readonly caller: DebugEntry; readonly returnAddress: Address },
  callee: { readonly routine: DebugEntry; readonly bias: number },
  register: number,
  compute: (entry: DebugEntry, name: At) => bigint | undefined,
): bigint | undefined {
  const site = descendants(call.caller, CALL_SITES).find(
    (entry) => (entry.address(At.CallReturnPc) ?? entry.address(At.LowPc)) === call.returnAddress,
  );
  if (!site) return undefined;
  // After a tail call, the record is that of a call to some other function.
  const origin = originOf(site);
  const target = compute(site, At.CallTarget) ?? compute(site, At.GnuCallTarget);
  const isCallee = origin
    ? isSameFunction(origin, callee.routine)
    : Number(target) === (entryAddress(callee.routine) ?? NaN) + callee.bias;
  if (!isCallee || mayReenter(callee.routine)) return undefined;

  const parameter = site.children.find((entry) => {
    const location = entry.block(At.Location);
    return location && soleRegister(location) === register;
  });
  return parameter && (compute(parameter, At.CallValue) ?? compute(parameter, At.GnuCallValue));
}

function originOf(site: DebugEntry): DebugEntry | undefined {
  return site.reference(At.CallOrigin) ?? site.reference(At.AbstractOrigin);
}

function isSameFunction(called: DebugEntry, routine: DebugEntry): boolean {
  // Each specialised clone of a function has an entry of its own, and takes its arguments in its own way.
  if (entryAddress(called) !== undefined) return called === routine;
  return qualifiedName(called) === qualifiedName(routine);
}

/** Whether tail calls within its unit lead back to the function, with other arguments than its caller gave. */
function mayReenter(routine: DebugEntry): boolean {
  const reached = new Set([routine]);
  for (const current of reached) {
    for (const site of descendants(current, CALL_SITES)) {
      if (!site.flag(At.CallTailCall) && !site.flag(At.GnuTailCall)) continue;
      const next = originOf(site);
      if (!next || isSameFunction(next, routine)) return true;
      reached.add(next);
    }
  }
  return false;
}
