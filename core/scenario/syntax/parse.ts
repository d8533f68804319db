import type { Diagnostic, Span } from '../../support/diagnostic';
import { type Continuation, LineReader, Mistake } from './line-reader';
import { readStatement, STATEMENT_KEYWORDS } from './statements';
import type { Statement, SyntaxTree, Token } from './tree';

export const MAX_LINE_LENGTH = 100_000;
export const MAX_TOKENS = 500_000;
export const MAX_SYNTAX_ERRORS = 1000;

const BLOCK_START = /^\s*asm\s*\{/i;
const BLOCK_END = /^\s*\}\s*(?:$|#|\/\/)/;
const UNINDENTED_STATEMENT = new RegExp(`^(?:${STATEMENT_KEYWORDS.join('|')})\\s+[^\\s:=]`, 'i');
const LOOKS_LIKE_ASSEMBLY = /^\s*(?:[\w.$]+:|\.[a-z])/i;

/**
 * Never throws: a line with a mistake becomes a `broken` statement and a diagnostic. `text` has `\n` line ends.
 * `earlierTokens` are those of the scenario's other files, which count towards the limit.
 */
export function parseScenario(file: string, text: string, earlierTokens = 0): SyntaxTree {
  return new FileParser(file, text.split('\n'), earlierTokens).parse();
}

/** What could follow this start of a line, and the tokens that it has so far. */
export function continuationsOf(start: string): { continuations: readonly Continuation[]; tokens: readonly Token[] } {
  const reader = new LineReader(start, '', 1);
  try {
    readStatement(reader);
  } catch (error) {
    if (!(error instanceof Mistake)) throw error;
  }
  return { continuations: reader.offset === start.length ? reader.continuations : [], tokens: reader.tokens };
}

class FileParser {
  private readonly statements: Statement[] = [];
  private readonly tokens: Token[] = [];
  private readonly diagnostics: Diagnostic[] = [];
  /** The index of the next line, which is also the number of the last one read. */
  private next = 0;

  constructor(
    private readonly file: string,
    private readonly lines: readonly string[],
    private readonly earlierTokens: number,
  ) {}

  parse(): SyntaxTree {
    const { file, lines, statements, tokens, diagnostics } = this;
    while (this.next < lines.length) {
      const text = lines[this.next++];
      if (text.trim() === '') continue;
      const excess = this.excess(text);
      if (excess) {
        this.error(this.reader().span(0, 1), `${excess}, so the rest of the file was not read`);
        statements.push({ kind: 'broken', keyword: 'asm', span: this.reader().span(0, 1) });
        break;
      }
      if (BLOCK_START.test(text)) this.block();
      else this.statement();
    }
    return { file, lines, statements, tokens, diagnostics };
  }

  private excess(text: string): string | undefined {
    if (text.length > MAX_LINE_LENGTH) return `This line is longer than the limit of ${MAX_LINE_LENGTH} characters`;
    if (this.earlierTokens + this.tokens.length > MAX_TOKENS)
      return `The statements have more than the limit of ${MAX_TOKENS} words`;
    return this.diagnostics.length >= MAX_SYNTAX_ERRORS ? `There are ${MAX_SYNTAX_ERRORS} errors already` : undefined;
  }

  private statement(): void {
    const reader = this.reader();
    const from = reader.offset;
    const wellFormed = this.attempt(reader, () => {
      if (reader.atEnd) return reader.expectEnd();
      if (LOOKS_LIKE_ASSEMBLY.test(reader.text) && !UNINDENTED_STATEMENT.test(reader.text.replace(':', ' ').trim())) {
        reader.fail(reader.span(from, reader.text.trimEnd().length), 'Assembly belongs between `asm {` and `}`');
      }
      const statement = { ...readStatement(reader), span: reader.since(from).span };
      reader.expectEnd();
      this.statements.push(statement);
    });
    if (wellFormed) return;
    const keyword = reader.tokens.at(0)?.text.toLowerCase();
    this.statements.push({ kind: 'broken', keyword, span: reader.span(from, reader.text.trimEnd().length) });
  }

  private block(): void {
    const header = this.reader();
    const from = header.offset;
    header.expectWord(['asm']);
    header.expectPunctuation('{');
    const opening = header.since(from).span;
    const onItsOwn = this.attempt(header, () => {
      if (header.atEnd) return header.expectEnd();
      const rest = header.span(header.offset, header.text.trimEnd().length);
      header.fail(rest, 'The assembly starts on the line after `asm {`, and `}` stands on a line of its own');
    });
    if (!onItsOwn && header.text.trimEnd().endsWith('}')) {
      this.statements.push({ kind: 'broken', keyword: 'asm', span: opening });
      return;
    }

    const first = this.next;
    const stop = this.findLine(first, this.lines.length, (line) => BLOCK_END.test(line) || BLOCK_START.test(line));
    const closed = stop < this.lines.length && BLOCK_END.test(this.lines[stop]);
    // While the closing brace is still to be typed, the statements below should stay statements.
    this.next = closed ? stop : this.findLine(first, stop, (line) => UNINDENTED_STATEMENT.test(line));
    const unit = { file: this.file, firstLine: first + 1, text: this.lines.slice(first, this.next).join('\n') };

    let end = { line: this.next, column: this.lines[this.next - 1].length + 1 };
    if (closed) {
      this.next++;
      const footer = this.reader();
      end = footer.take('}', 'punctuation').span.end;
      this.attempt(footer, () => footer.expectEnd());
    } else {
      this.error(opening, 'This block is never closed. End it with a line that holds only `}`');
    }
    this.statements.push({ kind: 'asm-block', unit, closed, span: { ...opening, end } });
  }

  private findLine(from: number, to: number, isWanted: (line: string) => boolean): number {
    let index = from;
    while (index < to && !isWanted(this.lines[index])) index++;
    return index;
  }

  private reader(): LineReader {
    return new LineReader(this.lines[this.next - 1], this.file, this.next);
  }

  /** Keeps the line's tokens, and its mistake if it has one. */
  private attempt(reader: LineReader, read: () => void): boolean {
    try {
      read();
      return true;
    } catch (error) {
      if (!(error instanceof Mistake)) throw error;
      this.diagnostics.push(error.diagnostic);
      return false;
    } finally {
      for (const token of reader.tokens) this.tokens.push(token);
    }
  }

  private error(span: Span, message: string): void {
    this.diagnostics.push({ span, severity: 'error', message });
  }
}
