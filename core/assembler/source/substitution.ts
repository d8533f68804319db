import type { Quota } from '../limits';
import { AssemblyError } from '../target';
import { endOfQuote, NAME_PATTERN, type OperandField } from './operands';
import type { AssemblyStatement, Edit, Origin, Site } from './statement';

export interface Argument {
  readonly text: string;
  readonly origin?: Origin;
}

const PARAMETER = new RegExp(`\\\\(?:(${NAME_PATTERN}|@)|\\(([^()]*)\\))`, 'g');

/** A copy of a body with each `\name` replaced. */
export function substitute(
  body: readonly AssemblyStatement[],
  values: ReadonlyMap<string, Argument>,
  allowance: Quota,
): AssemblyStatement[] {
  return body.flatMap((template) => {
    allowance.spend(template.text.length);
    if (!template.text.includes('\\')) return template;
    const edits: Edit[] = [];
    let text = '';
    let done = 0;
    for (const match of template.text.matchAll(PARAMETER)) {
      const value = match[1] ? values.get(match[1]) : { text: match[2] };
      if (!value) continue;
      allowance.spend(value.text.length);
      text += template.text.slice(done, match.index);
      done = match.index + match[0].length;
      edits.push({ at: text.length, length: value.text.length, from: match.index, to: done, origin: value.origin });
      text += value.text;
    }
    const statement = { text: (text + template.text.slice(done)).trimEnd(), template, edits };
    return statement.text.includes(';') ? splitAtSemicolons(statement) : statement;
  });
}

/** A quoted argument can bring in several statements. */
function splitAtSemicolons(template: AssemblyStatement): AssemblyStatement[] {
  const { text } = template;
  const parts: AssemblyStatement[] = [];
  for (let start = 0, index = 0; start <= text.length; index++) {
    if (text[index] === '"' || text[index] === "'") index = endOfQuote(text, index) - 1;
    else if (index >= text.length || text[index] === ';') {
      const edits = [{ at: 0, length: 0, from: 0, to: start }];
      parts.push({ text: text.slice(start, index).trimEnd(), template, edits });
      start = index + 1;
    }
  }
  return parts;
}

/** Reads macro arguments, which commas or spaces separate. */
export class ArgumentReader {
  private readonly text: string;
  private readonly word: RegExp;

  constructor(
    private readonly site: Site,
    wordCharacters: RegExp,
    public at = 0,
  ) {
    this.text = site.operands;
    this.word = wordCharacters;
  }

  get done(): boolean {
    return this.at >= this.text.length;
  }

  /** Takes what a sticky pattern matches here. */
  take(pattern: RegExp): (OperandField & { readonly groups: readonly string[] }) | undefined {
    const from = (pattern.lastIndex = this.at);
    const match = pattern.exec(this.text);
    if (!match) return undefined;
    this.at = pattern.lastIndex;
    return { text: match[0], from, to: this.at, groups: match.slice(1) };
  }

  skipSeparator(): void {
    this.take(/ *,? */y);
  }

  next(): Argument {
    const { text } = this;
    const from = this.at;
    if (text[from] === '"') {
      this.at = endOfQuote(text, from);
      if (this.at > text.length) throw new AssemblyError('This string has no closing quote', from);
      const inside = this.argument(from + 1, this.at - 1);
      this.skipSeparator();
      return inside;
    }
    for (let depth = 0; !this.done && text[this.at] !== ',';) {
      const character = text[this.at];
      if (character === ' ') {
        const after = this.afterSpaces(this.at);
        if (depth === 0 && this.keepsSpace(this.at, after)) break;
        this.at = after;
        continue;
      }
      if (character === '(' || character === '[') depth++;
      else if ((character === ')' || character === ']') && depth > 0) depth--;
      this.at = character === '"' || character === "'" ? endOfQuote(text, this.at) : this.at + 1;
    }
    const value = this.squeezed(from, this.at);
    this.skipSeparator();
    return value;
  }

  rest(): Argument {
    const from = this.at;
    this.at = this.text.length;
    return this.squeezed(from, this.at);
  }

  /** The text without the spaces that GNU `as` drops. */
  squeezed(from: number, to: number): Argument {
    const whole = this.argument(from, to);
    if (!whole.text.includes(' ')) return whole;
    const text = whole.text.replace(/"(?:[^"\\]|\\.)*"?|'\\?.'?| +/g, (match: string, offset: number) => {
      if (match[0] !== ' ') return match;
      const start = from + offset;
      return start + match.length < to && this.keepsSpace(start, start + match.length) ? ' ' : '';
    });
    return text === whole.text ? whole : { text };
  }

  private afterSpaces(at: number): number {
    while (this.text[at] === ' ') at++;
    return at;
  }

  private keepsSpace(from: number, to: number): boolean {
    const [before = '', after = ''] = [this.text[from - 1], this.text[to]];
    return (this.word.test(before) || before === '"') && (this.word.test(after) || /["'\\]/.test(after));
  }

  private argument(from: number, to: number): Argument {
    const { statement, operandsAt } = this.site;
    return { text: this.text.slice(from, to), origin: { statement, at: operandsAt + from } };
  }
}
