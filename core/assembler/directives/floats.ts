import { littleEndian } from '../bytes';
import type { Quota } from '../limits';
import { fieldError, type OperandField } from '../source/operands';

export interface FloatFormat {
  readonly exponentBits: number;
  /** The bits stored after the exponent. */
  readonly fractionBits: number;
  /** The x87 format stores the leading 1. */
  readonly explicitOne?: boolean;
}

export const HALF: FloatFormat = { exponentBits: 5, fractionBits: 10 };
export const SINGLE: FloatFormat = { exponentBits: 8, fractionBits: 23 };
export const DOUBLE: FloatFormat = { exponentBits: 11, fractionBits: 52 };
export const EXTENDED: FloatFormat = { exponentBits: 15, fractionBits: 64, explicitOne: true };

const DECIMAL = /^(?:0[fdr])?([-+]?) *(?:(inf|infinity|q?nan)|(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([-+]?\d+))?)$/i;
const LONGEST = 1000;
const WIDEST_EXPONENT = 6000;

/** Rounds the exact decimal value once: going by way of a double would round twice, and cannot reach 80 bits. */
export function floatBytes(field: OperandField, format: FloatFormat, allowance: Quota): Uint8Array {
  const match = field.text.length <= LONGEST && DECIMAL.exec(field.text);
  if (!match) throw fieldError(field, 'Expected a decimal number, such as `1.5` or `2e-3`');
  const [, sign, special, whole, fraction = '', exponent = '0'] = match;
  const fractionBits = BigInt(format.fractionBits);
  const infinity = ((1n << BigInt(format.exponentBits)) - 1n) << fractionBits;
  let bits: bigint;
  if (special) {
    const one = format.explicitOne ? 1n << (fractionBits - 1n) : 0n;
    bits = infinity | (/nan/i.test(special) ? (1n << fractionBits) - 1n : one);
  } else {
    const power = Math.max(-WIDEST_EXPONENT, Math.min(WIDEST_EXPONENT, Number(exponent) - fraction.length));
    // The arithmetic is on numbers of that many digits.
    allowance.spend(Math.abs(power));
    bits = round(
      BigInt(whole + fraction) * 10n ** BigInt(Math.max(0, power)),
      10n ** BigInt(Math.max(0, -power)),
      format,
    );
    if (bits >= infinity) throw fieldError(field, 'This number is too large for its format');
  }
  const width = format.exponentBits + format.fractionBits;
  return littleEndian(sign === '-' ? bits | (1n << BigInt(width)) : bits, (width + 1) / 8);
}

function round(numerator: bigint, denominator: bigint, format: FloatFormat): bigint {
  if (numerator === 0n) return 0n;
  const precision = format.fractionBits - (format.explicitOne ? 1 : 0);
  const bias = 2 ** (format.exponentBits - 1) - 1;
  const scaled = (shift: number): bigint => (numerator << BigInt(shift)) / denominator;
  let exponent = numerator.toString(2).length - denominator.toString(2).length;
  if (scaled(-exponent) === 0n) exponent--;
  exponent = Math.max(exponent, 1 - bias);
  // GNU `as` rounds a tie away from zero.
  let significand = (scaled(precision - exponent + 1) + 1n) >> 1n;
  const one = 1n << BigInt(precision);
  if (significand >= 2n * one) [significand, exponent] = [one, exponent + 1];
  if (significand < one) return significand;
  return (
    (BigInt(exponent + bias) << BigInt(format.fractionBits)) | (format.explicitOne ? significand : significand - one)
  );
}
