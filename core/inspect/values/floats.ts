import { instructionSetOf } from '../../architectures';
import { DOUBLE, type Exact, EXTENDED, type FloatContext, Format, HALF, round, SINGLE, unpack } from '../../cpu/float';
import { exactInteger, leadingExponent, quotient } from '../../cpu/float/exact';
import type { Architecture } from '../../support/architecture';

/* Between bits and decimal text, exactly, in formats wider than the host's too. */

const QUAD = new Format(128, 113, 15);
const BY_SIZE = new Map([HALF, SINGLE, DOUBLE, QUAD].map((format) => [format.bits / 8, format]));
/** A power of ten beyond which every format has only zero or infinity. */
const FARTHEST_POWER = 5000;

/** `digits` × 10^`power`. */
interface Decimal {
  readonly digits: bigint;
  readonly power: number;
}

export function floatFormat(size: number, extended: boolean, architecture: Architecture): Format | undefined {
  return size === 16 && extended && instructionSetOf(architecture).convention.hasExtendedFloat
    ? EXTENDED
    : BY_SIZE.get(size);
}

/** The fewest digits that give these bits back. */
export function floatText(format: Format, bits: bigint): string {
  const sign = format.isNegative(bits) ? '-' : '';
  if (format.isNan(bits)) return `${sign}nan`;
  const kind = format.classify(bits);
  if (kind === 'zero' || kind === 'infinity') return sign + (kind === 'zero' ? '0' : 'inf');
  return sign + decimalText(shortest(format, unpack(format, format.magnitude(bits))));
}

/** The nearest to a literal of C, `inf` or `nan`. Nothing for other text. */
export function parseFloatBits(format: Format, text: string): bigint | undefined {
  const [, high, low, twos] = /^0x([\da-f]*)\.?([\da-f]*)p([+-]?\d{1,6})[fl]?$/i.exec(text) ?? [];
  if (twos) return rounded(format, exactInteger(BigInt(`0x0${high}${low}`), Number(twos) - 4 * low.length));
  const literal = /^([+-]?)(?:(inf|nan)|(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?[fl]?)$/.exec(text.toLowerCase());
  if (!literal) return undefined;
  const [, sign, name, whole, fraction = '', exponent = '0'] = literal;
  if (name) return format.withSign(sign === '-', name === 'inf' ? format.infinity : format.infinity | format.quietBit);
  const digits = whole + fraction;
  const power = Math.max(-FARTHEST_POWER - digits.length, Math.min(Number(exponent) - fraction.length, FARTHEST_POWER));
  return format.withSign(sign === '-', nearest(format, { digits: BigInt(digits), power }));
}

function nearest(format: Format, { digits, power }: Decimal): bigint {
  const scale = 10n ** BigInt(Math.abs(power));
  if (power >= 0 || digits === 0n) return rounded(format, exactInteger(digits * scale));
  return rounded(format, quotient(exactInteger(digits), exactInteger(scale), format.precision));
}

function shortest(format: Format, value: Exact): Decimal {
  const bits = rounded(format, value);
  const fitAt = (power: number): Decimal | undefined =>
    neighbours(value, power).find((decimal) => nearest(format, decimal) === bits);
  // Whatever fits at one power of ten fits at each lower one, so the highest can be found by halving.
  let tooHigh = Math.ceil((leadingExponent(value) + 1) * Math.log10(2)) + 1;
  let best = neighbours(value, Math.floor(value.exponent * Math.log10(2)) - 2)[0];
  while (best.power + 1 < tooHigh) {
    const middle = (best.power + tooHigh) >> 1;
    const fit = fitAt(middle);
    if (fit) best = fit;
    else tooHigh = middle;
  }
  return best;
}

/** The multiples of a power of ten on each side of the value, the nearer first, and in a tie the even one. */
function neighbours({ significand, exponent }: Exact, power: number): Decimal[] {
  const numerator = (significand << BigInt(Math.max(exponent, 0))) * 10n ** BigInt(Math.max(-power, 0));
  const denominator = (10n ** BigInt(Math.max(power, 0))) << BigInt(Math.max(-exponent, 0));
  const below = numerator / denominator;
  const isAboveNearer = 2n * (numerator % denominator) + (below & 1n) > denominator;
  return (isAboveNearer ? [below + 1n, below] : [below, below + 1n]).map((digits) => ({ digits, power }));
}

/** With an exponent from 1e+21 up, and below 0.000001. */
function decimalText({ digits, power }: Decimal): string {
  const text = String(digits);
  const point = text.length + power;
  if (point > 21 || point < -5) {
    return `${text[0]}${text.length > 1 ? '.' : ''}${text.slice(1)}e${point > 0 ? '+' : ''}${point - 1}`;
  }
  if (power >= 0) return text + '0'.repeat(power);
  return point > 0 ? `${text.slice(0, point)}.${text.slice(point)}` : `0.${'0'.repeat(-point)}${text}`;
}

function rounded(format: Format, value: Exact): bigint {
  return round(defaultFloatContext(), format, value);
}

/** As a C program starts with. */
export function defaultFloatContext(): FloatContext {
  return {
    rounding: 'nearestEven',
    tininess: 'afterRounding',
    nans: { defaultNan: (format) => format.infinity | format.quietBit, choose: (_, [first]) => first },
    flags: 0,
  };
}
