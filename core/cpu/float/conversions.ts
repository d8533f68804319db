import { operate } from './arithmetic';
import { FloatFlag, type FloatContext, type Rounding } from './context';
import { acceptOperand, exactInteger, inUnits, unpack } from './exact';
import type { Format } from './format';
import { hostFromInteger } from './host';
import { invalid, movePayload, propagateNan } from './nans';
import { encode, round, roundToUnit } from './round';

export function convert(context: FloatContext, from: Format, to: Format, value: bigint): bigint {
  switch (from.classify(value)) {
    case 'unsupported':
      return invalid(context, to);
    case 'infinity':
      return movePayload(from, to, value);
    case 'signallingNan':
    case 'quietNan':
      if (from.isSignalling(value)) context.flags |= FloatFlag.Invalid;
      return propagateNan(context, to, [movePayload(from, to, value) | to.quietBit])!;
    default:
      return round(context, to, unpack(from, acceptOperand(context, from, value)));
  }
}

/** Converts `value` / 2^`fractionBits`. The value may be negative. */
export function fromInteger(context: FloatContext, format: Format, value: bigint, fractionBits = 0): bigint {
  const fast = fractionBits === 0 ? hostFromInteger(context, format, value) : undefined;
  return fast ?? round(context, format, exactInteger(value, -fractionBits));
}

export interface IntegerType {
  readonly bits: number;
  readonly signed: boolean;
  /** For a fixed-point number. */
  readonly fractionBits?: number;
}

/** The result may be negative. It is invalid to convert a NaN, which gives 0, or what is out of range, which saturates. */
export function toInteger(
  context: FloatContext,
  format: Format,
  value: bigint,
  type: IntegerType,
  rounding = context.rounding,
): bigint {
  const limit = 1n << BigInt(type.signed ? type.bits - 1 : type.bits);
  const least = type.signed ? -limit : 0n;
  if (format.isNan(value)) {
    context.flags |= FloatFlag.Invalid | FloatFlag.NanOperand;
    return 0n;
  }
  const unit = -(type.fractionBits ?? 0);
  const rounded = roundToUnit(unpack(format, acceptOperand(context, format, value)), unit, rounding);
  const result = inUnits(rounded, unit);
  if (result < least || result >= limit || format.magnitude(value) === format.infinity) {
    context.flags |= FloatFlag.Invalid;
    return rounded.negative ? least : limit - 1n;
  }
  context.flags |= rounded.flags;
  return result;
}

export function roundToIntegral(
  context: FloatContext,
  format: Format,
  value: bigint,
  rounding: Rounding,
  signalsInexact: boolean,
): bigint {
  return operate(context, format, [value], (term) => {
    if (term.infinite || term.exponent >= 0) return value;
    const rounded = roundToUnit(term, 0, rounding);
    if (signalsInexact) context.flags |= rounded.flags;
    return encode(format, rounded);
  });
}
