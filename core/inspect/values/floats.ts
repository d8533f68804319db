import { convert, DOUBLE, EXTENDED, type FloatContext, Format, HALF, SINGLE } from '../../cpu/float';
import { floatFromBits, floatToBits } from '../../image/dwarf/operand';
import type { Architecture } from '../../support/architecture';

const QUAD = new Format(128, 113, 15);
const BY_SIZE = new Map([HALF, SINGLE, DOUBLE, QUAD].map((format) => [format.bits / 8, format]));
const DOUBLE_DIGITS = 17;

export function floatFormat(size: number, extended: boolean, architecture: Architecture): Format | undefined {
  return size === 16 && extended && architecture === 'x86-64' ? EXTENDED : BY_SIZE.get(size);
}

/** The fewest digits that give these bits back. A `long double` is rounded to a `double` first. */
export function floatText(format: Format, bits: bigint): string {
  const value = floatFromBits(convert(nearest(), format, DOUBLE, bits), 8);
  const sign = format.isNegative(bits) ? '-' : '';
  if (!Number.isFinite(value) || value === 0) return sign + (value === 0 ? '0' : Number.isNaN(value) ? 'nan' : 'inf');
  for (let digits = 1; digits < DOUBLE_DIGITS && format.bits < DOUBLE.bits; digits++) {
    const shorter = Number(value.toPrecision(digits));
    if (floatBits(format, shorter) === bits) return String(shorter);
  }
  return String(value);
}

export function floatBits(format: Format, value: number): bigint {
  return convert(nearest(), DOUBLE, format, floatToBits(value, 8));
}

function nearest(): FloatContext {
  return {
    rounding: 'nearestEven',
    tininess: 'afterRounding',
    nans: { defaultNan: (format) => format.infinity | format.quietBit, choose: (_, [first]) => first },
    flags: 0,
  };
}
