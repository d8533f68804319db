import { FloatFlag, type FloatContext } from './context';
import { acceptOperand, exactProduct, exactSum, quotient, root, unpack, type Exact } from './exact';
import type { Format } from './format';
import { hostAdd, hostDivide, hostMultiply, hostSquareRoot, toHost } from './host';
import { invalid, propagateNan } from './nans';
import { round } from './round';

export type BinaryOperation = (context: FloatContext, format: Format, left: bigint, right: bigint) => bigint;

/** An operand that is not a NaN. */
export interface FloatTerm extends Exact {
  readonly infinite: boolean;
  readonly zero: boolean;
}

/** Deals with subnormal and NaN operands, and leaves the rest to `compute`. */
export function operate(
  context: FloatContext,
  format: Format,
  operands: readonly bigint[],
  compute: (...terms: FloatTerm[]) => bigint,
): bigint {
  const values = operands.map((operand) => acceptOperand(context, format, operand));
  return propagateNan(context, format, values) ?? compute(...values.map((value) => termOf(format, value)));
}

function termOf(format: Format, value: bigint): FloatTerm {
  const { negative, significand, exponent } = unpack(format, value);
  return {
    negative,
    significand,
    exponent,
    infinite: format.magnitude(value) === format.infinity,
    zero: significand === 0n,
  };
}

/** Undefined for zero times infinity. */
function productOf(left: FloatTerm, right: FloatTerm): FloatTerm | undefined {
  const infinite = left.infinite || right.infinite;
  const zero = left.zero || right.zero;
  const { negative, significand, exponent } = exactProduct(left, right);
  return infinite && zero ? undefined : { negative, significand, exponent, infinite, zero };
}

function roundTerm(context: FloatContext, format: Format, term: FloatTerm): bigint {
  return term.infinite ? format.withSign(term.negative, format.infinity) : round(context, format, term);
}

function roundSum(context: FloatContext, format: Format, left: FloatTerm, right: FloatTerm, scale = 0): bigint {
  const opposite = left.negative !== right.negative;
  if (left.infinite && right.infinite && opposite) return invalid(context, format);
  if (left.infinite || right.infinite) return roundTerm(context, format, left.infinite ? left : right);
  const { negative, significand, exponent } = exactSum(left, right);
  if (significand === 0n) return format.withSign(opposite ? context.rounding === 'down' : left.negative, 0n);
  return round(context, format, { negative, significand, exponent: exponent + scale });
}

export const add: BinaryOperation = (context, format, left, right) =>
  hostAdd(context, format, toHost(format, left), toHost(format, right)) ??
  operate(context, format, [left, right], (x, y) => roundSum(context, format, x, y));

export const subtract: BinaryOperation = (context, format, left, right) =>
  hostAdd(context, format, toHost(format, left), -toHost(format, right)) ??
  operate(context, format, [left, right], (x, y) => roundSum(context, format, x, { ...y, negative: !y.negative }));

export const multiply: BinaryOperation = (context, format, left, right) =>
  hostMultiply(context, format, toHost(format, left), toHost(format, right)) ??
  operate(context, format, [left, right], (x, y) => {
    const product = productOf(x, y);
    return product ? roundTerm(context, format, product) : invalid(context, format);
  });

export const divide: BinaryOperation = (context, format, left, right) =>
  hostDivide(context, format, toHost(format, left), toHost(format, right)) ??
  operate(context, format, [left, right], (x, y) => {
    const negative = x.negative !== y.negative;
    if ((x.infinite && y.infinite) || (x.zero && y.zero)) return invalid(context, format);
    if (y.zero && !x.infinite) context.flags |= FloatFlag.DivideByZero;
    if (x.infinite || y.zero) return format.withSign(negative, format.infinity);
    return y.infinite ? format.withSign(negative, 0n) : round(context, format, quotient(x, y, format.precision));
  });

export function squareRoot(context: FloatContext, format: Format, value: bigint): bigint {
  return (
    hostSquareRoot(context, format, toHost(format, value)) ??
    operate(context, format, [value], (x) => {
      if (x.negative && !x.zero) return invalid(context, format);
      return x.zero || x.infinite ? roundTerm(context, format, x) : round(context, format, root(x, format.precision));
    })
  );
}

/**
 * (`addend` + `left` × `right`) × 2^`scale`, rounded once. NaNs are offered to the architecture in that order.
 * Zero times infinity is invalid even when the addend is a quiet NaN.
 */
export function fusedMultiplyAdd(
  context: FloatContext,
  format: Format,
  addend: bigint,
  left: bigint,
  right: bigint,
  scale = 0,
): bigint {
  const fused = (z: FloatTerm, x: FloatTerm, y: FloatTerm): bigint => {
    const product = productOf(x, y);
    return product ? roundSum(context, format, z, product, scale) : invalid(context, format);
  };
  if (format.classify(addend) === 'quietNan' && !format.isNan(left) && !format.isNan(right)) {
    return operate(context, format, [left, right], (x, y) =>
      productOf(x, y) ? propagateNan(context, format, [addend])! : invalid(context, format),
    );
  }
  return operate(context, format, [addend, left, right], fused);
}

export type Ordering = 'less' | 'equal' | 'greater' | 'unordered';

/** A `signalling` comparison is invalid on quiet NaNs too. */
export function compare(
  context: FloatContext,
  format: Format,
  left: bigint,
  right: bigint,
  signalling: boolean,
): Ordering {
  let difference: number | bigint = toHost(format, left) - toHost(format, right);
  if (Number.isNaN(difference)) {
    const values = [left, right].map((operand) => acceptOperand(context, format, operand));
    if (propagateNan(context, format, values) !== undefined) {
      if (signalling) context.flags |= FloatFlag.Invalid;
      return 'unordered';
    }
    const { negative, significand } = exactSum(unpack(format, values[0]), unpack(format, values[1] ^ format.signBit));
    difference = negative ? -significand : significand;
  }
  return difference < 0 ? 'less' : difference > 0 ? 'greater' : 'equal';
}
