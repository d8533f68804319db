import { FloatFlag, type FloatContext, type Rounding } from './context';
import { bitLength, leadingExponent, type Exact } from './exact';
import type { Format } from './format';

export interface Rounded extends Exact {
  /** `Inexact` and `RoundedUp`, where they apply. */
  readonly flags: number;
}

function roundsUp(rounding: Rounding, negative: boolean, odd: boolean, rest: bigint, half: bigint): boolean {
  switch (rounding) {
    case 'nearestEven':
      return rest > half || (rest === half && odd);
    case 'nearestAway':
      return rest >= half;
    case 'down':
      return negative;
    case 'up':
      return !negative;
    case 'towardZero':
      return false;
    case 'odd':
      return !odd;
  }
}

/** Rounds to a multiple of 2^`unit`. */
export function roundToUnit({ negative, significand, exponent }: Exact, unit: number, rounding: Rounding): Rounded {
  const dropped = BigInt(unit - exponent);
  const kept = significand >> dropped;
  const rest = dropped > 0n ? significand - (kept << dropped) : 0n;
  if (rest === 0n) return { negative, significand: kept, exponent: unit, flags: 0 };
  const up = roundsUp(rounding, negative, (kept & 1n) === 1n, rest, 1n << (dropped - 1n));
  const flags = up ? FloatFlag.Inexact | FloatFlag.RoundedUp : FloatFlag.Inexact;
  return { negative, significand: up ? kept + 1n : kept, exponent: unit, flags };
}

/** Encodes a number that the format holds exactly. */
export function encode(format: Format, { negative, significand, exponent }: Exact): bigint {
  if (significand === 0n) return format.withSign(negative, 0n);
  const leading = exponent + bitLength(significand) - 1;
  const unit = Math.max(leading, format.minExponent) - (format.precision - 1);
  return format.pack(negative, Math.max(leading + format.bias, 0), significand << BigInt(exponent - unit));
}

/** The one place where results lose precision, overflow and underflow. */
export function round(context: FloatContext, format: Format, value: Exact): bigint {
  if (value.significand === 0n) return encode(format, value);
  const fractionBits = (context.precision ?? format.precision) - 1;
  const leading = leadingExponent(value);
  const rounded = roundToUnit(value, leading - fractionBits, context.rounding);
  const roundedLeading = leading + Number(rounded.significand >> BigInt(fractionBits + 1));

  const overflows = roundedLeading > format.bias;
  const tiny = (context.tininess === 'beforeRounding' ? leading : roundedLeading) < format.minExponent;
  if (!overflows && !tiny) {
    context.flags |= rounded.flags;
    return encode(format, rounded);
  }

  const exception = overflows ? FloatFlag.Overflow : FloatFlag.Underflow;
  if ((context.trapped ?? 0) & exception) {
    context.flags |= exception | rounded.flags;
    return wrapped(context, format, rounded, overflows);
  }
  return overflows
    ? overflowed(context, format, value.negative, fractionBits)
    : underflowed(context, format, value, fractionBits);
}

function overflowed(context: FloatContext, format: Format, negative: boolean, fractionBits: number): bigint {
  context.flags |= FloatFlag.Overflow | FloatFlag.Inexact;
  if (roundsUp(context.rounding, negative, true, 1n, 0n)) {
    context.flags |= FloatFlag.RoundedUp;
    return format.withSign(negative, format.infinity);
  }
  return encode(format, {
    negative,
    significand: (2n << BigInt(fractionBits)) - 1n,
    exponent: format.bias - fractionBits,
  });
}

function underflowed(context: FloatContext, format: Format, value: Exact, fractionBits: number): bigint {
  if (context.flushToZero) {
    context.flags |= FloatFlag.Underflow | FloatFlag.ResultFlushed;
    return format.withSign(value.negative, 0n);
  }
  const rounded = roundToUnit(value, format.minExponent - fractionBits, context.rounding);
  if (rounded.flags) context.flags |= rounded.flags | FloatFlag.Underflow;
  return encode(format, rounded);
}

function wrapped(context: FloatContext, format: Format, value: Exact, overflows: boolean): bigint {
  const wrap = 3 * 2 ** (format.exponentBits - 2);
  const result = { ...value, exponent: value.exponent + (overflows ? -wrap : wrap) };
  const leading = leadingExponent(result);
  if (leading >= format.minExponent && leading <= format.bias) return encode(format, result);
  context.flags |= FloatFlag.BeyondWrapping | (overflows ? FloatFlag.RoundedUp : 0);
  return format.withSign(value.negative, overflows ? format.infinity : 0n);
}
