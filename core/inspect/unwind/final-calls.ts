import { descriptorFor } from '../../architectures';
import type { InstructionSet } from '../../cpu/instruction-set';
import type { LiftedInstruction } from '../../cpu/micro-ops';
import { numberIn } from '../../static-analysis/known-values';
import type { AbstractState } from './abstract-state';

const FINAL_SYSTEM_CALLS = ['exit', 'exit_group', 'rt_sigreturn'];

/** Whether the instruction, run in this state, is a system call that does not come back. */
export function isFinalSystemCall(
  { architecture, convention }: InstructionSet,
  instruction: LiftedInstruction,
  state: AbstractState,
): boolean {
  const number = instruction.flow.kind === 'trap' ? numberIn(state.get(convention.systemCall.number)) : undefined;
  const numbers = descriptorFor(architecture).kernels.linux?.callNumbers;
  return number !== undefined && FINAL_SYSTEM_CALLS.some((name) => numbers?.get(name) === Number(number));
}
