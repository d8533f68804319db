import { DOUBLE } from '../../float';
import { converted, exactly, type Field } from '../field';
import { type FormOperand, operand } from '../form';
import { formatOf } from '../lanes/unit';

/** Eight bits hold a sign, an exponent from -3 to 4, and four bits of fraction. */
function expand(stored: number, bits: number): bigint {
  const format = formatOf(bits);
  const exponent = (((stored >> 4) & 7) ^ 4) - 3;
  return format.pack(stored >= 0x80, format.bias + exponent, BigInt(stored & 15) << BigInt(format.precision - 5));
}

function compress(double: bigint): bigint | undefined {
  const bits = BigInt.asUintN(DOUBLE.bits, double);
  const stored = ((bits >> 56n) & 0x80n) | ((bits >> 48n) & 0x7fn);
  return expand(Number(stored), 64) === bits ? stored : undefined;
}

export function floatImmediate(stored: Field, bits: 32 | 64): FormOperand<bigint> {
  const expected = 'plus or minus 16/16 to 31/16, times a power of two from 1/8 to 16';
  const value = converted(stored, expected, compress, (eight) => expand(Number(eight), 64));
  return operand([{ kind: 'float', value, bits }], (word) => expand(Number(stored.decode(word)), bits));
}

export const FLOAT_ZERO = operand([{ kind: 'float', value: { ...exactly(0), expected: '#0.0' }, bits: 32 }], () => 0n);
