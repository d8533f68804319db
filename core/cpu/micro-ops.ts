import type { Address } from '../support/architecture';

/** A 64-bit value: the index, within its instruction, of the micro-op that makes it. */
export type Value = number & { readonly brand: 'Value' };

export type Bits = 8 | 16 | 32 | 64;
export type Size = 1 | 2 | 4 | 8;

/**
 * Shift and rotate counts are taken modulo 64. Comparisons give 0 or 1. Dividing by zero gives 0, and its remainder
 * is the dividend; the most negative number divided by -1 gives itself. Doubles round to nearest even, and any
 * NaN that they give has all its bits set.
 */
// prettier-ignore
export type BinaryOp =
  | 'add' | 'sub' | 'mul' | 'mulHighUnsigned' | 'mulHighSigned'
  | 'divUnsigned' | 'divSigned' | 'remUnsigned' | 'remSigned'
  | 'and' | 'or' | 'xor' | 'shiftLeft' | 'shiftRight' | 'shiftRightSigned' | 'rotateRight'
  | 'equal' | 'notEqual' | 'lessUnsigned' | 'lessSigned'
  | 'addDoubles' | 'subtractDoubles' | 'multiplyDoubles' | 'divideDoubles';

/**
 * Counting the zeros of 0 gives 64. A single lies in the low half. Integers are signed, and `doubleToInteger` rounds
 * toward zero, saturates, and gives 0 for a NaN.
 */
// prettier-ignore
export type UnaryOp =
  | 'leadingZeros' | 'trailingZeros' | 'countOnes' | 'swapBytes'
  | 'rootOfDouble' | 'singleToDouble' | 'doubleToSingle' | 'integerToDouble' | 'doubleToInteger';

/** Works on each lane of a 64-bit value. Comparisons fill the lane with ones or zeros. */
// prettier-ignore
export type LaneOp =
  | 'add' | 'sub' | 'equal' | 'greaterSigned' | 'greaterUnsigned'
  | 'minSigned' | 'minUnsigned' | 'maxSigned' | 'maxUnsigned';

/**
 * How a flags word is laid out, and which 4-bit condition codes test it. No other bit is ever set.
 * `nzcv`: bits 31 to 28, and a subtraction's carry means no borrow.
 * `eflags`: CF, PF, AF, ZF, SF and OF at their places in EFLAGS, and a subtraction's carry means a borrow.
 */
export type FlagLayout = 'nzcv' | 'eflags';

/** A pure function on unsigned 64-bit values, for what is too rare or too intricate to spell in micro-ops. */
export interface Helper {
  readonly name: string;
  run(inputs: readonly bigint[]): readonly bigint[];
}

/** What an instruction can raise, besides a page fault. All but the first two leave the PC at the instruction. */
export type Exception =
  /** Raised after the instruction completes. */
  | 'system-call'
  /** x86-64's `int3`, raised after the instruction completes. */
  | 'breakpoint-after'
  /** ARM64's `brk`. */
  | 'breakpoint'
  | 'undefined'
  /** x86-64's #GP: a privileged instruction, or a misaligned vector operand. */
  | 'protection'
  | 'divide'
  /** An unmasked floating-point exception. */
  | 'floating-point'
  /** A misaligned atomic, stack pointer or PC on ARM64. */
  | 'alignment'
  /** It needs the time. The guest never sees this: the machine supplies it, and runs the instruction again. */
  | 'clock'
  /** Valid on real processors, but Sigstep lacks it. The guest never sees this: the run stops as incomplete. */
  | 'unimplemented';

export interface SlotWrite {
  readonly slot: number;
  readonly value: Value;
}

export type MicroOp =
  | { readonly op: 'constant'; readonly value: bigint }
  /** The slot as it was before this instruction. */
  | { readonly op: 'get'; readonly slot: number }
  | { readonly op: 'binary'; readonly kind: BinaryOp; readonly a: Value; readonly b: Value }
  | { readonly op: 'unary'; readonly kind: UnaryOp; readonly a: Value }
  | { readonly op: 'extend'; readonly signed: boolean; readonly bits: Bits; readonly a: Value }
  /** `a` if the condition is not zero, else `b`. */
  | { readonly op: 'select'; readonly condition: Value; readonly a: Value; readonly b: Value }
  | { readonly op: 'lanes'; readonly kind: LaneOp; readonly bits: Bits; readonly a: Value; readonly b: Value }
  /**
   * The flags of `a + b` or `a - b` on their low `bits`. `carry` is the incoming carry flag, 0 or 1, in the layout's
   * own sense. `logic` gives the flags of the result `a`, with the carries and overflow clear; its `b` is `a`.
   */
  | {
      readonly op: 'flags';
      readonly kind: 'add' | 'sub' | 'logic';
      readonly layout: FlagLayout;
      readonly bits: Bits;
      readonly a: Value;
      readonly b: Value;
      readonly carry?: Value;
    }
  /** 0 or 1. */
  | { readonly op: 'condition'; readonly layout: FlagLayout; readonly code: number; readonly flags: Value }
  /** Has no value itself; each of its results is an `output`. */
  | { readonly op: 'call'; readonly helper: Helper; readonly inputs: readonly Value[] }
  | { readonly op: 'output'; readonly call: Value; readonly index: number }
  /** Zero-extends. With `forUpdate` it faults as a write would, as the read of a read-modify-write does. */
  | { readonly op: 'load'; readonly size: Size; readonly address: Value; readonly forUpdate: boolean }
  /** If the condition is not zero, abandons the instruction with no effect. `address` is the fault's, if it has one. */
  | { readonly op: 'raiseIf'; readonly condition: Value; readonly exception: Exception; readonly address?: Value }
  /** If the condition is not zero, makes these writes alone and goes on to the next instruction. */
  | { readonly op: 'finishIf'; readonly condition: Value; readonly writes: readonly SlotWrite[] };

export interface Store {
  readonly size: Size;
  readonly address: Value;
  readonly value: Value;
}

/** Where control goes. A `call` or `return` runs as a plain jump; debuggers and unwinders tell them apart. */
export type Flow =
  | { readonly kind: 'next' }
  | { readonly kind: 'jump' | 'call' | 'return'; readonly target: Value }
  | { readonly kind: 'branch'; readonly condition: Value; readonly target: Address }
  /** Completes, with the PC at the next instruction, and then enters the kernel. */
  | { readonly kind: 'trap'; readonly exception: 'system-call' | 'breakpoint-after' };

/**
 * One instruction's meaning. `ops` change nothing. Then all the stores happen or none does, and then all the writes
 * at once. So a fault always leaves the state as it was before the instruction.
 */
export interface LiftedInstruction {
  readonly address: Address;
  readonly length: number;
  readonly ops: readonly MicroOp[];
  readonly stores: readonly Store[];
  readonly writes: readonly SlotWrite[];
  readonly flow: Flow;
}
