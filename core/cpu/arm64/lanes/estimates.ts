import {
  acceptOperand,
  FloatFlag,
  fromInteger,
  fusedMultiplyAdd,
  invalid,
  propagateNan,
  round,
  unpack,
} from '../../float';
import { ones } from '../field';
import type { LaneFunction } from './compute';
import { isZeroTimesInfinity, negated } from './float';
import type { LaneUnit } from './unit';

/* The architecture fixes both estimates to the bit. Each takes a number of 512ths and gives a number of 256ths. */

function reciprocalOf(fraction: number): bigint {
  return BigInt((Math.floor(2 ** 19 / (2 * fraction + 1)) + 1) >> 1);
}

function reciprocalRootOf(fraction: number): bigint {
  const middle = fraction < 256 ? 2 * fraction + 1 : 2 * (fraction | 1);
  return BigInt(Math.ceil(Math.sqrt(2 ** 28 / middle)) >> 1);
}

export const unsignedReciprocal: LaneFunction = (_, n) => (n >> 31n ? reciprocalOf(Number(n >> 23n)) << 23n : -1n);
export const unsignedReciprocalRoot: LaneFunction = (_, n) =>
  n >> 30n ? reciprocalRootOf(Number(n >> 23n)) << 23n : -1n;

/** Deals with NaNs and zeros, which both estimates treat alike. */
function estimate(compute: (unit: LaneUnit, value: bigint) => bigint): LaneFunction {
  return (unit, n) => {
    const { format } = unit;
    const value = acceptOperand(unit, format, n);
    if (format.magnitude(value) !== 0n) return propagateNan(unit, format, [value]) ?? compute(unit, value);
    unit.flags |= FloatFlag.DivideByZero;
    return value | format.infinity;
  };
}

/** A finite number's top nine bits, and the exponent of the first. */
function normalize({ format }: LaneUnit, value: bigint): { top: number; leading: number } {
  const { significand, exponent } = unpack(format, value);
  const length = significand.toString(2).length;
  return { top: Number(significand >> BigInt(length - 9)), leading: exponent + length - 1 };
}

export const reciprocal = estimate((unit, value) => {
  const { format } = unit;
  const negative = format.isNegative(value);
  if (format.magnitude(value) === format.infinity) return format.withSign(negative, 0n);
  const { top, leading } = normalize(unit, value);
  return round(unit, format, { negative, significand: reciprocalOf(top), exponent: -leading - 9 });
});

export const reciprocalRoot = estimate((unit, value) => {
  const { format } = unit;
  if (format.isNegative(value)) return invalid(unit, format);
  if (value === format.infinity) return 0n;
  const { top, leading } = normalize(unit, value);
  const significand = reciprocalRootOf(leading & 1 ? top : top >> 1);
  return round(unit, format, { negative: false, significand, exponent: ((-1 - leading) >> 1) - 8 });
});

export const reciprocalExponent: LaneFunction = (unit, n) => {
  const { format } = unit;
  const nan = propagateNan(unit, format, [acceptOperand(unit, format, n)]);
  const flipped = Number(ones(format.exponentBits)) - Math.max(format.biasedExponent(n), 1);
  return nan ?? format.pack(format.isNegative(n), flipped, 0n);
};

/** The Newton-Raphson step (`constant` - n × m) / 2^`halvings`, in which zero times infinity is zero. */
function step(constant: bigint, halvings: number): LaneFunction {
  return (unit, n, m) =>
    isZeroTimesInfinity(unit, n, m)
      ? fromInteger(unit, unit.format, constant, halvings)
      : fusedMultiplyAdd(unit, unit.format, fromInteger(unit, unit.format, constant), negated(unit, n), m, -halvings);
}

export const reciprocalStep = step(2n, 0);
export const reciprocalRootStep = step(3n, 1);
