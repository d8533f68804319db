import type { Address, Architecture } from '../support/architecture';

/** A program or shared library, assembled or read from ELF. Its addresses are as linked, before any load bias. */
export interface Image {
  readonly path: string;
  readonly architecture: Architecture;
  readonly segments: readonly ImageSegment[];
  readonly symbols: SymbolTable;
  readonly lines: LineTable;
  readonly unwind: UnwindTable;
}

/** An image as one process has it mapped. */
export interface Module {
  readonly image: Image;
  readonly bias: number;
}

export interface ImageSegment {
  readonly address: Address;
  /** Zeros follow `bytes` up to this size. */
  readonly size: number;
  readonly bytes: Uint8Array;
  /** `Protection` bits. */
  readonly protection: number;
}

export interface ImageSymbol {
  readonly name: string;
  /** For a thread-local, the offset in its image's TLS block. */
  readonly address: Address;
  readonly kind: 'code' | 'data' | 'thread-local';
  readonly size?: number;
}

export interface SymbolTable {
  readonly all: readonly ImageSymbol[];
  find(name: string): ImageSymbol | undefined;
  /** The symbol that this address lies in. A label with no size runs up to the next symbol or the end of its section. */
  nearest(address: Address): ImageSymbol | undefined;
}

export interface SourceLine {
  readonly file: string;
  readonly line: number;
  readonly column?: number;
  /** The macro or inlined function whose body holds this line; absent for the outermost. */
  readonly inlined?: string;
}

export interface LineTable {
  /** Where an instruction comes from, innermost first: a macro's or inlined body, then each use. Empty if unknown. */
  at(address: Address): readonly SourceLine[];
  /** Whether a source-level step may stop here. */
  startsStatement(address: Address): boolean;
  /**
   * Where a breakpoint goes: the first instruction of each copy of this line, or of the next line that has code.
   * `file` may be the last components of a path.
   */
  find(file: string, line: number): { readonly line: number; readonly addresses: readonly Address[] } | undefined;
  files(): readonly string[];
}

/** DWARF call frame information. Registers go by their DWARF numbers. */
export type RegisterRule =
  | { readonly kind: 'undefined' | 'same' }
  | { readonly kind: 'offset' | 'value-offset'; readonly offset: number }
  | { readonly kind: 'register'; readonly register: number }
  | { readonly kind: 'expression' | 'value-expression'; readonly expression: Uint8Array };

export interface UnwindRow {
  readonly cfa: { readonly register: number; readonly offset: number } | { readonly expression: Uint8Array };
  readonly registers: ReadonlyMap<number, RegisterRule>;
  readonly returnColumn: number;
  /** The caller was interrupted, so its PC is that of an instruction still to run. */
  readonly signalFrame: boolean;
}

export interface UnwindTable {
  at(address: Address): UnwindRow | undefined;
}
