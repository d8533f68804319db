import type { InstructionSet } from '../../cpu/instruction-set';
import type { KernelView } from '../../kernels/kernel';
import type { Thread } from '../../kernels/kernel-host';
import type { Address } from '../../support/architecture';
import type { RoutineActivation } from './activation';
import { Unwinder } from './unwinder';

/** Where each of a thread's frames stands, innermost first: for a caller, inside its call instruction. */
export function sitesOnStack(
  thread: Thread,
  instructionSet: InstructionSet,
  view: KernelView,
  most: number,
): { readonly site: Address; readonly sp: Address }[] {
  const unwinder = new Unwinder(thread, instructionSet, view);
  const sites = [];
  let activation: RoutineActivation | undefined = { registers: thread.registers, interrupted: true };
  for (; activation && sites.length < most; activation = unwinder.unwind(activation).caller) {
    sites.push({
      site: activation.registers.pc - (activation.interrupted ? 0 : 1),
      sp: unwinder.stackPointer(activation),
    });
  }
  return sites;
}
