/** A binary floating-point format. A number in it is its bits, as an unsigned bigint. */
export class Format {
  readonly bias: number;
  /** The exponent of the smallest normal number. The largest one's is `bias`. */
  readonly minExponent: number;
  readonly signBit: bigint;
  /** The significand's leading bit, which only the x87's format stores. */
  readonly leadingBit: bigint;
  readonly quietBit: bigint;
  readonly infinity: bigint;
  /** Where the exponent field starts. */
  readonly exponentShift: bigint;

  constructor(
    readonly bits: number,
    /** Bits of significand, with the leading one. */
    readonly precision: number,
    readonly exponentBits: number,
  ) {
    this.bias = 2 ** (exponentBits - 1) - 1;
    this.minExponent = 1 - this.bias;
    this.signBit = 1n << BigInt(bits - 1);
    this.leadingBit = 1n << BigInt(precision - 1);
    this.quietBit = this.leadingBit >> 1n;
    this.exponentShift = BigInt(bits - 1 - exponentBits);
    this.infinity = this.pack(false, 2 * this.bias + 1, this.leadingBit);
  }

  pack(negative: boolean, biasedExponent: number, significand: bigint): bigint {
    const stored = BigInt.asUintN(Number(this.exponentShift), significand);
    return this.withSign(negative, (BigInt(biasedExponent) << this.exponentShift) | stored);
  }

  withSign(negative: boolean, magnitude: bigint): bigint {
    return negative ? magnitude | this.signBit : magnitude;
  }

  isNegative(value: bigint): boolean {
    return value >= this.signBit;
  }

  magnitude(value: bigint): bigint {
    return value & (this.signBit - 1n);
  }

  biasedExponent(value: bigint): number {
    return Number(this.magnitude(value) >> this.exponentShift);
  }

  classify(value: bigint): FloatClass {
    const magnitude = this.magnitude(value);
    if (magnitude === 0n) return 'zero';
    if (magnitude >> this.exponentShift === 0n) return 'subnormal';
    if (this.exponentShift === BigInt(this.precision) && !(value & this.leadingBit)) return 'unsupported';
    if (magnitude < this.infinity) return 'normal';
    if (magnitude === this.infinity) return 'infinity';
    return value & this.quietBit ? 'quietNan' : 'signallingNan';
  }

  /** An unsupported encoding counts as a signalling NaN. */
  isNan(value: bigint): boolean {
    const kind = this.classify(value);
    return kind === 'quietNan' || kind === 'signallingNan' || kind === 'unsupported';
  }

  isSignalling(value: bigint): boolean {
    const kind = this.classify(value);
    return kind === 'signallingNan' || kind === 'unsupported';
  }
}

/** `unsupported` is an x87 number with an exponent but no leading bit. */
export type FloatClass = 'zero' | 'subnormal' | 'normal' | 'infinity' | 'quietNan' | 'signallingNan' | 'unsupported';

export const HALF = new Format(16, 11, 5);
export const SINGLE = new Format(32, 24, 8);
export const DOUBLE = new Format(64, 53, 11);
export const EXTENDED = new Format(80, 64, 15);
