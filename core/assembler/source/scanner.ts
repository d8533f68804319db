import type { Span } from '../../support/diagnostic';
import { UNDECODED } from '../../support/text';
import type { SourceUnit } from '../assembly';
import type { CommentStarts, Dialect } from '../dialect';
import type { Quota } from '../limits';
import type { Problems } from '../problems';
import { describePastedCharacter, preprocessorAdvice } from './advice';
import { divideLine, isOnlyLabels, type LinePart } from './line-parts';
import type { AssemblyStatement } from './statement';

const NOT_ASCII = /[^ -~]/;
const ODD_CHARACTERS = /[^ -~\p{L}\p{M}\p{N}]/gu;

/** Cuts source text into statements. Comments and odd spaces become blanks, so that columns stay true. */
export class Scanner {
  private readonly statements: AssemblyStatement[] = [];
  private readonly comments: CommentStarts;
  private readonly problems: Problems;
  private readonly allowance: Quota;
  private line: number;
  private openComment?: Span;
  /** Of the statement being read: where it starts in its line, its text so far, and whether it can be assembled. */
  private start = 0;
  private kept = '';
  private readable = true;

  constructor(
    private readonly unit: SourceUnit,
    { dialect, problems, statements }: { dialect: Dialect; problems: Problems; statements: Quota },
  ) {
    this.comments = dialect.comments;
    this.problems = problems;
    this.allowance = statements;
    this.line = unit.firstLine;
  }

  scan(): AssemblyStatement[] {
    for (const text of this.unit.text.replace(/^\ufeff/, '').split(/\r\n?|\n/)) {
      this.scanLine(text);
      this.line++;
    }
    if (this.openComment) this.problems.add('warning', this.openComment, 'This comment has no closing `*/`');
    return this.statements;
  }

  private scanLine(text: string): void {
    const inComment = divideLine(text, this.openComment !== undefined, this.comments, (part, from, to) =>
      this.takePart(part, text.slice(from, to), from),
    );
    if (!inComment) this.openComment = undefined;
    this.finishStatement(0);
  }

  private takePart(part: LinePart, text: string, at: number): void {
    switch (part) {
      case 'code':
        this.kept += NOT_ASCII.test(text) ? this.withoutOddCharacters(text, at) : text;
        break;
      case 'quote':
        if (text.includes(UNDECODED)) this.refuseCharacter(UNDECODED, at + text.indexOf(UNDECODED));
        this.kept += text;
        break;
      case 'separator':
        this.finishStatement(at + 1);
        break;
      case 'block-comment':
        if (at > 0 || !this.openComment) this.openComment = this.span(at, at + 2);
        this.kept += ' '.repeat(text.length);
        break;
      case 'line-comment': {
        const advice = preprocessorAdvice(text);
        if (advice && isOnlyLabels(this.kept))
          this.problems.add('warning', this.span(at, at + text.trimEnd().length), advice);
      }
    }
  }

  private withoutOddCharacters(code: string, at: number): string {
    return code.replace(ODD_CHARACTERS, (character, offset: number) => {
      if (/\s/.test(character)) return ' ';
      this.refuseCharacter(character, at + offset);
      return '';
    });
  }

  private finishStatement(nextStart: number): void {
    const { start, kept, line } = this;
    const body = kept.trimStart();
    if (body && this.readable) {
      this.allowance.foresee(this.statements.length + 1);
      const column = start + kept.length - body.length + 1;
      this.statements.push({ text: body.trimEnd(), file: this.unit.file, line, column, continues: start > 0 });
    }
    this.start = nextStart;
    this.kept = '';
    this.readable = true;
  }

  /** Once for a statement. */
  private refuseCharacter(character: string, at: number): void {
    if (!this.readable) return;
    this.readable = false;
    const { message, replacement } = describePastedCharacter(character, this.start > 0);
    const suggestions = replacement === undefined ? undefined : [replacement];
    this.problems.add('error', this.span(at, at + character.length), message, { suggestions });
  }

  private span(from: number, to: number): Span {
    const { line } = this;
    return { file: this.unit.file, start: { line, column: from + 1 }, end: { line, column: to + 1 } };
  }
}
