import { FloatFlag, type FloatContext } from './context';
import type { Format } from './format';

/** Plus or minus `significand` × 2^`exponent`, with no bound on either. */
export interface Exact {
  readonly negative: boolean;
  readonly significand: bigint;
  readonly exponent: number;
}

export function bitLength(value: bigint): number {
  const digits = value.toString(16);
  return 4 * (digits.length - 1) + 32 - Math.clz32(parseInt(digits[0], 16));
}

/** The floor of the base-2 logarithm of a non-zero number's magnitude. */
export function leadingExponent({ significand, exponent }: Exact): number {
  return exponent + bitLength(significand) - 1;
}

/** An infinity comes out larger than every finite number. */
export function unpack(format: Format, value: bigint): Exact {
  const biased = format.biasedExponent(value);
  const stored = BigInt.asUintN(Number(format.exponentShift), value);
  return {
    negative: format.isNegative(value),
    significand: biased ? stored | format.leadingBit : stored,
    exponent: Math.max(biased, 1) - format.bias - (format.precision - 1),
  };
}

/** An operand as operations see it: a subnormal one is noted, or flushed to zero. */
export function acceptOperand(context: FloatContext, format: Format, value: bigint): bigint {
  if (format.classify(value) !== 'subnormal') return value;
  context.flags |= context.denormalsAreZero ? FloatFlag.OperandFlushed : FloatFlag.SubnormalOperand;
  return context.denormalsAreZero ? value & format.signBit : value;
}

export function exactInteger(value: bigint, exponent = 0): Exact {
  return { negative: value < 0n, significand: value < 0n ? -value : value, exponent };
}

/** The number as a signed multiple of 2^`unit`, cut toward zero. */
export function inUnits({ negative, significand, exponent }: Exact, unit: number): bigint {
  const magnitude = significand << BigInt(exponent - unit);
  return negative ? -magnitude : magnitude;
}

/** A sum of zero is positive. */
export function exactSum(left: Exact, right: Exact): Exact {
  if (left.significand === 0n && right.significand !== 0n) return right;
  if (right.significand === 0n && left.significand !== 0n) return left;
  const unit = Math.min(left.exponent, right.exponent);
  return exactInteger(inUnits(left, unit) + inUnits(right, unit), unit);
}

export function exactProduct(left: Exact, right: Exact): Exact {
  return {
    negative: left.negative !== right.negative,
    significand: left.significand * right.significand,
    exponent: left.exponent + right.exponent,
  };
}

/** Appends a bit that says whether anything was cut off, which is all that rounding needs to know of the rest. */
function withStickyBit(negative: boolean, significand: bigint, exponent: number, inexact: boolean): Exact {
  return { negative, significand: (significand << 1n) | BigInt(inexact), exponent: exponent - 1 };
}

/** Good for rounding to `precision` bits or fewer. The divisor is not zero. */
export function quotient(dividend: Exact, divisor: Exact, precision: number): Exact {
  const shift = Math.max(0, precision + 2 + bitLength(divisor.significand) - bitLength(dividend.significand));
  const scaled = dividend.significand << BigInt(shift);
  const whole = scaled / divisor.significand;
  const exponent = dividend.exponent - divisor.exponent - shift;
  return withStickyBit(dividend.negative !== divisor.negative, whole, exponent, whole * divisor.significand !== scaled);
}

/** Good for rounding to `precision` bits or fewer. The number is above zero. */
export function root({ significand, exponent }: Exact, precision: number): Exact {
  const shift = 2 * (precision + 2) + (exponent & 1);
  const scaled = significand << BigInt(shift);
  // Newton's method, from above.
  let whole = 1n << BigInt((bitLength(scaled) + 1) >> 1);
  for (let next; (next = (whole + scaled / whole) >> 1n) < whole;) whole = next;
  return withStickyBit(false, whole, (exponent - shift) / 2, whole * whole !== scaled);
}
