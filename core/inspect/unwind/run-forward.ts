import { cached } from '../../image/lazy';
import { directTarget, mayNotContinue, nextAddress, successors } from '../../static-analysis/control-flow';
import { type Known, type KnownState, sameValue } from '../../static-analysis/known-values';
import { type Address, toAddress } from '../../support/architecture';
import { moduleAt, peekUint } from '../peek';
import { RegisterMap } from '../register-map';
import { AbstractState, actual, isActual } from './abstract-state';
import { type RoutineActivation, returnTo, type Unwinding } from './activation';
import { isFinalSystemCall } from './final-calls';
import { Routines } from './routines';

/** How far to look. */
interface Reach {
  readonly instructions: number;
  readonly pastCalls: boolean;
}

export const EPILOGUE: Reach = { instructions: 32, pastCalls: false };
const ROUTINE: Reach = { instructions: 2000, pastCalls: true };
/** A loop that pushes or pops comes to an instruction with a new stack pointer each time. */
const MAX_VISITS = 32;

interface Path {
  readonly address: Address;
  readonly state: AbstractState;
}

/**
 * Finds the caller by running the routine to its return, on a copy of the real registers and stack. It needs no
 * symbols, and does not care how far a prologue or epilogue has got. Branches go both ways, so there is one answer for
 * each return reached. Paths through fewer calls come first, since a call may never come back.
 */
export function* runForward(unwinding: Unwinding, reach = ROUTINE): Generator<RoutineActivation> {
  const { instructionSet, process, code, activation } = unwinding;
  const { convention } = instructionSet;
  const origin: KnownState = {
    slot: (slot) =>
      slot === convention.linkRegister && !activation.interrupted ? undefined : actual(activation.registers.get(slot)),
    load(address, size) {
      const value = peekUint(process.space, address.offset, size);
      return value === undefined ? undefined : actual(value);
    },
  };
  const start = activation.registers.pc;
  if (unwinding.site !== start && endsRoutine(unwinding, start)) return;

  let paths: Path[] = [{ address: start, state: new AbstractState(convention, origin) }];
  let pastCalls: Path[] = [];
  const visits = new Map<Address, Set<string>>();
  for (let steps = 0; steps < reach.instructions; steps++) {
    if (paths.length === 0) [paths, pastCalls] = [pastCalls, []];
    const path = paths.shift();
    if (!path) return;
    const { address, state } = path;
    const hasLink = convention.linkRegister !== undefined && state.get(convention.linkRegister) !== undefined;
    const key = `${state.get(convention.stackPointer)?.offset} ${hasLink}`;
    const seen = cached(visits, address, () => new Set());
    const instruction = seen.has(key) || seen.size === MAX_VISITS ? undefined : code.at(address);
    if (!instruction || isFinalSystemCall(instructionSet, instruction, state)) continue;
    seen.add(key);

    const target = state.step(instruction);
    const next = successors(instruction);
    if (target && directTarget(instruction) === undefined) {
      const to = toAddress(target.offset);
      const returns = instruction.flow.kind === 'return' || (isActual(target) && isReturnPoint(unwinding, to));
      const caller = returns ? callerOf(unwinding, state, target) : undefined;
      if (caller) yield caller;
      if (!returns) next.push(to);
    }
    if (!mayNotContinue(instruction)) {
      paths.push(...next.map((to, index) => ({ address: to, state: index === 0 ? state : state.clone() })));
    } else if (reach.pastCalls && !endsRoutine(unwinding, nextAddress(instruction))) {
      pastCalls.push(...next.map((to) => ({ address: to, state })));
    }
  }
}

function isEntry({ process, instructionSet }: Unwinding, address: Address): boolean {
  const module = moduleAt(process, address);
  return module !== undefined && Routines.of(module.image, instructionSet).isEntry(address - module.bias);
}

/** After a call that never returns comes another routine, or the end of the code. */
function endsRoutine(unwinding: Unwinding, address: Address): boolean {
  const { process } = unwinding;
  return moduleAt(process, address) !== moduleAt(process, address - 1) || isEntry(unwinding, address);
}

/** Tells a return that is spelt as a jump, such as `br x30`, from a tail call or a jump through a table. */
function isReturnPoint(unwinding: Unwinding, address: Address): boolean {
  return unwinding.code.followsCall(address) && !isEntry(unwinding, address);
}

function callerOf(unwinding: Unwinding, state: AbstractState, target: Known): RoutineActivation | undefined {
  const { instructionSet, activation } = unwinding;
  const stackPointer = state.get(instructionSet.convention.stackPointer);
  if (!stackPointer) return undefined;
  const slots = new Map<number, bigint>();
  for (const slot of RegisterMap.of(instructionSet).calleeSaved) {
    // What the routine has yet to compute is no part of the caller's present state.
    const value = state.get(slot);
    if (value && isActual(value) && !sameValue(value, actual(activation.registers.get(slot))))
      slots.set(slot, value.offset);
  }
  return returnTo(unwinding, { address: target.offset, stackPointer: stackPointer.offset, slots });
}
