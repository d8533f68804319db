import type { Image } from '../image/image';
import type { Address } from '../support/architecture';
import type { Diagnostic, Span } from '../support/diagnostic';
import type { Files } from '../support/files';
import type { SourceReader } from '../support/text';
import type { AssemblerTarget } from './target';

/** An `asm` block, or a whole assembly file. */
export interface SourceUnit {
  readonly file: string;
  /** The line of the file on which `text` starts. */
  readonly firstLine: number;
  readonly text: string;
}

export interface AssemblyRequest {
  readonly target: AssemblerTarget;
  /** To say so when the source is written for one of these. */
  readonly otherTargets: readonly AssemblerTarget[];
  readonly units: readonly SourceUnit[];
  /** Predefined symbols. The source may define its own of the same name. */
  readonly constants: ReadonlyMap<string, bigint>;
  readonly files: Files;
  /** What read the units, so that included files count toward the same limit. */
  readonly reader?: SourceReader;
}

export interface Definition {
  readonly name: string;
  readonly kind: 'label' | 'constant' | 'macro';
  readonly span: Span;
  /** A macro's whole text, from `.macro` to `.endm`. */
  readonly extent?: Span;
  readonly references: readonly Span[];
}

export interface AssembledInstruction {
  readonly address: Address;
  readonly bytes: Uint8Array;
  /** After macro expansion. */
  readonly text: string;
  readonly syntax: 'att' | 'intel';
  readonly span: Span;
  /** The macro uses that it came from, innermost first. Instructions of one expansion share the object. */
  readonly expansions: readonly { readonly macro: string; readonly span: Span }[];
}

/** Always complete: with errors, it holds all that could be made out. */
export interface Assembly {
  readonly image: Image;
  readonly diagnostics: readonly Diagnostic[];
  /** It passed a limit, and has no image or symbols. */
  readonly refused: boolean;
  /** The final values of `.equ` and `.set` symbols that are plain numbers. */
  readonly constants: ReadonlyMap<string, bigint>;
  /** Each thread's initial thread-local block, if there is one, and its offset from the thread pointer. */
  readonly threadLocals?: { readonly bytes: Uint8Array; readonly offset: number };
  readonly definitions: readonly Definition[];
  /** In address order. */
  readonly instructions: readonly AssembledInstruction[];
  /** The files read by `.include` and `.incbin`, and those that could not be. */
  readonly includes: readonly string[];
}
