import { PC_SLOT } from '../../cpu/registers';
import { cached } from '../../image/lazy';
import { callsRoutine, nextAddress, successors } from '../../static-analysis/control-flow';
import { type Known, sameValue } from '../../static-analysis/known-values';
import type { Address } from '../../support/architecture';
import { peekUint } from '../peek';
import { RegisterMap } from '../register-map';
import { AbstractState, SYMBOLIC } from './abstract-state';
import { type RoutineActivation, returnTo, type Unwinding } from './activation';
import { Routines } from './routines';

const MAX_STEPS = 20_000;
/** A routine that writes more words of its stack than this is not followed further. */
const MAX_WORDS = 256;

/** What holds on every path from a routine's entry. */
interface Analysis {
  readonly before: ReadonlyMap<Address, AbstractState>;
  /** While a call runs, by its return address. */
  readonly during: ReadonlyMap<Address, AbstractState>;
}

const analyses = new WeakMap<Routines, Map<Address, Analysis>>();

/** Finds the caller by working out what the routine has done to the stack so far. The routine need never return. */
export function runFromEntry(unwinding: Unwinding): RoutineActivation | undefined {
  const { instructionSet, module, site, activation } = unwinding;
  if (!module) return undefined;
  const routines = Routines.of(module.image, instructionSet);
  const entry = routines.entryOf(site - module.bias);
  if (entry === undefined) return undefined;
  const ofImage = cached(analyses, routines, () => new Map<Address, Analysis>());
  const { before, during } = cached(ofImage, entry, () => analyse(routines, entry));
  const { pc } = activation.registers;
  const state = (site === pc ? before : during).get(pc - module.bias);
  return state && callerIn(unwinding, state);
}

/** The caller of a routine that has done nothing yet, as after a call through a bad pointer. */
export function callerAtEntry(unwinding: Unwinding): RoutineActivation | undefined {
  return callerIn(unwinding, entryState(unwinding));
}

/** A return address that the call pushed goes by the name of the PC's slot. */
function entryState({ instructionSet: { convention } }: Pick<Unwinding, 'instructionSet'>): AbstractState {
  const state = new AbstractState(convention, SYMBOLIC);
  if (convention.linkRegister === undefined) state.words.set(0n, { base: PC_SLOT, offset: 0n });
  return state;
}

function analyse(routines: Routines, entry: Address): Analysis {
  const before = new Map([[entry, entryState(routines.code)]]);
  const during = new Map<Address, AbstractState>();
  // A set's iterator visits what is added while it runs, so this is a queue without repeats.
  const pending = new Set([entry]);
  let steps = 0;
  for (const address of pending) {
    pending.delete(address);
    if (++steps > MAX_STEPS) break;
    const instruction = routines.code.at(address);
    const state = before.get(address)?.clone();
    if (!instruction || !state || state.words.size > MAX_WORDS) continue;
    state.step(instruction);
    if (callsRoutine(instruction)) during.set(nextAddress(instruction), state);
    for (const next of successors(instruction)) {
      if (routines.isEntry(next)) continue;
      const known = before.get(next);
      if (!known) before.set(next, state.clone());
      if (!known || known.merge(state)) pending.add(next);
    }
  }
  return { before, during };
}

function callerIn(unwinding: Unwinding, state: AbstractState): RoutineActivation | undefined {
  const { instructionSet, process, activation } = unwinding;
  const { stackPointer, framePointer, linkRegister } = instructionSet.convention;
  const { registers } = activation;
  const isOnStack = (value?: Known): boolean => value?.base === stackPointer;
  const anchor = [stackPointer, framePointer].find((slot) => isOnStack(state.get(slot))) ?? state.findSlot(isOnStack);
  if (anchor === undefined) return undefined;
  const entryStack = registers.get(anchor) - (state.get(anchor)?.offset ?? 0n);

  const valueAtEntry = (slot: number): bigint | undefined => {
    const isWanted = (value?: Known): boolean => sameValue(value, SYMBOLIC.slot(slot));
    if (slot !== PC_SLOT && isWanted(state.get(slot))) return registers.get(slot);
    const saved = [...state.words].find(([, value]) => isWanted(value));
    if (saved) return peekUint(process.space, entryStack + saved[0]);
    const holder = state.findSlot(isWanted);
    return holder === undefined ? undefined : registers.get(holder);
  };
  const address = valueAtEntry(linkRegister ?? PC_SLOT);
  if (address === undefined) return undefined;
  const changed = RegisterMap.of(instructionSet).calleeSaved.filter(
    (slot) => !sameValue(state.get(slot), SYMBOLIC.slot(slot)),
  );
  return returnTo(unwinding, {
    address,
    stackPointer: entryStack + (linkRegister === undefined ? 8n : 0n),
    slots: new Map(changed.map((slot) => [slot, valueAtEntry(slot)])),
  });
}
