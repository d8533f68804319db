import { alwaysRaises } from '../cpu/code/operands';
import type { LiftedInstruction } from '../cpu/micro-ops';
import { type Address, toAddress } from '../support/architecture';

export function nextAddress({ address, length }: LiftedInstruction): Address {
  return address + length;
}

/** Where a jump, branch or call goes, if the instruction itself says. */
export function directTarget({ flow, ops }: LiftedInstruction): Address | undefined {
  if (flow.kind === 'branch') return flow.target;
  const target = 'target' in flow ? ops[flow.target] : undefined;
  return target?.op === 'constant' ? toAddress(target.value) : undefined;
}

/** A call to the very next instruction is only a way to read the PC. */
export function callsRoutine(instruction: LiftedInstruction): boolean {
  return instruction.flow.kind === 'call' && directTarget(instruction) !== nextAddress(instruction);
}

/** Control leaves for a callee, the kernel or a handler, and may never come back to the next instruction. */
export function mayNotContinue(instruction: LiftedInstruction): boolean {
  return callsRoutine(instruction) || instruction.flow.kind === 'trap' || alwaysRaises(instruction);
}

/** Where the same routine can go next, as far as the instruction itself says. */
export function successors(instruction: LiftedInstruction): Address[] {
  const { kind } = instruction.flow;
  const target = kind === 'jump' || kind === 'branch' ? directTarget(instruction) : undefined;
  const following = kind === 'jump' || kind === 'return' ? [] : [nextAddress(instruction)];
  return target === undefined ? following : [target, ...following];
}
