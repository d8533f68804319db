import type { SourceUnit } from '../../assembler/assembly';
import type { Architecture } from '../../support/architecture';
import type { Diagnostic, Span } from '../../support/diagnostic';
import type { Expression } from '../expression';
import type { FailureKind, Limits, Location, WatchFormat, When } from '../scenario';

/** A name, or the value of a quoted string, and where it stands. */
export interface Word {
  readonly text: string;
  readonly span: Span;
}

/**
 * What a token is for. `symbol` is the name in a location, `address` one after `&`, `value` a bare name in an
 * expression, `routine` a macro or routine of a `region`, and `call` a system call.
 */
// prettier-ignore
export type Role =
  | 'keyword' | 'choice' | 'function' | 'operator' | 'prefix' | 'punctuation' | 'comment' | 'number' | 'string' | 'path'
  | 'register' | 'signal' | 'library' | 'kernel' | 'option' | 'thread' | 'watch' | 'event'
  | 'symbol' | 'address' | 'value' | 'routine' | 'call';

export interface Token extends Word {
  readonly role: Role;
  /** The statement introduces this name. */
  readonly declares?: boolean;
}

export type StatementBody =
  | { readonly kind: 'title'; readonly title: string }
  | { readonly kind: 'arch'; readonly architecture: Architecture }
  | { readonly kind: 'kernel'; readonly name: Word; readonly options: readonly Word[] }
  | { readonly kind: 'use-library'; readonly name: Word }
  | { readonly kind: 'use-file'; readonly path: Word }
  | { readonly kind: 'asm-file'; readonly path: Word }
  | { readonly kind: 'asm-block'; readonly unit: SourceUnit; readonly closed: boolean }
  | { readonly kind: 'program'; readonly path: Word; readonly arguments: readonly string[] }
  | { readonly kind: 'sysroot'; readonly path: Word }
  | { readonly kind: 'thread'; readonly name: Word; readonly entry: Location }
  | {
      readonly kind: 'signal';
      readonly signal: Word;
      readonly thread?: Word;
      readonly toProcess: boolean;
      readonly value?: bigint;
      readonly when: When;
    }
  | { readonly kind: 'watch'; readonly name: Word; readonly expression: Expression; readonly format: WatchFormat }
  | { readonly kind: 'event'; readonly name: Word; readonly location: Location; readonly signal?: Expression }
  | { readonly kind: 'region'; readonly enter: Word; readonly exit: Word }
  | { readonly kind: 'assert'; readonly condition: Expression; readonly location: Location }
  | { readonly kind: 'always'; readonly condition: Expression }
  | { readonly kind: 'expect'; readonly condition: Expression }
  | { readonly kind: 'expect-exit'; readonly status: number }
  | { readonly kind: 'expect-killed'; readonly signal: Word }
  | { readonly kind: 'expect-order'; readonly events: readonly { readonly name: Word; readonly signal?: Word }[] }
  | { readonly kind: 'expect-failure'; readonly failure: FailureKind }
  | { readonly kind: 'allow-exit'; readonly statuses?: readonly number[] }
  | { readonly kind: 'allow-killed'; readonly signals: readonly Word[] }
  | { readonly kind: 'allow-idle' }
  | { readonly kind: 'allow-failure'; readonly failure: 'crash'; readonly routine: Location }
  | { readonly kind: 'allow-missing-call'; readonly name: Word }
  | { readonly kind: 'allow-missing-file'; readonly path: Word }
  | { readonly kind: 'limit'; readonly limit: keyof Limits; readonly value: number }
  /** A line with a syntax error. `keyword` is the statement that it began as, if any. */
  | { readonly kind: 'broken'; readonly keyword?: string };

/** The span leaves out a trailing comment, and for a block it runs to the closing brace. */
export type Statement = StatementBody & { readonly span: Span };
export type StatementOf<Kind extends Statement['kind']> = Extract<Statement, { kind: Kind }>;

/** One scenario file as written. Any text gives one. */
export interface SyntaxTree {
  readonly file: string;
  readonly lines: readonly string[];
  readonly statements: readonly Statement[];
  /** All that lies outside `asm` blocks, in order, and on a broken line all up to the mistake. */
  readonly tokens: readonly Token[];
  readonly diagnostics: readonly Diagnostic[];
}

export function statementsOf<Kind extends Statement['kind']>(
  trees: readonly SyntaxTree[],
  ...kinds: Kind[]
): StatementOf<Kind>[] {
  const isWanted = (statement: Statement): statement is StatementOf<Kind> => kinds.includes(statement.kind as Kind);
  return trees.flatMap((tree) => tree.statements.filter(isWanted));
}

/** Includes those of broken lines, so that one mistake does not make every use of the name an error. */
export function declarationsOf(trees: readonly SyntaxTree[], role: Role): Token[] {
  return trees.flatMap((tree) => tree.tokens.filter((token) => token.declares && token.role === role));
}
