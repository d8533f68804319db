import type { InstructionBuilder, Operand } from '../instruction-builder';
import { type LaneLayout, mapLanes } from '../lanes';
import type { BinaryOp, Value } from '../micro-ops';
import type { Ordering } from './arithmetic';
import type { Rounding } from './context';

/*
 * Floating point in micro-ops, for the common case. Operands far from the ends of the range can raise nothing but
 * Inexact, and that flag is sticky: once a thread has it, the host's result is all that there is to know.
 * Singles are worked on as doubles, which have more than twice their precision, so the second rounding does no harm.
 */

type Width = 32 | 64;

export interface Shortcut<Result = Value> {
  readonly result: Result;
  /** Whether the operands allow it. */
  readonly applies: Value;
  /** It also needs rounding to nearest, and an Inexact flag that is set already and does not trap. */
  readonly mayBeInexact: boolean;
}

/** For one lane. It takes the widths of the operands and the result, and operands with any bits above theirs. */
export type ShortcutMaker = (
  b: InstructionBuilder,
  widths: { readonly from: Width; readonly to: Width },
  ...operands: Value[]
) => Shortcut;

/** Takes and gives 64-bit halves. It applies if it does in every lane. Half precision has none. */
export function inLanes(
  b: InstructionBuilder,
  make: ShortcutMaker,
  layout: LaneLayout,
  sources: readonly (readonly Operand[])[],
): Shortcut<Value[]> | undefined {
  const { from, to } = layout;
  if ((from !== 32 && from !== 64) || (to !== 32 && to !== 64)) return undefined;
  const lanes: Shortcut[] = [];
  const result = mapLanes(b, layout, sources, (operands, index) => {
    lanes.push(make(b, { from, to }, ...operands));
    return lanes[index].result;
  });
  return {
    result,
    applies: all(
      b,
      lanes.map(({ applies }) => applies),
    ),
    mayBeInexact: lanes[0].mayBeInexact,
  };
}

const BIAS = 1023n;
/** No product, quotient or rounding error of numbers within 2 to these powers overflows or underflows. */
const SAFE_EXPONENTS = { 32: 60n, 64: 400n } as const;
/** Normal numbers lie within 2 to these powers. */
const LEAST_EXPONENTS = { 32: -126n, 64: -1022n } as const;
const EXPONENT_LIMITS = { 32: 128n, 64: 1024n } as const;
const INFINITY = 0x7ff0_0000_0000_0000n;
const HALF = 0x3fe0_0000_0000_0000n;
const SIGN = 1n << 63n;
/** 2^27 + 1, which splits a significand in two. */
const SPLITTER = 0x41a0_0000_0200_0000n;

const all = (b: InstructionBuilder, conditions: readonly Value[]): Value =>
  conditions.reduce((others, one) => b.and(others, one));
const widen = (b: InstructionBuilder, width: Width, value: Value): Value =>
  width === 64 ? value : b.unary('singleToDouble', value);
const narrow = (b: InstructionBuilder, width: Width, value: Value): Value =>
  width === 64 ? value : b.unary('doubleToSingle', value);
const isZero = (b: InstructionBuilder, value: Value): Value => b.equal(b.shiftLeft(value, 1n), 0n);

/** Whether the double is a zero, or at least 2^`least` and less than 2^`limit` in size. */
function isWithin(b: InstructionBuilder, value: Value, least: bigint, limit: bigint): Value {
  const magnitude = b.shiftLeft(value, 1n);
  const inRange = b.binary('lessUnsigned', b.sub(magnitude, (BIAS + least) << 53n), (limit - least) << 53n);
  return b.or(inRange, b.equal(magnitude, 0n));
}

/** `compute` gives a double, and may add a condition. */
function onDoubles(compute: (b: InstructionBuilder, width: Width, ...doubles: Value[]) => Value[]): ShortcutMaker {
  return (b, { from: width }, ...operands) => {
    const doubles = operands.map((operand) => widen(b, width, operand));
    const [result, ...conditions] = compute(b, width, ...doubles);
    conditions.push(...doubles.map((value) => isWithin(b, value, -SAFE_EXPONENTS[width], SAFE_EXPONENTS[width])));
    return { result: narrow(b, width, result), applies: all(b, conditions), mayBeInexact: true };
  };
}

