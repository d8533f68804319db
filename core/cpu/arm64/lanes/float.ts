import {
  acceptOperand,
  add,
  type BinaryOperation,
  compare,
  convert,
  divide,
  type FloatContext,
  FloatFlag,
  type Format,
  fromInteger,
  fusedMultiplyAdd,
  HALF,
  multiply,
  type Ordering,
  propagateNan,
  round,
  type Rounding,
  roundToIntegral,
  squareRoot,
  subtract,
  toInteger,
  unpack,
} from '../../float';
import { ones, replicate } from '../field';
import { eachHalf, eachLane, type LaneFunction, type Traits, type VectorLift } from './compute';
import { formatOf, type Unit } from './unit';

export const FLOAT: Traits = { status: true };

export function eachFloat(compute: LaneFunction): VectorLift {
  return eachLane(compute, FLOAT);
}

/* These two only touch the sign bit, even of a NaN. */
export const absolute = eachHalf((b, bits, n) => b.and(n, replicate(ones(bits - 1), bits)));
export const negate = eachHalf((b, bits, n) => b.xor(n, ~replicate(ones(bits - 1), bits)));

function binary(operation: BinaryOperation): LaneFunction {
  return (unit, n, m) => operation(unit, unit.format, n, m);
}

export const [sum, difference, product, quotient] = [add, subtract, multiply, divide].map(binary);
export const root: LaneFunction = (unit, n) => squareRoot(unit, unit.format, n);

export function negated({ format }: Unit, value: bigint): bigint {
  return value ^ format.signBit;
}

export const multiplyAdd: LaneFunction = (unit, n, m, addend) => fusedMultiplyAdd(unit, unit.format, addend, n, m);
export const multiplySubtract: LaneFunction = (unit, n, m, addend) => multiplyAdd(unit, negated(unit, n), m, addend);

function extreme(wanted: 'greater' | 'less'): LaneFunction {
  return (unit, n, m) => {
    const { format } = unit;
    const [x, y] = [acceptOperand(unit, format, n), acceptOperand(unit, format, m)];
    const nan = propagateNan(unit, format, [x, y]);
    if (nan !== undefined) return nan;
    const order = compare(unit, format, x, y, false);
    // Equal numbers differ only where they are zeros, and then the negative one is the lesser.
    if (order === 'equal') return wanted === 'greater' ? x & y : x | y;
    return order === wanted ? x : y;
  };
}

/** A lone quiet NaN loses to any number. */
function extremeNumber(wanted: 'greater' | 'less'): LaneFunction {
  const choose = extreme(wanted);
  return (unit, n, m) => {
    const { format } = unit;
    const loser = format.withSign(wanted === 'greater', format.infinity);
    const [nIsQuiet, mIsQuiet] = [n, m].map((value) => format.classify(value) === 'quietNan');
    return choose(unit, nIsQuiet && !mIsQuiet ? loser : n, mIsQuiet && !nIsQuiet ? loser : m);
  };
}

export const [maximum, minimum] = [extreme('greater'), extreme('less')];
export const [maximumNumber, minimumNumber] = [extremeNumber('greater'), extremeNumber('less')];

/** All ones if the operands are in one of these orders. Only a test for equality is quiet about NaNs. */
export function comparison(...orders: Ordering[]): LaneFunction {
  const signalling = orders.some((order) => order !== 'equal');
  return (unit, n, m = 0n) => (orders.includes(compare(unit, unit.format, n, m, signalling)) ? -1n : 0n);
}

export function isZeroTimesInfinity(unit: Unit, n: bigint, m: bigint): boolean {
  const classes = [n, m].map((value) => unit.format.classify(acceptOperand(unit, unit.format, value)));
  return classes.includes('zero') && classes.includes('infinity');
}

/** As `product`, except that zero times infinity is two. */
export const extendedProduct: LaneFunction = (unit, n, m) =>
  isZeroTimesInfinity(unit, n, m)
    ? fromInteger(unit, unit.format, 2n) | ((n ^ m) & unit.format.signBit)
    : product(unit, n, m);

/** The letter that ends `frint` and `fcvt` mnemonics, and the rounding that it stands for. */
export const ROUNDINGS = {
  n: 'nearestEven',
  p: 'up',
  m: 'down',
  z: 'towardZero',
  a: 'nearestAway',
} as const satisfies Record<string, Rounding>;

/** `frintx` and `frinti` round as FPCR says, and `frintx` alone reports that it was inexact. */
export function integral(letter: keyof typeof ROUNDINGS | 'x' | 'i'): LaneFunction {
  const rounding = letter === 'x' || letter === 'i' ? undefined : ROUNDINGS[letter];
  return (unit, n) => roundToIntegral(unit, unit.format, n, rounding ?? unit.rounding, letter === 'x');
}

/** A second source, if there is one, gives the number of fraction bits. So it does for `fromFixed`. */
export function toFixed(signed: boolean, rounding: Rounding): LaneFunction {
  return (unit, n, fraction = 0n) =>
    toInteger(unit, unit.format, n, { bits: unit.bits, signed, fractionBits: Number(fraction) }, rounding);
}

export function fromFixed(signed: boolean): LaneFunction {
  return (unit, n, fraction = 0n) =>
    fromInteger(unit, formatOf(unit.bits), signed ? BigInt.asIntN(unit.sourceBits, n) : n, Number(fraction));
}

/* The alternative half-precision format has no infinity or NaN: its top exponent holds ordinary numbers. */
const HALF_EXPONENT_STEP = HALF.leadingBit;

function fromAlternativeHalf(context: FloatContext, to: Format, value: bigint): bigint {
  if (HALF.magnitude(value) < HALF.infinity) return convert(context, HALF, to, value);
  const halved = unpack(HALF, value - HALF_EXPONENT_STEP);
  return round(context, to, { ...halved, exponent: halved.exponent + 1 });
}

function toAlternativeHalf(context: FloatContext, from: Format, value: bigint): bigint {
  if (from.biasedExponent(value) <= from.bias) return convert(context, from, HALF, value);
  const exact = unpack(from, value);
  const attempt = { ...context, flags: 0 };
  const halved = round(attempt, HALF, { ...exact, exponent: exact.exponent - 1 });
  const overflows = (attempt.flags & FloatFlag.Overflow) !== 0;
  context.flags |= overflows ? FloatFlag.Invalid : attempt.flags;
  if (!overflows) return halved + HALF_EXPONENT_STEP;
  return HALF.withSign(exact.negative, from.isNan(value) ? 0n : ones(15));
}

/** Between precisions. Flushing to zero does not apply to half precision. */
export function converted(rounding?: Rounding): LaneFunction {
  return (unit, n) => {
    const [from, to] = [unit.format, formatOf(unit.bits)];
    const context: FloatContext = {
      rounding: rounding ?? unit.rounding,
      tininess: unit.tininess,
      nans: unit.nans,
      denormalsAreZero: unit.denormalsAreZero && from !== HALF,
      flushToZero: unit.flushToZero && to !== HALF,
      flags: 0,
    };
    let result: bigint;
    if (unit.alternativeHalf && from === HALF) result = fromAlternativeHalf(context, to, n);
    else if (unit.alternativeHalf && to === HALF) result = toAlternativeHalf(context, from, n);
    else result = convert(context, from, to, n);
    unit.flags |= context.flags;
    return result;
  };
}
