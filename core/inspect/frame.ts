import type { InstructionSet, NamedRegister } from '../cpu/instruction-set';
import type { Registers } from '../cpu/registers';
import type { Module, SourceLine } from '../image/image';
import type { Thread } from '../kernels/kernel-host';
import type { Address } from '../support/architecture';

/** One row of a call stack. It is good until the thread next runs. */
export interface StackFrame {
  /** `inline`: a macro's or inlined function's body. `signal`: the way back from a handler to interrupted code. */
  readonly kind: 'kernel' | 'signal' | 'inline' | 'routine';
  readonly name: string;
  /** The nearest label, such as `retry+4`, where that is not the routine's own. */
  readonly label?: string;
  /** A caller's is the address that its callee returns to. */
  readonly pc: Address;
  /** The address that stands for the frame in look-ups: the PC, or in a caller the last byte of the call. */
  readonly site: Address;
  readonly module?: Module;
  readonly source?: SourceLine;
  /** 0 for the routine itself, 1 for a body inlined in it, and so on. */
  readonly inlineDepth: number;
  /** The innermost frame has the thread's own. */
  readonly registers: Registers;
  /** False where a callee may have overwritten the value that this frame had. */
  isRecovered(register: NamedRegister): boolean;
  /** The stack pointer as the routine will leave it. It stays the same throughout one call, and so identifies it. */
  readonly cfa?: Address;
  readonly returnAddress?: Address;
  readonly signal?: number;
  readonly thread: Thread;
  readonly instructionSet: InstructionSet;
  /** The innermost frame of the code that called this routine. */
  caller(): StackFrame | undefined;
}