/** A sum loses nothing by being small, so any normal numbers will do if it is one too. */
function summing(kind: BinaryOp): ShortcutMaker {
  return (b, { from: width }, ...operands) => {
    const [x, y] = operands.map((operand) => widen(b, width, operand));
    const total = b.binary(kind, x, y);
    const inRange = [x, y, total].map((value) =>
      isWithin(b, value, LEAST_EXPONENTS[width], EXPONENT_LIMITS[width] - 1n),
    );
    return { result: narrow(b, width, total), applies: all(b, inRange), mayBeInexact: true };
  };
}

export const sum = summing('addDoubles');
export const difference = summing('subtractDoubles');
export const product = onDoubles((b, _, x, y) => [b.binary('multiplyDoubles', x, y)]);
export const quotient = onDoubles((b, _, x, y) => [b.binary('divideDoubles', x, y), b.equal(isZero(b, y), 0n)]);
export const root = onDoubles((b, _, x) => [b.unary('rootOfDouble', x), b.binary('lessUnsigned', x, SIGN)]);

/** `x * y + z` with one rounding, by Boldo and Melquiond's use of rounding to odd. */
export const fused = onDoubles((b, width, x, y, z) => {
  const rounded = b.binary('multiplyDoubles', x, y);
  if (width === 32) return [sumRoundedToOdd(b, rounded, z)];
  const error = productError(b, x, y, rounded);
  const [high, low] = sumAndError(b, rounded, z);
  // An exact product must not lose the sign of a zero sum.
  return [b.select(isZero(b, error), high, b.binary('addDoubles', high, sumRoundedToOdd(b, low, error)))];
});

/** Knuth's two-sum. */
function sumAndError(b: InstructionBuilder, x: Value, y: Value): [Value, Value] {
  const minus = (left: Value, right: Value): Value => b.binary('subtractDoubles', left, right);
  const total = b.binary('addDoubles', x, y);
  const partOfY = minus(total, x);
  return [total, b.binary('addDoubles', minus(x, minus(total, partOfY)), minus(y, partOfY))];
}

function sumRoundedToOdd(b: InstructionBuilder, x: Value, y: Value): Value {
  const [total, error] = sumAndError(b, x, y);
  const truncated = b.sub(total, b.shiftRight(b.xor(total, error), 63n));
  return b.select(isZero(b, error), total, b.or(truncated, 1n));
}

/** Dekker's exact product. */
function productError(b: InstructionBuilder, x: Value, y: Value, rounded: Value): Value {
  const [xParts, yParts] = [x, y].map((value) => {
    const scaled = b.binary('multiplyDoubles', value, SPLITTER);
    const high = b.binary('subtractDoubles', scaled, b.binary('subtractDoubles', scaled, value));
    return [high, b.binary('subtractDoubles', value, high)];
  });
  return xParts
    .flatMap((xPart) => yParts.map((yPart) => b.binary('multiplyDoubles', xPart, yPart)))
    .reduce((error, term) => b.binary('addDoubles', error, term), b.xor(rounded, SIGN));
}

/** Makes a result from how two operands compare. Neither may be subnormal or a NaN. */
function comparing(
  choose: (b: InstructionBuilder, less: Value, equal: Value, x: Value, y: Value) => Value,
): ShortcutMaker {
  return (b, { from: width }, x, y = b.value(0n)) => {
    const conditions: Value[] = [];
    const [left, right] = [x, y].map((operand) => {
      const value = widen(b, width, operand);
      const magnitude = b.and(value, ~SIGN);
      const isFinite = isWithin(b, value, LEAST_EXPONENTS[width], EXPONENT_LIMITS[width]);
      conditions.push(b.or(isFinite, b.equal(magnitude, INFINITY)));
      return b.select(b.and(value, SIGN), b.sub(0n, magnitude), magnitude);
    });
    const result = choose(b, b.binary('lessSigned', left, right), b.equal(left, right), x, y);
    return { result, applies: all(b, conditions), mayBeInexact: false };
  };
}

