import type { Bits } from '../micro-ops';

export interface GeneralOperand {
  readonly kind: 'general';
  readonly slot: number;
  readonly bits: Bits;
  /** `ah`, `ch`, `dh` or `bh`. */
  readonly high?: boolean;
}

export interface DecodedMemory {
  readonly kind: 'memory';
  readonly bits: number;
  /** The slot of the segment's base, for `fs` and `gs`. */
  readonly segment?: number;
  readonly base?: number;
  readonly index?: GeneralOperand;
  readonly scale: number;
  /** The whole address, where that is relative to `rip`. */
  readonly displacement: bigint;
  readonly addressBits: 32 | 64;
}

export type InstructionOperand =
  | GeneralOperand
  | DecodedMemory
  | { readonly kind: 'xmm'; readonly slot: number; readonly bits: 128 }
  | { readonly kind: 'mmx'; readonly slot: number; readonly bits: 64 }
  | { readonly kind: 'x87'; readonly depth: number; readonly bits: 80 }
  /** A branch's target is one too. */
  | { readonly kind: 'immediate'; readonly value: bigint; readonly bits: 64 }
  | { readonly kind: 'segment'; readonly selector: bigint; readonly bits: 16 }
  /** A register that Sigstep lacks, or a far target. */
  | { readonly kind: 'other'; readonly bits: 0 };

/** A decoded instruction, as plain data. */
export interface Instruction {
  /** Intel's, in lower case. */
  readonly mnemonic: string;
  /** iced's name for this form, such as `Add_rm64_imm8`. */
  readonly form: string;
  readonly length: number;
  /** In Intel's order. */
  readonly operands: readonly InstructionOperand[];
  /** Present on string instructions alone. */
  readonly repeat?: 'once' | 'whileEqual' | 'whileNotEqual';
  /** What a push, pop, call or return adds to `rsp`. */
  readonly stackChange: number;
  readonly privileged: boolean;
}

export function general(slot: number, bits: Bits): GeneralOperand {
  return { kind: 'general', slot, bits };
}
