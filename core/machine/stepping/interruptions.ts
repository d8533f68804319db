import { type InstructionSet, liftAt } from '../../cpu/instruction-set';
import type { Address } from '../../support/architecture';
import type { Interruption, ThreadRecord } from '../state/tasks';

/** Older ones were left behind by handlers that never returned. */
const MOST_REMEMBERED = 64;

/** How a thread came to a boundary: out of the kernel, or by the instruction at this address. */
export type Approach = 'kernel' | 'straight' | Address;

/**
 * Tells a thread's return from a handler from its next visit to the same instruction, for any kernel and any protocol
 * in user space: a return comes to the same PC and stack pointer, from the kernel or by an indirect jump.
 */
export class Interruptions {
  constructor(
    private readonly instructionSet: InstructionSet,
    private readonly returnsInUserMode: boolean,
  ) {}

  note(thread: ThreadRecord, pc: Address, call: boolean): void {
    const sp = this.stackPointer(thread);
    // An earlier one on this stack pointer was left for good, by a jump out of its handler.
    const isLeft = (other: Interruption): boolean => other.sp === sp && (other.pc === pc || !this.returnsInUserMode);
    const others = thread.interruptions.filter((other) => !isLeft(other));
    thread.interruptions = [...others.slice(1 - MOST_REMEMBERED), { pc, sp, call }];
  }

  /** Whether the thread is back where it was interrupted. Forgets what it can no longer come back to. */
  arrive(thread: ThreadRecord, approach: Approach): boolean {
    const { interruptions } = thread;
    if (interruptions.length === 0 || (approach !== 'kernel' && !this.returnsInUserMode)) return false;
    const { pc } = thread.registers;
    const sp = this.stackPointer(thread);
    const isLeft = (other: Interruption): boolean => other.sp === sp && (other.pc === pc || this.isPast(other, pc));
    if (!interruptions.some(isLeft)) return false;
    thread.interruptions = interruptions.filter((other) => !isLeft(other));
    return interruptions.some((other) => other.pc === pc && other.sp === sp) && this.isReturn(thread, approach);
  }

  /** A trampoline in user mode starts on the interrupted stack pointer, so there that alone proves nothing. */
  private isPast(interruption: Interruption, pc: Address): boolean {
    if (!this.returnsInUserMode) return true;
    return interruption.call && pc === interruption.pc + this.instructionSet.convention.systemCall.instructionLength;
  }

  private isReturn(thread: ThreadRecord, approach: Approach): boolean {
    if (typeof approach === 'string') return approach === 'kernel';
    const lifted = liftAt(this.instructionSet, thread.process.space, approach);
    if (!lifted) return false;
    const { flow, ops } = lifted;
    return flow.kind === 'return' || (flow.kind === 'jump' && ops[flow.target].op !== 'constant');
  }

  private stackPointer(thread: ThreadRecord): Address {
    return thread.registers.address(this.instructionSet.convention.stackPointer);
  }
}
