import { isAssemblyPath, resolvePath } from '../core/scenario/sources';
import { parseScenario } from '../core/scenario/syntax/parse';
import { statementsOf, type SyntaxTree, type Token } from '../core/scenario/syntax/tree';
import type { Architecture } from '../core/support/architecture';
import type { Span } from '../core/support/diagnostic';
import { type AssemblyLine, scanAssembly } from './assembly-lines';

/** Past these, a line or a file is left to the diagnostics, so that no request takes long. */
export const MAX_SCANNED_LINE_LENGTH = 10_000;
const MAX_SCANNED_LINES = 200_000;

export interface Link {
  readonly span: Span;
  readonly target: string;
}

/** One file's text, cut into words: a scenario with its blocks, or plain assembly. */
export class ScannedSource {
  readonly lines: readonly string[];
  /** Absent for an assembly file. */
  readonly tree?: SyntaxTree;
  readonly tokens: readonly Token[];
  /** By line number. */
  readonly assembly = new Map<number, AssemblyLine>();

  constructor(
    readonly path: string,
    text: string,
    readonly architecture: Architecture | undefined,
    isAssembly = isAssemblyPath(path),
  ) {
    this.tree = isAssembly ? undefined : parseScenario(path, text);
    this.lines = this.tree?.lines ?? text.split('\n');
    this.tokens = this.tree?.tokens ?? [];
    const blocks = this.tree
      ? statementsOf([this.tree], 'asm-block').map(({ span, closed }) => [
          span.start.line,
          span.end.line - (closed ? 1 : 0),
        ])
      : [[0, this.lines.length]];
    for (const [from, to] of blocks) {
      const texts = this.lines
        .slice(from, Math.min(to, MAX_SCANNED_LINES))
        .map((line) => (line.length > MAX_SCANNED_LINE_LENGTH ? '' : line));
      for (const line of scanAssembly(path, from + 1, texts, architecture)) this.assembly.set(line.number, line);
    }
  }

  textOf({ start, end }: Span): string {
    return (this.lines[start.line - 1] ?? '').slice(
      start.column - 1,
      end.line === start.line ? end.column - 1 : undefined,
    );
  }

  /** Whether a line holds a comment and nothing else. */
  isComment(line: number): boolean {
    const words = this.assembly.get(line)?.words;
    if (!words) return /^\s*(?:#|\/\/)/.test(this.lines[line - 1]);
    return words.length > 0 && words.every(({ kind }) => kind === 'comment');
  }

  /** The paths in quotes. */
  links(): Link[] {
    const included = [...this.assembly.values()].flatMap(({ words }) =>
      words.filter(({ kind, head }) => kind === 'string' && (head === '.include' || head === '.incbin')),
    );
    return [...this.tokens.filter(({ role }) => role === 'path'), ...included].map(({ text, span }) => ({
      span,
      target: resolvePath({ text: text.replace(/^"|"$/g, ''), span }),
    }));
  }
}
