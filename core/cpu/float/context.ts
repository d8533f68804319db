import type { Format } from './format';

export type Rounding = 'nearestEven' | 'nearestAway' | 'down' | 'up' | 'towardZero' | 'odd';

/** What an operation met: the five IEEE exceptions, and the facts from which architectures make their other flags. */
export const FloatFlag = {
  Invalid: 1 << 0,
  /** An operand was subnormal, and was used as it is. */
  SubnormalOperand: 1 << 1,
  DivideByZero: 1 << 2,
  Overflow: 1 << 3,
  Underflow: 1 << 4,
  Inexact: 1 << 5,
  /** A subnormal operand was taken as zero. */
  OperandFlushed: 1 << 6,
  /** A tiny result was replaced with zero. It comes with `Underflow`, and without `Inexact`. */
  ResultFlushed: 1 << 7,
  NanOperand: 1 << 8,
  /** Rounding made the magnitude larger. Not reported for arithmetic on singles and doubles. */
  RoundedUp: 1 << 9,
  /** A trapped overflow or underflow was out of range even when wrapped, and gave an infinity or a zero. */
  BeyondWrapping: 1 << 10,
} as const;

/** IEEE 754 leaves these choices to the architecture. */
export interface NanRules {
  /** The result of an invalid operation. */
  defaultNan(format: Format): bigint;
  /** Which of an operation's NaN operands, given in order, is its result. The caller makes it quiet. */
  choose(format: Format, nans: readonly bigint[]): bigint;
}

/** How to compute, and what has happened so far. */
export interface FloatContext {
  readonly rounding: Rounding;
  readonly tininess: 'beforeRounding' | 'afterRounding';
  readonly nans: NanRules;
  /** Tiny results become zeros. */
  readonly flushToZero?: boolean;
  /** Subnormal operands count as zeros. */
  readonly denormalsAreZero?: boolean;
  /** Rounds to fewer bits than the format has, within its exponent range, as the x87's precision control does. */
  readonly precision?: number;
  /**
   * The exceptions that trap. A trapped underflow is signalled even when it is exact, and a trapped overflow or
   * underflow gives the result with its exponent wrapped into range, as in IEEE 754-1985.
   */
  readonly trapped?: number;
  /** Operations add `FloatFlag`s to it. */
  flags: number;
}
