import { FloatFlag, type Format, type Ordering, type Rounding } from '../float';
import { Flag } from './context';

/* What SSE and the x87 have in common. Their six exception bits are the low six `FloatFlag`s. */

export const EXCEPTIONS = 0x3f;
/** The exceptions that are found before a result is worked out. */
export const OPERAND_EXCEPTIONS = FloatFlag.Invalid | FloatFlag.SubnormalOperand | FloatFlag.DivideByZero;

/** By the two bits of a rounding control. */
export const ROUNDINGS = ['nearestEven', 'down', 'up', 'towardZero'] as const satisfies Rounding[];

/** The default NaN. */
export function indefinite(format: Format): bigint {
  return format.signBit | format.infinity | format.quietBit;
}

/** The exception bits for one operation's `FloatFlag`s. */
export function exceptionsOf(flags: number): number {
  const outranked =
    flags & (FloatFlag.NanOperand | FloatFlag.Invalid | FloatFlag.DivideByZero) ? FloatFlag.SubnormalOperand : 0;
  return (flags & EXCEPTIONS & ~outranked) | (flags & FloatFlag.ResultFlushed ? FloatFlag.Inexact : 0);
}

/** What a failed conversion to an integer gives. */
export function integerIndefinite(bits: number): bigint {
  return 1n << BigInt(bits - 1);
}

export const ORDERING_FLAGS: Readonly<Record<Ordering, bigint>> = {
  less: Flag.Carry,
  equal: Flag.Zero,
  greater: 0n,
  unordered: Flag.Zero | Flag.Parity | Flag.Carry,
};
