import type { InstructionSet } from '../cpu/instruction-set';
import type { Address } from '../support/architecture';
import type { Dialect } from './dialect';

/** A mistake in one statement. `from` and `to` are offsets into its operand text; without them, it is the mnemonic. */
export class AssemblyError extends Error {
  constructor(
    message: string,
    readonly from?: number,
    readonly to?: number,
    readonly suggestions?: readonly string[],
  ) {
    super(message);
  }
}

export interface Evaluated {
  readonly value: bigint;
  /**
   * `constant`: a plain number. `local`: an address in the instruction's own section. `address`: one elsewhere.
   * `thread-local`: the value is the symbol's offset from the thread pointer.
   * `unknown`: it names a symbol that this pass has not placed yet. The value is 0 and must not be range-checked.
   */
  readonly kind: 'constant' | 'local' | 'address' | 'thread-local' | 'unknown';
  /** It was not a plain number yet when its statement was read, so GNU `as` leaves it a full-width field. */
  readonly late?: boolean;
  /** It is late, and a label or a name still undefined, give or take a number. Intel syntax reads that as memory. */
  readonly symbolic?: boolean;
}

/**
 * What the front end offers an encoder. An instruction is encoded when it is read, with addresses `unknown`, and again
 * once they are final. One that may grow is also encoded in every pass between, until no address moves.
 */
export interface EncodingContext {
  readonly address: Address;
  readonly syntax: 'att' | 'intel';
  /** The instruction's length in the last pass, or 0. A branch that has grown must not shrink, so that passes end. */
  readonly previousLength: number;
  /** Evaluates the GNU expression between two offsets of the operand text. Throws an `AssemblyError`. */
  evaluate(from: number, to: number): Evaluated;
  /** Puts that expression in the next literal pool, and gives its address there. */
  literal(from: number, to: number, size: 4 | 8): Evaluated;
  /** Puts that expression's value in the global offset table, and gives its address there. */
  tableEntry(from: number, to: number): Evaluated;
  /** The address of the global offset table. */
  tableStart(): Evaluated;
  /** The register that `.req` gave this name, if any. */
  registerAlias(name: string): string | undefined;
}

/** The part of the assembler that knows one instruction set. */
export interface AssemblerTarget {
  readonly instructionSet: InstructionSet;
  readonly dialect: Dialect;
  /**
   * `mnemonic` is in lower case. `operands` is the rest of the statement, with comments blanked and macros expanded.
   * Throws an `AssemblyError` for any form that it does not know.
   */
  encode(mnemonic: string, operands: string, context: EncodingContext): Uint8Array;
  /** Whether the length can depend on how far away an operand is. */
  mayGrow?(mnemonic: string): boolean;
  /** No-operation instructions that fill an alignment gap in code, as GNU `as` picks them. */
  padding(length: number): Uint8Array;
  /** For completion and for spelling suggestions. */
  mnemonics(syntax: 'att' | 'intel'): readonly string[];
}
