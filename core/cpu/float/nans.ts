import { FloatFlag, type FloatContext } from './context';
import type { Format } from './format';

export function invalid(context: FloatContext, format: Format): bigint {
  context.flags |= FloatFlag.Invalid;
  return context.nans.defaultNan(format);
}

/** The result of an operation with these operands, if one of them is a NaN. */
export function propagateNan(context: FloatContext, format: Format, operands: readonly bigint[]): bigint | undefined {
  const nans = operands.filter((operand) => format.isNan(operand));
  if (nans.length === 0) return undefined;
  context.flags |= FloatFlag.NanOperand;
  if (nans.some((nan) => format.classify(nan) === 'unsupported')) return invalid(context, format);
  if (nans.some((nan) => format.isSignalling(nan))) context.flags |= FloatFlag.Invalid;
  return context.nans.choose(format, nans) | format.quietBit;
}

/** Keeps the sign and the top of the payload, the quiet bit too, of a NaN or an infinity. */
export function movePayload(from: Format, to: Format, value: bigint): bigint {
  const payload = (value & (from.leadingBit - 1n)) << BigInt(to.precision - from.precision);
  return to.withSign(from.isNegative(value), to.infinity | payload);
}
