/* The comparisons with real processors cover most of the soft float. These are the parts that they reach least. */
import { describe, expect, test } from 'vitest';
import * as float from '../../../../core/cpu/float';
import { DOUBLE, FloatFlag, HALF, SINGLE, type FloatContext } from '../../../../core/cpu/float';
import { Random, randomFloat } from '../../../support/random-operands';

const { Invalid, Inexact, Overflow, Underflow } = FloatFlag;
const IEEE_FLAGS = Invalid | FloatFlag.DivideByZero | Overflow | Underflow | Inexact;

function compute(operation: (context: FloatContext) => bigint, options: Partial<FloatContext> = {}) {
  const context: FloatContext = {
    rounding: 'nearestEven',
    tininess: 'beforeRounding',
    nans: { defaultNan: (format) => format.infinity | format.quietBit, choose: (_, nans) => nans[0] },
    flags: 0,
    ...options,
  };
  return [operation(context), context.flags & IEEE_FLAGS];
}

const double = (value: number) => new BigUint64Array(Float64Array.of(value).buffer)[0];
const toHalf = (value: number, options?: Partial<FloatContext>) =>
  compute((context) => float.convert(context, DOUBLE, HALF, double(value)), options);

describe.each([SINGLE, DOUBLE])('with $bits bits', (format) => {
  test.each(['add', 'subtract', 'multiply', 'divide', 'squareRoot'])(
    '%s is the same on the host and in bigints',
    (name) => {
      const random = new Random(name);
      for (let round = 0; round < 3000; round++) {
        const [left, right] = [randomFloat(random, format.bits), randomFloat(random, format.bits)];
        const operation = (context: FloatContext) => float[name](context, format, left, right);
        // Naming a precision turns the fast path off.
        expect(compute(operation)).toEqual(compute(operation, { precision: format.precision }));
      }
    },
  );
});

// Halves near 2048 are two apart: 0x6800 is 2048, 0x6801 is 2050 and 0x6802 is 2052.
test.each([
  ['nearestEven', [0x6800n, 0x6802n, 0xe800n]],
  ['nearestAway', [0x6801n, 0x6802n, 0xe801n]],
  ['down', [0x6800n, 0x6801n, 0xe801n]],
  ['up', [0x6801n, 0x6802n, 0xe800n]],
  ['towardZero', [0x6800n, 0x6801n, 0xe800n]],
  ['odd', [0x6801n, 0x6801n, 0xe801n]],
] as const)('ties round %s', (rounding, expected) => {
  expect([2049, 2051, -2049].map((value) => toHalf(value, { rounding }))).toEqual(
    expected.map((bits) => [bits, Inexact]),
  );
});

test('overflow gives infinity or the largest number', () => {
  expect(toHalf(65519)).toEqual([0x7bffn, Inexact]);
  expect(toHalf(65520)).toEqual([0x7c00n, Overflow | Inexact]);
  expect(toHalf(1e9, { rounding: 'odd' })).toEqual([0x7bffn, Overflow | Inexact]);
});

test('what rounds up to the smallest normal number is tiny only before rounding', () => {
  const value = 2 ** -14 - 2 ** -30;
  expect(toHalf(value)).toEqual([0x400n, Underflow | Inexact]);
  expect(toHalf(value, { tininess: 'afterRounding' })).toEqual([0x400n, Inexact]);
  expect(toHalf(value, { flushToZero: true })).toEqual([0n, Underflow]);
  expect(toHalf(2 ** -24)).toEqual([1n, 0]);
});

test('a fused multiply-add rounds once', () => {
  const fused = (...values: number[]) => {
    const [addend, left, right] = values.map(double);
    return compute((context) => float.fusedMultiplyAdd(context, DOUBLE, addend, left, right));
  };
  expect(fused(-1, 1 + 2 ** -52, 1 - 2 ** -52)).toEqual([double(-(2 ** -104)), 0]);
  expect(fused(-Number.MAX_VALUE, Number.MAX_VALUE, 2)).toEqual([double(Number.MAX_VALUE), 0]);
  expect(fused(-0, 0, -1)).toEqual([double(-0), 0]);
  expect(fused(NaN, 0, Infinity)[1]).toBe(Invalid);
});

test('conversions to integers saturate', () => {
  const toByte = (value: number, signed: boolean, fractionBits = 0) =>
    compute((context) => float.toInteger(context, DOUBLE, double(value), { bits: 8, signed, fractionBits }));
  expect(toByte(-128.5, true)).toEqual([-128n, Inexact]);
  expect(toByte(127.5, true)).toEqual([127n, Invalid]);
  expect(toByte(-0.4, false)).toEqual([0n, Inexact]);
  expect(toByte(-1, false)).toEqual([0n, Invalid]);
  expect(toByte(NaN, true)).toEqual([0n, Invalid]);
  expect(toByte(1.75, false, 4)).toEqual([28n, 0]);
  expect(compute((context) => float.toInteger(context, HALF, HALF.infinity, { bits: 32, signed: false }))).toEqual([
    0xffff_ffffn,
    Invalid,
  ]);
});
