import {
  bitLength,
  exactInteger,
  exactProduct,
  exactSum,
  leadingExponent,
  quotient,
  type Exact,
} from '../../float/exact';

/* Elementary functions, on numbers with about twice the x87's precision. */

const PRECISION = 128;

const whole = (value: number): Exact => exactInteger(BigInt(value));
export const ONE = whole(1);

/** Sets the last bit when it cuts, so that an inexact number never looks exact. */
function trim(value: Exact): Exact {
  const excess = bitLength(value.significand) - PRECISION;
  if (excess <= 0) return value;
  const kept = value.significand >> BigInt(excess);
  const sticky = BigInt(kept << BigInt(excess) !== value.significand);
  return { negative: value.negative, significand: kept | sticky, exponent: value.exponent + excess };
}

export const negated = (value: Exact): Exact => ({ ...value, negative: !value.negative });
export const scaled = (value: Exact, power: number): Exact => ({ ...value, exponent: value.exponent + power });
export const plus = (left: Exact, right: Exact): Exact => trim(exactSum(left, right));
export const minus = (left: Exact, right: Exact): Exact => plus(left, negated(right));
export const times = (left: Exact, right: Exact): Exact => trim(exactProduct(left, right));
export const over = (left: Exact, right: Exact): Exact => trim(quotient(left, right, PRECISION));

/** Sums a series whose term `n` is the one before times `factor` and the fraction `ratio(n)`. */
function series(first: Exact, factor: Exact, ratio: (n: number) => [number, number]): Exact {
  let [sum, term] = [first, first];
  for (let n = 1; term.significand !== 0n && leadingExponent(term) > leadingExponent(sum) - PRECISION; n++) {
    const [numerator, denominator] = ratio(n);
    term = over(times(times(term, factor), whole(numerator)), whole(denominator));
    sum = plus(sum, term);
  }
  return sum;
}

/** e^x - 1, for x of about 1 or less. */
export function expMinusOne(x: Exact): Exact {
  return series(x, x, (n) => [1, n + 1]);
}

/** ln(1 + x), for x between -1/2 and 1. */
function lnOnePlus(x: Exact): Exact {
  const z = over(x, plus(x, whole(2)));
  return scaled(
    series(z, times(z, z), (n) => [2 * n - 1, 2 * n + 1]),
    1,
  );
}

/** For x above 0. Exact for a power of two. */
export function log2(x: Exact): Exact {
  // Brings x between 2/3 and 4/3, so that no digits cancel when it is near 1.
  const power = leadingExponent(times(x, whole(3))) - 1;
  return plus(whole(power), over(lnOnePlus(minus(scaled(x, -power), ONE)), ln2()));
}

/** Euler's series, for x between -1 and 1. */
export function arctangent(x: Exact): Exact {
  const first = over(x, plus(ONE, times(x, x)));
  return series(first, times(first, x), (n) => [2 * n, 2 * n + 1]);
}

export function sine(x: Exact): Exact {
  return series(x, times(x, x), (n) => [-1, 2 * n * (2 * n + 1)]);
}

export function cosine(x: Exact): Exact {
  return series(ONE, times(x, x), (n) => [-1, 2 * n * (2 * n - 1)]);
}

function once(compute: () => Exact): () => Exact {
  let value: Exact | undefined;
  return () => (value ??= compute());
}

export const pi = once(() => scaled(arctangent(ONE), 2));
export const ln2 = once(() => lnOnePlus(ONE));
export const ln10 = once(() => times(log2(whole(10)), ln2()));
