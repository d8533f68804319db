import type { InstructionBuilder } from '../instruction-builder';
import { maskOf, type Syntax } from './syntax';

/** One operand of a form: how it is written, and what it gives to the form's lift. */
export interface FormOperand<Decoded = unknown> {
  readonly syntax: readonly Syntax[];
  /** The bits that vary with it. */
  readonly mask: number;
  decode(word: number, b: InstructionBuilder): Decoded;
}

export function operand<Decoded>(
  syntax: readonly Syntax[],
  decode: (word: number, b: InstructionBuilder) => Decoded,
): FormOperand<Decoded> {
  return { syntax, mask: maskOf(syntax), decode };
}

export function optional<Decoded>(required: FormOperand<Decoded>, absent = 0): FormOperand<Decoded> {
  return { ...required, syntax: required.syntax.map((part) => ({ ...part, absent })) };
}

/** Bits that the assembler takes from the opcode and the processor does not look at. */
export function ignored(mask: number): FormOperand<void> {
  return { syntax: [], mask, decode: () => undefined };
}

/** One row of the table: a mnemonic with one choice of operand kinds and sizes. */
export interface Form {
  readonly mnemonic: string;
  readonly opcode: number;
  /** The bits that `opcode` fixes. */
  readonly mask: number;
  readonly operands: readonly FormOperand[];
  /** An instruction has this. Other forms are further ways to write some instruction's words. */
  readonly lift?: (b: InstructionBuilder, word: number) => void;
  /** An alias has this: whether it is the usual name for the word. */
  readonly names?: (word: number) => boolean;
}

export type Lift<Decoded extends readonly unknown[]> = (b: InstructionBuilder, ...operands: Decoded) => void;

function form(
  mnemonic: string,
  opcode: number,
  operands: readonly FormOperand[],
  lift?: Form['lift'],
  names?: Form['names'],
): Form {
  let mask = -1;
  for (let index = 0; index < operands.length; index++) mask &= ~operands[index].mask;
  return { mnemonic, opcode, mask, operands, lift, names };
}

/** A way to write an instruction that only the assembler knows, such as `add` with a negative immediate. */
export function spelling(mnemonic: string, opcode: number, operands: readonly FormOperand[]): Form {
  return form(mnemonic, opcode, operands);
}

/** Where several aliases fit a word, the first in the table names it. */
export function alias(
  mnemonic: string,
  opcode: number,
  operands: readonly FormOperand[],
  names: (word: number) => boolean = () => true,
): Form {
  return form(mnemonic, opcode, operands, undefined, names);
}

export function instruction<Decoded extends readonly unknown[]>(
  mnemonic: string,
  opcode: number,
  operands: { readonly [Index in keyof Decoded]: FormOperand<Decoded[Index]> },
  lift: NoInfer<Lift<Decoded>>,
): Form {
  return form(mnemonic, opcode, operands, (b, word) =>
    lift(b, ...(operands.map((each) => each.decode(word, b)) as unknown as Decoded)),
  );
}
