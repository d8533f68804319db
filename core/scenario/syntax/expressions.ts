import {
  type BinaryOperator,
  type Expression,
  MAX_EXPRESSION_DEPTH,
  operandsOf,
  type UnaryOperator,
} from '../expression';
import { type LineReader, NAME, SYMBOL_NAME } from './line-reader';
import { acceptNumber } from './literals';

// prettier-ignore
const LOOSEST_FIRST: readonly (readonly BinaryOperator[])[] = [
  ['||'], ['&&'], ['|'], ['^'], ['&'], ['==', '!='], ['<', '<=', '>', '>='], ['<<', '>>'], ['+', '-'], ['*', '/', '%'],
];
export const PRECEDENCE = new Map(
  LOOSEST_FIRST.flatMap((operators, level) => operators.map((operator) => [operator, level])),
);

export const MEMORY_TYPES = ['u8', 'u16', 'u32', 'u64', 'i8', 'i16', 'i32', 'i64'] as const;
export const FUNCTIONS = ['count', 'pending', 'blocked', 'writable'] as const;

export const BINARY_OPERATOR = /\|\||&&|[=!<>]=|<<|>>|[|^&<>+\-*%]|\/(?!\/)/y;
const UNARY_OPERATOR = /[-+!~]/y;
export const REGISTER = /\$\w[\w.]*/y;
const CALL = /[a-z]+(?=\s*\()/iy;
const MEMORY_TYPE = /[iu]\d+(?=\s*\[)/iy;
export const TOO_DEEP = `The expression nests deeper than the limit of ${MAX_EXPRESSION_DEPTH}`;

/** Reads the longest expression that starts here. */
export function readExpression(reader: LineReader): Expression {
  const expression = new ExpressionParser(reader).conditional();
  // `a + b + c …` makes a deep tree without any recursion in the parser.
  if (isDeeperThan(expression, MAX_EXPRESSION_DEPTH)) reader.fail(expression.span, TOO_DEEP);
  return expression;
}

function isDeeperThan(expression: Expression, depth: number): boolean {
  return depth < 0 || operandsOf(expression).some((operand) => isDeeperThan(operand, depth - 1));
}

class ExpressionParser {
  private depth = 0;

  constructor(private readonly reader: LineReader) {}

  conditional(): Expression {
    const { reader } = this;
    const from = reader.offset;
    const test = this.binary(0);
    if (reader.peek(/=/y)) reader.fail(reader.span(reader.offset, reader.offset + 1), 'To compare, write `==`', ['==']);
    if (!reader.peek(/\?/y)) return test;
    reader.take('?', 'operator');
    const then = this.nested(() => this.conditional());
    reader.expect(/:/y, 'operator', '`:`');
    const otherwise = this.nested(() => this.conditional());
    return { kind: 'conditional', test, then, else: otherwise, ...reader.since(from) };
  }

  private binary(loosest: number): Expression {
    const { reader } = this;
    const from = reader.offset;
    let left = this.unary();
    for (;;) {
      const operator = reader.peek(BINARY_OPERATOR) as BinaryOperator | undefined;
      const level = operator && PRECEDENCE.get(operator);
      if (!operator || level === undefined || level < loosest) return left;
      reader.take(operator, 'operator');
      const right = this.nested(() => this.binary(level + 1));
      const { text, span } = reader.since(from);
      left = { kind: 'binary', operator, left, right, text, span };
    }
  }

  private unary(): Expression {
    const { reader } = this;
    const from = reader.offset;
    const operator = reader.accept(UNARY_OPERATOR, 'prefix')?.text as UnaryOperator | undefined;
    if (operator) return { kind: 'unary', operator, operand: this.nested(() => this.unary()), ...reader.since(from) };
    if (reader.accept(/&/y, 'prefix')) {
      return {
        kind: 'address-of',
        name: reader.expect(SYMBOL_NAME, 'address', 'a symbol').text,
        ...reader.since(from),
      };
    }
    if (reader.peek(/\*/y)) {
      reader.fail(reader.span(from, from + 1), 'To read memory, give the width: `u64[ADDRESS]`');
    }
    return this.primary();
  }

  private primary(): Expression {
    const { reader } = this;
    const from = reader.offset;
    if (reader.peek(/\(/y)) return this.enclosed('(', ')');

    const value = acceptNumber(reader);
    if (value !== undefined) {
      const { text, span } = reader.since(from);
      return { kind: 'number', value: BigInt.asIntN(64, value), text, span };
    }

    const register = reader.accept(REGISTER, 'register');
    if (register) return { kind: 'register', name: register.text.slice(1).toLowerCase(), ...reader.since(from) };

    // These are keywords only before their bracket, so that a variable may be called `count`.
    const type = reader.acceptWord(MEMORY_TYPES, 'function', MEMORY_TYPE);
    if (type) {
      const size = (Number(type.slice(1)) / 8) as 1 | 2 | 4 | 8;
      return { kind: 'memory', size, signed: type[0] === 'i', address: this.enclosed('[', ']'), ...reader.since(from) };
    }
    const query = reader.acceptWord(FUNCTIONS, 'function', CALL);
    if (query === 'count') return this.count(from);
    if (query) return { kind: 'query', query, argument: this.enclosed('(', ')'), ...reader.since(from) };

    if (reader.peek(CALL)) reader.unexpected('`count`, `pending`, `blocked` or `writable`');
    if (reader.peek(MEMORY_TYPE)) reader.unexpected('a width from `u8` to `u64` or `i8` to `i64`');
    return { kind: 'name', name: reader.expect(SYMBOL_NAME, 'value', 'a value').text, ...reader.since(from) };
  }

  private count(from: number): Expression {
    const { reader } = this;
    reader.expectPunctuation('(');
    const event = reader.expect(NAME, 'event', 'an event').text;
    const signal = reader.acceptPunctuation(',') ? this.nested(() => this.conditional()) : undefined;
    reader.expectPunctuation(')');
    return { kind: 'count', event, signal, ...reader.since(from) };
  }

  private enclosed(open: string, close: string): Expression {
    this.reader.expectPunctuation(open);
    const inner = this.nested(() => this.conditional());
    this.reader.expectPunctuation(close);
    return inner;
  }

  private nested(parse: () => Expression): Expression {
    const { reader } = this;
    if (++this.depth > MAX_EXPRESSION_DEPTH) reader.fail(reader.tokens[reader.tokens.length - 1].span, TOO_DEEP);
    const expression = parse();
    this.depth--;
    return expression;
  }
}
