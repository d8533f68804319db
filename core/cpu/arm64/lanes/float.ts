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
import * as shortcuts from '../../float/shortcuts';
import { ones, replicate } from '../field';
import { FPCR_SLOT, FPSR_SLOT } from '../slots';
import { eachHalf, eachLane, type LaneFunction, type Traits, type VectorLift } from './compute';
import { formatOf, type LaneUnit } from './unit';

export const FLOAT: Traits = { status: true };

/** A lane function that may have a shortcut for the common case. */
export type FloatFunction = LaneFunction & { readonly shortcut?: shortcuts.ShortcutMaker };

export function withShortcut(compute: LaneFunction, shortcut: shortcuts.ShortcutMaker): FloatFunction {
  return Object.assign((unit: LaneUnit, ...lanes: bigint[]) => compute(unit, ...lanes), { shortcut });
}

const ROUNDING_MODE = 3n << 22n;
const INEXACT = 1n << 4n;

export function eachFloat(compute: FloatFunction, { accumulates }: Pick<Traits, 'accumulates'> = {}): VectorLift {
  const general = eachLane(compute, { ...FLOAT, accumulates });
  const { shortcut: make } = compute;
  if (!make) return general;
  return (b, destination, ...given) => {
    const layout = { count: destination.count, from: given[0].bits, to: destination.bits };
    const sources = (accumulates ? [...given, destination] : given).map((source) => source.get());
    const shortcut = shortcuts.inLanes(b, make, layout, sources);
    if (shortcut) {
      const { result, applies, mayBeInexact } = shortcut;
      const settings = b.or(b.and(b.get(FPCR_SLOT), ROUNDING_MODE), b.and(b.get(FPSR_SLOT), INEXACT));
      b.finishWithIf(mayBeInexact ? b.and(applies, b.equal(settings, INEXACT)) : applies, () =>
        destination.set(result),
      );
    }
    general(b, destination, ...given);
  };
}

/* These two only touch the sign bit, even of a NaN. */
export const absolute = eachHalf((b, bits, n) => b.and(n, replicate(ones(bits - 1), bits)));
export const negate = eachHalf((b, bits, n) => b.xor(n, ~replicate(ones(bits - 1), bits)));

function binary(operation: BinaryOperation, shortcut: shortcuts.ShortcutMaker): FloatFunction {
  return withShortcut((unit, n, m) => operation(unit, unit.format, n, m), shortcut);
}

export const sum = binary(add, shortcuts.sum);
export const difference = binary(subtract, shortcuts.difference);
export const product = binary(multiply, shortcuts.product);
export const quotient = binary(divide, shortcuts.quotient);
export const root = withShortcut((unit, n) => squareRoot(unit, unit.format, n), shortcuts.root);

export function negated({ format }: LaneUnit, value: bigint): bigint {
  return value ^ format.signBit;
}

export function fused(negatesProduct: boolean, negatesAddend: boolean): FloatFunction {
  return withShortcut(
    (unit, n, m, a) =>
      fusedMultiplyAdd(
        unit,
        unit.format,
        negatesAddend ? negated(unit, a) : a,
        negatesProduct ? negated(unit, n) : n,
        m,
      ),
    (b, widths, n, m, a) => {
      const sign = 1n << BigInt(widths.from - 1);
      return shortcuts.fused(b, widths, negatesProduct ? b.xor(n, sign) : n, m, negatesAddend ? b.xor(a, sign) : a);
    },
  );
}

export const multiplyAdd = fused(false, false);
export const multiplySubtract = fused(true, false);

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

const [GREATER, LESSER] = [shortcuts.extreme('greater', 'bySign'), shortcuts.extreme('less', 'bySign')];
export const maximum = withShortcut(extreme('greater'), GREATER);
export const minimum = withShortcut(extreme('less'), LESSER);
export const maximumNumber = withShortcut(extremeNumber('greater'), GREATER);
export const minimumNumber = withShortcut(extremeNumber('less'), LESSER);

/** All ones if the operands are in one of these orders. Only a test for equality is quiet about NaNs. */
export function comparison(...orders: Ordering[]): FloatFunction {
  const signalling = orders.some((order) => order !== 'equal');
  const maskFor = (order: Ordering): bigint => (orders.includes(order) ? -1n : 0n);
  return withShortcut(
    (unit, n, m = 0n) => maskFor(compare(unit, unit.format, n, m, signalling)),
    shortcuts.comparison(maskFor),
  );
}

export function isZeroTimesInfinity(unit: LaneUnit, n: bigint, m: bigint): boolean {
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
export function integral(letter: keyof typeof ROUNDINGS | 'x' | 'i'): FloatFunction {
  const rounding = letter === 'x' || letter === 'i' ? undefined : ROUNDINGS[letter];
  return withShortcut(
    (unit, n) => roundToIntegral(unit, unit.format, n, rounding ?? unit.rounding, letter === 'x'),
    shortcuts.toIntegral(rounding ?? 'current', letter === 'x'),
  );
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

export function toWhole(signed: boolean, rounding: shortcuts.WholeRounding): FloatFunction {
  return withShortcut(toFixed(signed, rounding), shortcuts.toInteger(signed, rounding));
}

export function fromWhole(signed: boolean): FloatFunction {
  return withShortcut(fromFixed(signed), shortcuts.fromInteger(signed));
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

export const resized = withShortcut(converted(), shortcuts.resized);
