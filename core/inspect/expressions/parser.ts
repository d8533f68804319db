import {
  type BinaryOperator,
  type Expression,
  MAX_EXPRESSION_DEPTH,
  type UnaryOperator,
} from '../../scenario/expression';
import {
  BINARY_OPERATOR,
  FUNCTIONS,
  MEMORY_TYPES,
  PRECEDENCE,
  REGISTER,
  TOO_DEEP,
} from '../../scenario/syntax/expressions';
import { LineReader, Mistake, NAME, SYMBOL_NAME } from '../../scenario/syntax/line-reader';
import { acceptNumber } from '../../scenario/syntax/literals';
import { InputError } from '../../support/diagnostic';
import { CHARACTER, characterValue, FLOAT } from './literals';
import type { CExpression, TypeName } from './tree';
import { IDENTIFIER, readTypeName, TYPE_KEYWORDS } from './type-names';

const SIDE_EFFECT = /\+\+|--|(?:[-+*/%&|^]|<<|>>)=/y;
const SIZEOF = /sizeof(?![\p{L}\p{N}_])/uy;
const BEFORE_BRACKET = /\w+(?=\s*\[)/y;
const BEFORE_PARENTHESIS = /\w+(?=\s*\()/y;
const FIRST_WORD = new RegExp(String.raw`\(\s*${IDENTIFIER.source}`, 'uy');
/** `(name *)` and `(name) operand` can be nothing but casts. */
const SURE_CAST = new RegExp(
  String.raw`${FIRST_WORD.source}\s*(?:\*[\s*]*(?:\)|const\b)|\(\s*\*|\)\s*(?:[\p{L}\p{N}_$('~]|\.\d|!(?!=)))`,
  'uy',
);
/** `(name) - 1` and `sizeof (name)` go by what the name is. */
const POSSIBLE_CAST = new RegExp(String.raw`${FIRST_WORD.source}\s*(?:\[\s*\d+\s*\]\s*)*\)`, 'uy');

/** Throws an `InputError`. */
export function parseC(text: string, isTypeName: (name: string) => boolean): CExpression {
  const reader = new LineReader(text, '', 1);
  try {
    const expression = new Parser(reader, isTypeName).conditional();
    if (!reader.atEnd) reader.unexpected('an operator');
    return expression;
  } catch (error) {
    throw error instanceof Mistake ? new InputError(error.diagnostic.message) : error;
  }
}

class Parser {
  private depth = 0;

  constructor(
    private readonly reader: LineReader,
    private readonly isTypeName: (name: string) => boolean,
  ) {}

  conditional(): CExpression {
    const { reader } = this;
    const from = reader.offset;
    const test = this.binary(0);
    if (reader.peek(/=/y)) throw new InputError('To compare, write `==`');
    if (!reader.acceptPunctuation('?')) return test;
    const then = this.nested(() => this.conditional());
    reader.expectPunctuation(':');
    const otherwise = this.nested(() => this.conditional());
    return { kind: 'conditional', test, then, else: otherwise, ...reader.since(from) };
  }

  private binary(loosest: number): CExpression {
    const { reader, depth } = this;
    const from = reader.offset;
    for (let left = this.unary(); ; this.deepen()) {
      this.refuseSideEffect();
      const operator = reader.peek(BINARY_OPERATOR) as BinaryOperator | undefined;
      const level = operator && PRECEDENCE.get(operator);
      if (!operator || level === undefined || level < loosest) {
        this.depth = depth;
        return left;
      }
      reader.take(operator, 'operator');
      left = { kind: 'binary', operator, left, right: this.binary(level + 1), ...reader.since(from) };
    }
  }

  private unary(): CExpression {
    const { reader } = this;
    const from = reader.offset;
    const operand = (): CExpression => this.nested(() => this.unary());
    this.refuseSideEffect();
    const operator = reader.accept(/[-+!~]/y, 'prefix')?.text as UnaryOperator | undefined;
    if (operator) return { kind: 'unary', operator, operand: operand(), ...reader.since(from) };
    if (reader.acceptPunctuation('*')) return { kind: 'dereference', operand: operand(), ...reader.since(from) };
    if (reader.acceptPunctuation('&')) return { kind: 'address', operand: operand(), ...reader.since(from) };
    const isSizeof = reader.accept(SIZEOF, 'keyword');
    const type = this.acceptType();
    if (isSizeof && type) return { kind: 'sizeof-type', type, ...reader.since(from) };
    if (isSizeof) return { kind: 'sizeof', operand: operand(), ...reader.since(from) };
    return type ? { kind: 'cast', type, operand: operand(), ...reader.since(from) } : this.postfix();
  }

  private acceptType(): TypeName | undefined {
    const { reader } = this;
    const word = reader.peek(FIRST_WORD)?.slice(1).trim();
    if (word === undefined || ['sizeof', ...FUNCTIONS].includes(word)) return undefined;
    const isType =
      TYPE_KEYWORDS.has(word) || reader.peek(SURE_CAST) || (reader.peek(POSSIBLE_CAST) && this.isTypeName(word));
    return isType ? this.enclosed('(', ')', () => readTypeName(reader)) : undefined;
  }

  private postfix(): CExpression {
    const { reader, depth } = this;
    const from = reader.offset;
    for (let operand = this.primary(); ; this.deepen()) {
      if (reader.accept(/->|\./y, 'operator')) {
        const name = reader.expect(IDENTIFIER, 'value', 'a member').text;
        operand = { kind: 'member', operand, name, ...reader.since(from) };
      } else if (reader.peek(/\[/y)) {
        operand = { kind: 'index', left: operand, right: this.inside('[', ']'), ...reader.since(from) };
      } else if (reader.peek(/\(/y)) {
        throw new InputError('The debugger calls no function. It has `count`, `pending`, `blocked` and `writable`');
      } else {
        this.depth = depth;
        return operand;
      }
    }
  }

  private primary(): CExpression {
    const { reader } = this;
    const from = reader.offset;
    if (reader.peek(/\(/y)) return this.inside('(', ')');
    if (reader.accept(FLOAT, 'number')) return { kind: 'float', ...reader.since(from) };
    const character = reader.accept(CHARACTER, 'number')?.text;
    if (character) return { kind: 'character', value: characterValue(character), text: character };
    const value = acceptNumber(reader);
    if (value !== undefined) return { kind: 'integer', value, ...reader.since(from) };

    const register = reader.accept(REGISTER, 'register');
    if (register) {
      const expression: Expression = {
        kind: 'register',
        name: register.text.slice(1).toLowerCase(),
        ...reader.since(from),
      };
      return { kind: 'scenario', expression, text: register.text };
    }
    return this.acceptBuiltIn() ?? { kind: 'name', text: reader.expect(SYMBOL_NAME, 'value', 'a value').text };
  }

  private acceptBuiltIn(): CExpression | undefined {
    const { reader } = this;
    const from = reader.offset;
    const builtIn = (
      operand: CExpression,
      takesAddress: boolean,
      apply: (operand: Expression) => Expression,
    ): CExpression => ({
      kind: 'built-in',
      operand,
      takesAddress,
      apply,
      ...reader.since(from),
    });
    const type = reader.acceptWord(MEMORY_TYPES, 'function', BEFORE_BRACKET);
    if (type) {
      const [size, signed] = [(Number(type.slice(1)) / 8) as 1 | 2 | 4 | 8, type[0] === 'i'];
      return builtIn(this.inside('[', ']'), true, (address) => ({ ...address, kind: 'memory', size, signed, address }));
    }
    const query = reader.acceptWord(FUNCTIONS, 'function', BEFORE_PARENTHESIS);
    if (!query) return undefined;
    if (query !== 'count') {
      return builtIn(this.inside('(', ')'), query === 'writable', (argument) => ({
        ...argument,
        kind: 'query',
        query,
        argument,
      }));
    }
    const [event, operand] = this.enclosed(
      '(',
      ')',
      () =>
        [
          reader.expect(NAME, 'event', 'an event').text,
          reader.acceptPunctuation(',') ? this.conditional() : undefined,
        ] as const,
    );
    if (operand) return builtIn(operand, false, (signal) => ({ ...signal, kind: 'count', event, signal }));
    return { kind: 'scenario', expression: { kind: 'count', event, ...reader.since(from) }, ...reader.since(from) };
  }

  private inside(open: string, close: string): CExpression {
    return this.enclosed(open, close, () => this.conditional());
  }

  private enclosed<T>(open: string, close: string, parse: () => T): T {
    this.reader.expectPunctuation(open);
    const inner = this.nested(parse);
    this.reader.expectPunctuation(close);
    return inner;
  }

  private nested<T>(parse: () => T): T {
    this.deepen();
    const parsed = parse();
    this.depth--;
    return parsed;
  }

  private deepen(): void {
    if (++this.depth > MAX_EXPRESSION_DEPTH) throw new InputError(TOO_DEEP);
  }

  private refuseSideEffect(): void {
    const operator = this.reader.peek(SIDE_EFFECT);
    if (operator)
      throw new InputError(`\`${operator}\` would change a value. Use \`set NAME = VALUE\` in the Debug Console`);
  }
}
