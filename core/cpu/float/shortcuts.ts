import type { InstructionBuilder, Operand } from '../instruction-builder';
import type { BinaryOp, Value } from '../micro-ops';
import type { Ordering } from './arithmetic';

/*
 * Scalar arithmetic in micro-ops, for the common case. Operands far from the ends of the range can raise nothing but
 * Inexact, and that flag is sticky: once a thread has it, the host's result is all that there is to know.
 * Singles are worked on as doubles, which have more than twice their precision, so the second rounding does no harm.
 */

export type Width = 32 | 64;

export interface Shortcut {
  readonly result: Value;
  /** Whether the operands allow it. */
  readonly applies: Value;
  /** It also needs rounding to nearest, and an Inexact flag that is set already and does not trap. */
  readonly mayBeInexact: boolean;
}

/** Takes the width of its float, and operands with any bits above theirs. */
export type ShortcutMaker = (b: InstructionBuilder, width: Width, ...operands: Operand[]) => Shortcut;

const BIAS = 1023n;
/** No product, quotient or rounding error of numbers within 2 to these powers overflows or underflows. */
const SAFE_EXPONENTS = { 32: 60n, 64: 400n } as const;
const SIGN = 1n << 63n;
/** 2^27 + 1, which splits a significand in two. */
const SPLITTER = 0x41a0_0000_0200_0000n;

const widen = (b: InstructionBuilder, width: Width, value: Operand): Value =>
  width === 64 ? b.value(value) : b.unary('singleToDouble', value);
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
  return (b, width, ...operands) => {
    const doubles = operands.map((operand) => widen(b, width, operand));
    const [result, ...conditions] = compute(b, width, ...doubles);
    conditions.push(...doubles.map((value) => isWithin(b, value, -SAFE_EXPONENTS[width], SAFE_EXPONENTS[width])));
    const applies = conditions.reduce((all, one) => b.and(all, one));
    return { result: narrow(b, width, result), applies, mayBeInexact: true };
  };
}

const plain = (kind: BinaryOp): ShortcutMaker => onDoubles((b, _, x, y) => [b.binary(kind, x, y)]);

export const sum = plain('addDoubles');
export const difference = plain('subtractDoubles');
export const product = plain('multiplyDoubles');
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

/** Gives the one of `results` that says how the two operands compare. */
export function comparison(results: Readonly<Record<Ordering, bigint>>): ShortcutMaker {
  return (b, width, ...operands) => {
    const { result, applies } = difference(b, width, ...operands);
    const gap = b.shiftLeft(result, BigInt(64 - width));
    const unequal = b.select(b.binary('lessSigned', gap, 0n), results.less, results.greater);
    return { result: b.select(isZero(b, gap), results.equal, unequal), applies, mayBeInexact: false };
  };
}

export function fromSigned(bits: Width): ShortcutMaker {
  return (b, width, operand) => {
    const integer = b.signExtend(operand, bits);
    const applies = b.binary('lessUnsigned', b.add(integer, 1n << 53n), 1n << 54n);
    return { result: narrow(b, width, b.unary('integerToDouble', integer)), applies, mayBeInexact: width === 32 };
  };
}

/** Rounds toward zero. */
export function toSigned(bits: Width): ShortcutMaker {
  return (b, width, operand) => {
    const value = widen(b, width, operand);
    const applies = isWithin(b, value, -SAFE_EXPONENTS[width], BigInt(bits - 1));
    return { result: b.zeroExtend(b.unary('doubleToInteger', value), bits), applies, mayBeInexact: true };
  };
}

/** To the other width. */
export const resized: ShortcutMaker = (b, width, operand) => {
  const value = widen(b, width, operand);
  const applies = isWithin(b, value, -SAFE_EXPONENTS[32], SAFE_EXPONENTS[32]);
  return { result: width === 32 ? value : narrow(b, 32, value), applies, mayBeInexact: width === 64 };
};
