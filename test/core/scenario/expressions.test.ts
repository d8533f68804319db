import { describe, expect, test } from 'vitest';
import { evaluate } from '../../../core/scenario/evaluate';
import { type ExpressionContext, Unavailable } from '../../../core/scenario/expression';
import { parseExpression } from '../../../core/scenario/parse-expression';

const context: ExpressionContext = {
  register: (name) => (name === 'x0' ? 2n ** 64n - 1n : 0x1000n),
  value(name) {
    if (name === 'unreadable') throw new Unavailable('unmapped');
    return BigInt(name.length);
  },
  addressOf: () => 0x1000n,
  read: (address, size) => (address === 0x1008 ? BigInt.asUintN(size * 8, -2n) : 0n),
  count: (event, signal) => event.length * 100 + (signal ?? 0),
  pending: (signal) => signal === 10,
  blocked: (signal) => signal === 12,
  writable: (address) => address === 0x1000,
};

function valueOf(text: string): bigint | string {
  const { expression, diagnostics } = parseExpression(text);
  if (!expression) return `${diagnostics[0].span.start.column}: ${diagnostics[0].message}`;
  try {
    return evaluate(expression, context);
  } catch (error) {
    if (error instanceof Unavailable) return error.message;
    throw error;
  }
}

test.each<[string, bigint]>([
  ['1 + 2 * 3 << 1', 14n],
  ['1 | 2 == 2', 1n],
  ['10 - 3 - 2', 5n],
  ['-7 / 2', -3n],
  ['-7 % 2', -1n],
  ['-8 >> 1', -4n],
  ['0x7fffffffffffffff + 1', -(2n ** 63n)],
  ['0x8000000000000000 / -1', -(2n ** 63n)],
  ['0 ? 1 : 0 ? 2 : 3', 3n],
  ["010 + 0b11 + 1_000 + 1e3 + 1UL + 'A'", 2077n],
  ['$X0 < 0', 1n],
  ['U8[&flag + 8]', 254n],
  ['i16[$sp + 8]', -2n],
  ['u64[$sp + 8]', -2n],
  ['count(fault, 7) + count', 512n],
  ['pending(10) + blocked(12) + writable($sp) + pending(12)', 3n],
  ['0 && unreadable', 0n],
  ['2 || unreadable', 1n],
  ['2 && 4', 1n],
  ['1 & &flag', 0n],
  ['8 / 2 // half', 4n],
])('%s', (text, value) => {
  expect(valueOf(text)).toBe(value);
});

test.each([
  ['1 / 0', 'division by zero'],
  ['1 % 0', 'division by zero'],
  ['1 << 64', 'outside 0 to 63'],
  ['1 && unreadable', 'unmapped'],
  ['', '1: Expected a value'],
  ['(1 + 2', '6: Expected `)` after `2`'],
  ['a = 1', '3: To compare, write `==`'],
  ['*$sp', '1: To read memory'],
  ['09', 'not a whole number'],
  ['1.5', 'not a whole number'],
  ['0x10000000000000000', 'does not fit in 64 bits'],
  ['1 \u2212 2', '3: Expected an operator, but found a minus sign (U+2212)'],
  ['cuont(fault)', 'Did you mean `count`?'],
  ['u128[0]', 'a width from'],
])('%j has no value', (text, message) => {
  expect(valueOf(text)).toContain(message);
});

describe('nesting', () => {
  test.each([
    ['parentheses', (depth: number) => `${'('.repeat(depth)}1${')'.repeat(depth)}`],
    ['signs', (depth: number) => `${'+'.repeat(depth)}1`],
    ['a chain', (depth: number) => `1${' * 1'.repeat(depth)}`],
    ['conditionals', (depth: number) => `${'0 ? 0 : '.repeat(depth)}1`],
  ])('%s', (_, make) => {
    expect(valueOf(make(256))).toBe(1n);
    expect(valueOf(make(50_000))).toContain('deeper than the limit of 256');
  });
});