/** Gives the one of `results` that says how the two operands compare. Without a second operand, that is zero. */
export function comparison(results: (order: Ordering) => bigint): ShortcutMaker {
  return comparing((b, less, equal) =>
    b.select(less, results('less'), b.select(equal, results('equal'), results('greater'))),
  );
}

/** Of two zeros, it gives the second, or else takes the negative one to be the lesser. */
export function extreme(wanted: 'less' | 'greater', zeros: 'second' | 'bySign'): ShortcutMaker {
  return comparing((b, less, equal, x, y) => {
    const tie = zeros === 'second' ? y : b.binary(wanted === 'less' ? 'or' : 'and', x, y);
    return b.select(equal, tie, wanted === 'less' ? b.select(less, x, y) : b.select(less, y, x));
  });
}

export function fromInteger(signed: boolean): ShortcutMaker {
  return (b, { from, to }, operand) => {
    const integer = signed ? b.signExtend(operand, from) : b.zeroExtend(operand, from);
    const bias = signed ? 1n << 53n : 0n;
    const applies = b.binary('lessUnsigned', b.add(integer, bias), bias + (1n << 53n));
    return { result: narrow(b, to, b.unary('integerToDouble', integer)), applies, mayBeInexact: to === 32 };
  };
}

export type WholeRounding = Exclude<Rounding, 'odd'>;

/** A float's sign bit as a double has it, and its size rounded to an integer. */
function roundToWhole(
  b: InstructionBuilder,
  width: Width,
  operand: Value,
  rounding: WholeRounding,
): { sign: Value; size: Value; applies: Value } {
  const value = widen(b, width, operand);
  const [sign, magnitude] = [b.and(value, SIGN), b.and(value, ~SIGN)];
  const whole = b.unary('doubleToInteger', magnitude);
  const fraction = b.binary('subtractDoubles', magnitude, b.unary('integerToDouble', whole));
  const carries: Record<WholeRounding, () => Operand> = {
    towardZero: () => 0n,
    down: () => b.select(sign, b.notEqual(fraction, 0n), 0n),
    up: () => b.select(sign, 0n, b.notEqual(fraction, 0n)),
    nearestAway: () => b.binary('lessUnsigned', HALF - 1n, fraction),
    nearestEven: () => b.binary('lessUnsigned', HALF, b.add(fraction, b.and(whole, 1n))),
  };
  return { sign, size: b.add(whole, carries[rounding]()), applies: isWithin(b, value, LEAST_EXPONENTS[width], 63n) };
}

export function toInteger(signed: boolean, rounding: WholeRounding): ShortcutMaker {
  return (b, { from, to }, operand) => {
    const { sign, size, applies } = roundToWhole(b, from, operand, rounding);
    const fits = b.binary('lessUnsigned', size, (1n << BigInt(signed ? to - 1 : to)) - 1n);
    return {
      result: signed ? b.select(sign, b.sub(0n, size), size) : size,
      applies: all(b, signed ? [applies, fits] : [applies, fits, b.equal(sign, 0n)]),
      mayBeInexact: true,
    };
  };
}

/** `current` is the thread's rounding mode. */
export function toIntegral(rounding: WholeRounding | 'current', reportsInexact: boolean): ShortcutMaker {
  const isCurrent = rounding === 'current';
  return (b, { from: width }, operand) => {
    const { sign, size, applies } = roundToWhole(b, width, operand, isCurrent ? 'nearestEven' : rounding);
    const result = narrow(b, width, b.or(sign, b.unary('integerToDouble', size)));
    return { result, applies, mayBeInexact: isCurrent || reportsInexact };
  };
}

/** To the other width. */
export const resized: ShortcutMaker = (b, { from, to }, operand) => {
  const value = widen(b, from, operand);
  const applies = isWithin(b, value, LEAST_EXPONENTS[32], EXPONENT_LIMITS[32] - 1n);
  return { result: narrow(b, to, value), applies, mayBeInexact: to === 32 };
};
