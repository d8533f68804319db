import { EXTENDED, FloatFlag, invalid, round, type Exact, type FloatContext } from '../../float';
import { operate, type FloatTerm } from '../../float/arithmetic';
import { exactInteger, exactSum, inUnits, leadingExponent } from '../../float/exact';
import { encode } from '../../float/round';
import { unary } from './arithmetic';
import { fromWhole, type X87Operation, type X87Operations } from './operation';
import {
  ONE,
  arctangent,
  cosine,
  expMinusOne,
  ln2,
  log2,
  minus,
  negated,
  over,
  pi,
  scaled,
  sine,
  times,
} from './series';
import { Status } from './unit';

/** Processors call every such result inexact, even one that is not. */
function approximate(context: FloatContext, value: Exact): bigint {
  const result = round(context, EXTENDED, value);
  context.flags |= FloatFlag.Inexact;
  if (EXTENDED.classify(result) === 'subnormal') context.flags |= FloatFlag.Underflow;
  return result;
}

const infinity = (negative: boolean): bigint => EXTENDED.withSign(negative, EXTENDED.infinity);
const magnitude = (value: Exact): Exact => ({ ...value, negative: false });
const isBelow = (left: Exact, right: Exact): boolean => minus(left, right).negative;

const powerOfTwoMinusOne = unary((context, value) =>
  operate(context, EXTENDED, [value], (x) => {
    if (x.infinite) return x.negative ? fromWhole(-1n) : value;
    if (x.zero) return value;
    // The result is undefined beyond 1, where processors leave the operand as it is.
    if (isBelow(ONE, magnitude(x))) return approximate(context, x);
    if (leadingExponent(x) === 0) return approximate(context, x.negative ? exactInteger(-1n, -1) : ONE);
    return approximate(context, expMinusOne(times(x, ln2())));
  }),
);

/** Takes `st0` as x and `st1` as y, and leaves the result in the place of both. */
function ofTwo(compute: (context: FloatContext, x: FloatTerm, y: FloatTerm) => bigint): X87Operation {
  return {
    run(unit) {
      const result = operate(unit.context, EXTENDED, [unit.read(0), unit.read(1)], (x, y) =>
        compute(unit.context, x, y),
      );
      unit.deliver(1, result, 1);
    },
  };
}

/** y × log2(x). A logarithm of zero has the sign `zeroIsNegative`. */
function timesLogarithm(
  context: FloatContext,
  x: Exact,
  xIsInfinite: boolean,
  y: FloatTerm,
  zeroIsNegative: boolean,
): bigint {
  const xIsZero = x.significand === 0n;
  if (x.negative && !xIsZero) return invalid(context, EXTENDED);
  if (xIsZero || xIsInfinite) {
    if (y.zero) return invalid(context, EXTENDED);
    if (xIsZero && !y.infinite) context.flags |= FloatFlag.DivideByZero;
    return infinity(y.negative !== xIsZero);
  }
  const logarithm = log2(x);
  const logarithmIsZero = logarithm.significand === 0n;
  const negative = y.negative !== (logarithmIsZero ? zeroIsNegative : logarithm.negative);
  if (y.infinite) return logarithmIsZero ? invalid(context, EXTENDED) : infinity(negative);
  return y.zero || logarithmIsZero ? EXTENDED.withSign(negative, 0n) : approximate(context, times(y, logarithm));
}

/** The angle of the point (|x|, |y|). */
function firstQuadrantAngle(x: FloatTerm, y: FloatTerm): Exact {
  if (x.infinite && y.infinite) return scaled(pi(), -2);
  if (y.zero || x.infinite) return exactInteger(0n);
  if (x.zero || y.infinite) return scaled(pi(), -1);
  const ratio = magnitude(over(y, x));
  return leadingExponent(ratio) < 0 ? arctangent(ratio) : minus(scaled(pi(), -1), arctangent(over(ONE, ratio)));
}

const angle = ofTwo((context, x, y) => {
  const acute = firstQuadrantAngle(x, y);
  const result = { ...(x.negative ? minus(pi(), acute) : acute), negative: y.negative };
  return result.significand === 0n ? encode(EXTENDED, result) : approximate(context, result);
});

/** Processors reduce an angle by 66 bits of pi, and results near a multiple of pi show it. */
function sineAndCosine(x: Exact): [Exact, Exact] {
  if (leadingExponent(x) < -1) return [sine(x), cosine(x)];
  const unit = -65;
  const quarterTurn = inUnits(scaled(pi(), -1), unit);
  const units = inUnits(magnitude(x), unit);
  const quarters = (2n * units + quarterTurn) / (2n * quarterTurn);
  const rest = exactInteger(units - quarters * quarterTurn, unit);
  let [s, c] = [sine(rest), cosine(rest)];
  for (let turned = 0n; turned < quarters % 4n; turned++) [s, c] = [c, negated(s)];
  return [x.negative ? negated(s) : s, c];
}

type Trigonometry = (sine: Exact, cosine: Exact) => Exact;

/** With `pushed`, that result goes above the first. An angle of 2^63 or more is left alone, and C2 says so. */
function trigonometric(first: Trigonometry, pushed?: Trigonometry): X87Operation {
  return {
    run(unit) {
      const { context } = unit;
      const value = unit.read(0);
      const fits = !pushed || unit.isEmpty(-1);
      const tooLarge =
        fits && EXTENDED.classify(value) === 'normal' && EXTENDED.biasedExponent(value) >= EXTENDED.bias + 63;
      unit.setStatus(Status.C1 | Status.C2, tooLarge ? Status.C2 : 0);
      if (tooLarge) return;
      const resultOf = (pick: Trigonometry): bigint =>
        operate(context, EXTENDED, [value], (x) => {
          if (x.infinite) return invalid(context, EXTENDED);
          return x.zero ? encode(EXTENDED, pick(x, ONE)) : approximate(context, pick(...sineAndCosine(x)));
        });
      if (pushed) unit.deliverPushed(resultOf(pushed), resultOf(first));
      else unit.deliver(0, resultOf(first));
    },
  };
}

export const X87_TRANSCENDENTALS: X87Operations = {
  f2xm1: powerOfTwoMinusOne,
  fyl2x: ofTwo((context, x, y) => timesLogarithm(context, x, x.infinite, y, false)),
  fyl2xp1: ofTwo((context, x, y) => timesLogarithm(context, exactSum(x, ONE), x.infinite, y, x.negative)),
  fpatan: angle,
  fsin: trigonometric((s) => s),
  fcos: trigonometric((_, c) => c),
  fsincos: trigonometric(
    (s) => s,
    (_, c) => c,
  ),
  fptan: trigonometric(over, () => ONE),
};
