import { MAX_EXPRESSION_DEPTH } from './limits';
import { endOfQuote, escapedCharacter, NAME_PATTERN, quote, unquoted } from './source/operands';
import type { AssemblyExpression } from './symbols';
import { AssemblyError } from './target';

/** Gives names their meaning at one place in the source. */
export interface NameResolver {
  readonly intel: boolean;
  /** `operator` is what follows an `@`, in lower case. */
  name(name: string, operator: string | undefined, from: number, to: number, depth: number): AssemblyExpression;
  numericLabel(name: string, forward: boolean, from: number, to: number): AssemblyExpression;
}

/** GNU's order is not C's: shifts bind as tightly as `*`, and the bitwise operators more tightly than `+`. */
const RANKS = new Map(
  ['||', '&&', '== != <> < <= > >=', '+ -', '| & ^ ! !!', '* / % << >>'].flatMap((operators, rank) =>
    operators.split(' ').map((operator) => [operator, rank + 1] as const),
  ),
);
const UNARY_RANK = 7;
const INTEL_WORDS = new Map(
  Object.entries({
    ...{ and: '&', or: '|', xor: '^', shl: '<<', shr: '>>', mod: '%' },
    ...{ eq: '==', ne: '!=', lt: '<', le: '<=', gt: '>', ge: '>=' },
  }),
);

const NAME = new RegExp(`(${NAME_PATTERN}|"[^"]+")(?:@(\\w+))?`, 'y');
const NUMBER = /\d[\w.$]*/y;
const OPERATOR = /\|\||&&|[=!<>]=|<>|<<|>>|!!|[-+*/%|&^!<>]|[a-z]+\b/iy;
const LONGEST_NUMBER = 140;

export function parseExpression(
  text: string,
  from: number,
  to: number,
  names: NameResolver,
  depth = 0,
): AssemblyExpression {
  return new ExpressionParser(to < text.length ? text.slice(0, to) : text, from, names).parse(depth);
}

class ExpressionParser {
  constructor(
    private readonly text: string,
    private at: number,
    private readonly names: NameResolver,
  ) {}

  parse(depth: number): AssemblyExpression {
    const expression = this.binary(0, depth);
    if (this.at < this.text.length) throw this.unexpected('an operator');
    return expression;
  }

  private binary(above: number, depth: number): AssemblyExpression {
    let left = this.operand(depth);
    for (;;) {
      this.skipSpaces();
      const word = this.at < this.text.length ? this.peek(OPERATOR)?.[0] : undefined;
      if (!word) return left;
      const operator = (this.names.intel && INTEL_WORDS.get(word.toLowerCase())) || word;
      const rank = RANKS.get(operator) ?? 0;
      if (rank <= above) return left;
      this.at += word.length;
      const right = this.binary(rank, depth + 1);
      left = { kind: 'binary', operator, left, right, from: left.from, to: right.to };
    }
  }

  private operand(depth: number): AssemblyExpression {
    this.skipSpaces();
    const from = this.at;
    if (depth > MAX_EXPRESSION_DEPTH) {
      throw new AssemblyError(`This expression is nested more than ${MAX_EXPRESSION_DEPTH} deep`, from, from + 1);
    }
    const character = this.text[from];
    if (character >= '0' && character <= '9') return this.number();
    if (character === '(') return this.parenthesised(depth);
    if (character === "'") return this.characterConstant();
    if (character && '-+~!'.includes(character)) return this.unary(character, 1, depth);
    const match = this.peek(NAME);
    if (!match) throw this.unexpected('a number or a symbol');
    if (this.names.intel && match[0].toLowerCase() === 'not') return this.unary('~', 3, depth);
    this.at += match[0].length;
    return this.names.name(unquoted(match[1]), match[2]?.toLowerCase(), from, from + match[1].length, depth);
  }

  private unary(operator: string, length: number, depth: number): AssemblyExpression {
    const from = this.at;
    this.at += length;
    const operand = this.binary(UNARY_RANK, depth + 1);
    return { kind: 'unary', operator, operand, from, to: operand.to };
  }

  private parenthesised(depth: number): AssemblyExpression {
    const from = this.at++;
    const inner = this.binary(0, depth + 1);
    if (this.text[this.at] !== ')') throw this.unexpected('`)`');
    const to = ++this.at;
    return inner.kind === 'symbol' ? inner : { ...inner, from, to };
  }

  private characterConstant(): AssemblyExpression {
    const from = this.at;
    const to = (this.at = endOfQuote(this.text, from));
    const escaped = this.text[from + 1] === '\\';
    const code = escaped ? escapedCharacter(this.text[from + 2] ?? '') : this.text.charCodeAt(from + 1);
    if (!(code < 128)) throw new AssemblyError('Expected one ASCII character after the quote', from, this.text.length);
    return { kind: 'value', value: { offset: BigInt(code) }, from, to };
  }

  private number(): AssemblyExpression {
    const from = this.at;
    const word = this.peek(NUMBER)?.[0] ?? '';
    const to = (this.at += word.length);
    if (word.length > LONGEST_NUMBER) throw new AssemblyError('This number is too long', from, to);
    const digits = /^(0x[\da-f]+|0b[01]+|[1-9]\d*|0[0-7]*)u?l{0,2}$/i.exec(word)?.[1];
    if (digits) {
      const offset = BigInt(/^0\d/.test(digits) ? `0o${digits}` : digits);
      return { kind: 'value', value: { offset }, from, to };
    }
    const label = /^0*(\d+)([bf])$/.exec(word);
    if (label) return this.names.numericLabel(label[1], label[2] === 'f', from, to);
    const suggestions = /^[\da-f]+h$/i.test(word) ? [`0x${word.slice(0, -1)}`] : undefined;
    const reason = /^0\d+$/.test(word) ? 'a number: a leading 0 makes it octal' : 'an integer';
    throw new AssemblyError(`${quote(word)} is not ${reason}`, from, to, suggestions);
  }

  private peek(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.at;
    return pattern.exec(this.text);
  }

  private skipSpaces(): void {
    while (this.text[this.at] === ' ') this.at++;
  }

  private unexpected(wanted: string): AssemblyError {
    const { text, at } = this;
    if (at >= text.length) return new AssemblyError(`Expected ${wanted} after this`, Math.max(0, at - 1), at);
    const advice = text[at] === '\\' ? ': no macro parameter has this name here' : '';
    return new AssemblyError(`Expected ${wanted}, not ${quote(text.slice(at))}${advice}`, at, text.length);
  }
}
