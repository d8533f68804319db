import type { InstructionSet } from '../../cpu/instruction-set';
import type { LiftedInstruction } from '../../cpu/micro-ops';
import { numberIn } from '../../static-analysis/known-values';
import type { Architecture } from '../../support/architecture';
import type { AbstractState } from './abstract-state';

/** `exit`, `exit_group` and `rt_sigreturn`. */
const FINAL_SYSTEM_CALLS: Record<Architecture, readonly bigint[]> = {
  arm64: [93n, 94n, 139n],
  'x86-64': [60n, 231n, 15n],
};

/** Whether the instruction, run in this state, is a system call that does not come back. */
export function isFinalSystemCall(
  { architecture, convention }: InstructionSet,
  instruction: LiftedInstruction,
  state: AbstractState,
): boolean {
  const number = instruction.flow.kind === 'trap' ? numberIn(state.get(convention.systemCall.number)) : undefined;
  return number !== undefined && FINAL_SYSTEM_CALLS[architecture].includes(number);
}
