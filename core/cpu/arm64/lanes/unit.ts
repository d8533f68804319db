import {
  DOUBLE,
  type FloatContext,
  FloatFlag,
  type Format,
  HALF,
  type NanRules,
  type Rounding,
  SINGLE,
} from '../../float';
import { ones } from '../field';

const ROUNDING_MODES: readonly Rounding[] = ['nearestEven', 'up', 'down', 'towardZero'];
const FLUSH_TO_ZERO = 1 << 24;
const DEFAULT_NAN = 1 << 25;
const ALTERNATIVE_HALF = 1 << 26;
const SATURATED = 1 << 27;

/** Each flag's bit in FPSR. */
const STATUS_BITS = [
  [FloatFlag.Invalid, 1 << 0],
  [FloatFlag.DivideByZero, 1 << 1],
  [FloatFlag.Overflow, 1 << 2],
  [FloatFlag.Underflow, 1 << 3],
  [FloatFlag.Inexact, 1 << 4],
  [FloatFlag.OperandFlushed, 1 << 7],
];

const defaultNan = (format: Format): bigint => format.infinity | format.quietBit;
const DEFAULT_NANS: NanRules = { defaultNan, choose: defaultNan };
const PROPAGATED_NANS: NanRules = {
  defaultNan,
  choose: (format, nans) => nans.find((nan) => format.isSignalling(nan)) ?? nans[0],
};

export function formatOf(bits: number): Format {
  return bits === 64 ? DOUBLE : bits === 32 ? SINGLE : HALF;
}

/** What one instruction's lanes share: their widths, the settings in FPCR, and the flags that they raise. */
export class LaneUnit implements FloatContext {
  readonly rounding: Rounding;
  readonly tininess = 'beforeRounding';
  readonly nans: NanRules;
  readonly flushToZero: boolean;
  readonly denormalsAreZero: boolean;
  readonly alternativeHalf: boolean;
  flags = 0;
  private saturated = false;

  constructor(
    /** The width of a result lane. */
    readonly bits: number,
    /** The width of a lane of the first source. */
    readonly sourceBits: number,
    fpcr: number,
  ) {
    this.rounding = ROUNDING_MODES[(fpcr >> 22) & 3];
    this.nans = fpcr & DEFAULT_NAN ? DEFAULT_NANS : PROPAGATED_NANS;
    this.flushToZero = this.denormalsAreZero = (fpcr & FLUSH_TO_ZERO) !== 0;
    this.alternativeHalf = (fpcr & ALTERNATIVE_HALF) !== 0;
  }

  /** The format of the first source. */
  get format(): Format {
    return formatOf(this.sourceBits);
  }

  /** The nearest value that a result lane can hold. */
  saturate(value: bigint, signed: boolean): bigint {
    const highest = ones(signed ? this.bits - 1 : this.bits);
    const lowest = signed ? ~highest : 0n;
    if (value >= lowest && value <= highest) return value;
    this.saturated = true;
    return value < lowest ? lowest : highest;
  }

  /** The bits to add to FPSR. */
  status(): bigint {
    let bits = this.saturated ? SATURATED : 0;
    for (const [flag, bit] of STATUS_BITS) if (this.flags & flag) bits |= bit;
    return BigInt(bits);
  }
}
