import type { Registers } from '../../cpu/registers';
import type { Thread } from '../../kernels/kernel-host';
import type { Machine } from '../../machine/machine';
import type { Address } from '../../support/architecture';

/** A place in one frame of a thread, to be recognised when the thread comes back from a call or a handler. */
export interface Anchor {
  readonly pc: Address;
  readonly sp: Address;
  /** How many handlers the thread is inside. */
  readonly depth: number;
}

export function anchorOf(machine: Machine, thread: Thread, registers: Registers = thread.registers): Anchor {
  const sp = registers.address(machine.instructionSet.convention.stackPointer);
  return { pc: registers.pc, sp, depth: machine.kernel.view.handlerDepth(thread) };
}

/**
 * Whether the thread is now in the anchor's frame or in one that encloses it. An alternate stack can lie at any
 * address, even inside the thread's own, so a stack pointer alone does not tell.
 */
export function isAtOrAbove(machine: Machine, thread: Thread, anchor: Anchor): boolean {
  const sp = thread.registers.address(machine.instructionSet.convention.stackPointer);
  // A kernel whose handlers return in user mode may not know yet that this one has.
  if (sp === anchor.sp && thread.registers.pc === anchor.pc) return true;
  if (sp < anchor.sp || machine.kernel.view.handlerDepth(thread) > anchor.depth) return false;
  if (sp === anchor.sp) return true;
  const stack = thread.process.space.mappingAt(anchor.sp);
  return !!stack && sp <= stack.end;
}
