import type { Architecture } from '../../support/architecture';
import type { Span } from '../../support/diagnostic';
import type { SourceUnit } from '../assembly';
import type { Allowance } from '../limits';
import type { Problems } from '../problems';
import { describePastedCharacter, preprocessorAdvice } from './dialects';
import { endOfQuote } from './operands';
import type { Statement } from './statement';

const NOTABLE = /["'#/;]|[^ -~]/g;
const NAME_CHARACTER = /^[\p{L}\p{M}\p{N}]/u;

/** Cuts source text into statements. Comments and odd spaces become blanks, so that columns stay true. */
export class Scanner {
  private readonly statements: Statement[] = [];
  private readonly architecture: Architecture;
  private readonly problems: Problems;
  private readonly allowance: Allowance;
  private line: number;
  private openComment?: Span;

  constructor(
    private readonly unit: SourceUnit,
    { architecture, problems, statements }: { architecture: Architecture; problems: Problems; statements: Allowance },
  ) {
    this.architecture = architecture;
    this.problems = problems;
    this.allowance = statements;
    this.line = unit.firstLine;
  }

  scan(): Statement[] {
    for (const text of this.unit.text.replace(/^\ufeff/, '').split(/\r\n?|\n/)) {
      this.scanLine(text);
      this.line++;
    }
    if (this.openComment) this.problems.add('warning', this.openComment, 'This comment has no closing `*/`');
    return this.statements;
  }

  private scanLine(text: string): void {
    let start = 0;
    let kept = '';
    let readable = true;
    let index = 0;
    const finish = (): void => {
      const body = kept.trimStart();
      const column = start + kept.length - body.length + 1;
      const { file } = this.unit;
      if (body && readable) {
        this.allowance.foresee(this.statements.length + 1);
        this.statements.push({ text: body.trimEnd(), file, line: this.line, column, continues: start > 0 });
      }
    };
    while (index < text.length) {
      if (this.openComment) {
        const close = text.indexOf('*/', index);
        if (close < 0) break;
        this.openComment = undefined;
        kept += ' '.repeat(close + 2 - index);
        index = close + 2;
      }
      NOTABLE.lastIndex = index;
      const at = NOTABLE.test(text) ? NOTABLE.lastIndex - 1 : text.length;
      kept += text.slice(index, at);
      if (at === text.length) break;
      const character = String.fromCodePoint(text.codePointAt(at) ?? 0);
      index = at + character.length;
      if (character === '"' || character === "'") {
        index = endOfQuote(text, at);
        kept += text.slice(at, index);
      } else if (character === ';') {
        finish();
        [start, kept, readable] = [index, '', true];
      } else if (text.startsWith('/*', at)) {
        this.openComment = this.span(at, at + 2);
        kept += '  ';
        index++;
      } else if (character === '#' || character === '/') {
        if (this.startsComment(text, at, kept)) break;
        kept += character;
      } else if (/\s/.test(character)) {
        kept += ' ';
      } else if (NAME_CHARACTER.test(character)) {
        kept += character;
      } else if (readable) {
        readable = false;
        this.reportCharacter(character, at, start > 0);
      }
    }
    finish();
  }

  private startsComment(text: string, at: number, before: string): boolean {
    const first = before.length < 200 && /^ *(?:[\w.$]+: *)*$/.test(before);
    if (text[at] === '/') return this.architecture === 'arm64' ? text[at + 1] === '/' : first;
    const preprocessor = first ? preprocessorAdvice(text.slice(at)) : undefined;
    if (preprocessor) this.problems.add('warning', this.span(at, text.trimEnd().length), preprocessor);
    return first || this.architecture === 'x86-64';
  }

  private reportCharacter(character: string, at: number, afterSemicolon: boolean): void {
    const { message, replacement } = describePastedCharacter(character, afterSemicolon);
    const suggestions = replacement === undefined ? undefined : [replacement];
    this.problems.add('error', this.span(at, at + character.length), message, { suggestions });
  }

  private span(from: number, to: number): Span {
    const { line } = this;
    return { file: this.unit.file, start: { line, column: from + 1 }, end: { line, column: to + 1 } };
  }
}
