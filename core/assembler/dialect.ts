import type { Directive, Directives } from './directives/directive';
import type { FloatFormat } from './directives/floats';
import type { Site } from './source/statement';
import type { Workspace } from './workspace';

/** What starts a comment that runs to the end of the line: anywhere, and only where a statement could start. */
export interface CommentStarts {
  readonly anywhere: string;
  readonly leading: string;
}

export interface DataEmitters {
  integers(size: number, kind?: 'data' | 'instruction'): Directive;
  floats(format: FloatFormat): Directive;
}

/** As GNU `as` has them, so that `.cfi_escape` means the same. */
export interface CallFrameConventions {
  readonly codeAlignment: number;
  readonly returnColumn: number;
  readonly cfaOffset: number;
  /** The call frame instructions that every routine starts with. */
  readonly initial: readonly number[];
  readonly dwarfNumbers: ReadonlyMap<string, number>;
}

/** How GNU `as` differs between architectures, apart from their instructions. */
export interface Dialect {
  readonly comments: CommentStarts;
  /** A space, which then ends a macro argument, is kept only between two of these. */
  readonly wordCharacters: RegExp;
  readonly callFrames: CallFrameConventions;
  /** `.align` takes a power of 2, and not bytes. */
  readonly alignsByPower: boolean;
  /** The fill that asks an alignment in code for the best no-operation instructions. */
  readonly nopByte?: bigint;
  /** `_GLOBAL_OFFSET_TABLE_` stands for the table's address. */
  readonly namesOffsetTable: boolean;
  /** Where `.set` can name a register, what one looks like. Elsewhere `.req` names them. */
  readonly assignableRegisters?: Readonly<Record<Site['syntax'], RegExp>>;
  dataDirectives(emitters: DataEmitters): Directives;
  otherDirectives(workspace: Workspace): Directives;

  /** What gives this architecture's code away in another's source. */
  readonly telltales: { readonly mnemonics: RegExp; readonly operands: RegExp; readonly possibleOperands?: RegExp };
  /** Why a statement failed, if it seems to end in another assembler's comment. Its strings are emptied. */
  commentAdvice(operands: string): string | undefined;
  /** Why an instruction failed, if it seems to be in another syntax for this architecture. */
  syntaxAdvice?(syntax: Site['syntax'], operands: string): string | undefined;

  /** For completion: the spellings of these registers as operands, and of any that hold no state. */
  registerOperands(names: readonly string[], syntax: Site['syntax']): string[];
  /** For completion: the text before the operand that says where a branch goes. */
  readonly beforeBranchTarget: RegExp;
}
