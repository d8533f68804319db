import type { Diagnostic, Span } from '../../support/diagnostic';
import { closeMatches } from '../../support/spelling';
import { describeCharacter } from '../../support/text';
import { abbreviate, didYouMean, listOf } from '../wording';
import type { Role, Token, Word } from './tree';

export const NAME = /[\p{L}_.][\p{L}\p{M}\p{N}_.$]*/uy;
/** A name that may have the scopes of C++ or Rust, as `ns::Queue::~Queue` and `::read` do. */
export const SYMBOL_NAME = new RegExp(`(?:::)?${NAME.source}(?:::~?${NAME.source})*`, 'uy');
/** The names of libraries, options and architectures. */
export const HYPHENATED_NAME = /[\p{L}\p{N}_][\p{L}\p{M}\p{N}_.-]*/uy;
const SPACE = /\s*/y;
const COMMENT = /(?:#|\/\/).*/sy;

/** Ends the parsing of a line. Not an `Error`, since a stack trace for each bad line would cost more than the parse. */
export class Mistake {
  constructor(readonly diagnostic: Diagnostic) {}
}

/** Something that could have come next: any token of a role, or one fixed word. */
export interface Continuation {
  readonly role: Role;
  readonly word?: string;
}

/** Reads one line token by token. What a token may look like depends on its place, so there is no lexer ahead of it. */
export class LineReader {
  readonly tokens: Token[] = [];
  /** All that the parser looked for since the last token. Messages and completion are made from it. */
  continuations: Continuation[] = [];
  /** Where the next token starts. */
  offset = 0;
  /** Where the last token ended. */
  private consumed = 0;

  constructor(
    readonly text: string,
    private readonly file: string,
    private readonly line: number,
  ) {
    this.skipSpace();
  }

  get atEnd(): boolean {
    return this.offset >= this.text.length || this.peek(COMMENT) !== undefined;
  }

  span(from: number, to: number): Span {
    return { file: this.file, start: { line: this.line, column: from + 1 }, end: { line: this.line, column: to + 1 } };
  }

  /** All that was read from `from` on. */
  since(from: number): Word {
    const to = Math.max(from, this.consumed);
    const last = this.tokens.at(-1);
    if (last?.span.start.column === from + 1) return { text: last.text, span: last.span };
    return { text: this.text.slice(from, to), span: this.span(from, to) };
  }

  peek(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.offset;
    return pattern.test(this.text) ? this.text.slice(this.offset, pattern.lastIndex) : undefined;
  }

  /** Notes that a token of this role could come here. */
  allow(role: Role, word?: string): void {
    this.continuations.push({ role, word });
  }

  take(text: string, role: Role, declares?: boolean): Token {
    this.consumed = this.offset + text.length;
    const token = { text, span: this.span(this.offset, this.consumed), role, declares };
    this.tokens.push(token);
    this.continuations = [];
    this.offset = this.consumed;
    this.skipSpace();
    return token;
  }

  accept(pattern: RegExp, role: Role): Token | undefined {
    this.allow(role);
    const text = this.atEnd ? undefined : this.peek(pattern);
    return text === undefined ? undefined : this.take(text, role);
  }

  expect(pattern: RegExp, role: Role, wanted: string): Token {
    return this.accept(pattern, role) ?? this.unexpected(wanted);
  }

  /** A name that the statement introduces. */
  declare(role: Role, wanted: string): Token {
    return this.take(this.peek(NAME) ?? this.unexpected(wanted), role, true);
  }

  /** One of some fixed words, in any letter case. */
  acceptWord<T extends string>(words: readonly T[], role: Role = 'keyword', pattern = NAME): T | undefined {
    const text = this.peek(pattern) ?? '';
    const lowerCase = text.toLowerCase();
    const word = words.find((candidate) => candidate === lowerCase);
    if (word) this.take(text, role);
    else for (const candidate of words) this.allow(role, candidate);
    return word;
  }

  expectWord<T extends string>(words: readonly T[], role: Role = 'keyword'): T {
    return (
      this.acceptWord(words, role) ??
      this.unexpected(
        listOf(
          words.map((word) => `\`${word}\``),
          'or',
        ),
      )
    );
  }

  acceptPunctuation(text: string): boolean {
    const present = this.text.startsWith(text, this.offset);
    if (present) this.take(text, 'punctuation');
    return present;
  }

  expectPunctuation(text: string): void {
    if (!this.acceptPunctuation(text)) this.unexpected(`\`${text}\``);
  }

  expectEnd(): void {
    if (!this.atEnd) this.unexpected('the end of the line');
    const comment = this.peek(COMMENT);
    if (comment) this.take(comment.trimEnd(), 'comment');
  }

  fail(span: Span, message: string, suggestions?: readonly string[]): never {
    throw new Mistake({ span, severity: 'error', message, suggestions });
  }

  /** Fails on the next token. */
  unexpected(wanted: string): never {
    if (this.atEnd) {
      const last = this.tokens.at(-1);
      this.fail(
        last?.span ?? this.span(0, this.offset),
        `Expected ${wanted}${last ? ` after \`${abbreviate(last.text)}\`` : ''}`,
      );
    }
    const word = this.peek(HYPHENATED_NAME);
    const found = word ?? String.fromCodePoint(this.text.codePointAt(this.offset) ?? 0);
    const span = this.span(this.offset, this.offset + found.length);
    if (found === ';')
      this.fail(span, 'A statement ends with its line, and a comment starts with `#` or `//`, not `;`');
    if (!word) this.fail(span, `Expected ${wanted}, but found ${describeCharacter(found)}`);
    const suggestions = closeMatches(
      word,
      this.continuations.flatMap((next) => next.word ?? []),
    );
    this.fail(span, `Expected ${wanted}, but found \`${abbreviate(word)}\`${didYouMean(suggestions)}`, suggestions);
  }

  private skipSpace(): void {
    this.offset += this.peek(SPACE)?.length ?? 0;
  }
}
