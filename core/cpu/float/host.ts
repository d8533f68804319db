import { FloatFlag, type FloatContext } from './context';
import { DOUBLE, SINGLE, type Format } from './format';

/*
 * The fast path. The host rounds to nearest even, so its answer is right whenever the operands are far enough from the
 * ends of the range that nothing overflows or underflows, and the rounding error can then be found exactly.
 * A double has more than twice a single's precision, so rounding first to one and then to the other does no harm.
 */

const doubles = new Float64Array(1);
const doubleBits = new BigUint64Array(doubles.buffer);
const singles = new Float32Array(1);
const singleBits = new Uint32Array(singles.buffer);

const SAFE_DOUBLE = 2 ** 400;
const SAFE_SINGLE = 2 ** 60;

/** NaN for a number that needs the slow path. */
export function toHost(format: Format, value: bigint): number {
  if (format === DOUBLE) {
    doubleBits[0] = value;
    return within(doubles[0], SAFE_DOUBLE);
  }
  if (format !== SINGLE) return NaN;
  singleBits[0] = Number(value);
  return within(singles[0], SAFE_SINGLE);
}

function within(value: number, limit: number): number {
  const magnitude = Math.abs(value);
  return magnitude === 0 || (magnitude < limit && magnitude * limit > 1) ? value : NaN;
}

/** Undefined if the slow path is needed. `exact` says that `result` has not been rounded yet. */
function fromHost(context: FloatContext, format: Format, result: number, exact: boolean): bigint | undefined {
  if (!Number.isFinite(result) || context.rounding !== 'nearestEven' || context.precision) return undefined;
  if (!exact || (format === SINGLE && Math.fround(result) !== result)) context.flags |= FloatFlag.Inexact;
  if (format === SINGLE) {
    singles[0] = result;
    return BigInt(singleBits[0]);
  }
  doubles[0] = result;
  return doubleBits[0];
}

/** The upper 26 bits of the significand, so that products of such parts are exact. */
function upperPart(value: number): number {
  const scaled = value * (2 ** 27 + 1);
  return scaled - (scaled - value);
}

/** Dekker's exact product. */
function isProduct(left: number, right: number, product: number): boolean {
  if (left * right !== product) return false;
  const leftHigh = upperPart(left);
  const rightHigh = upperPart(right);
  const leftLow = left - leftHigh;
  const rightLow = right - rightHigh;
  return leftHigh * rightHigh - product + leftHigh * rightLow + leftLow * rightHigh + leftLow * rightLow === 0;
}

export function hostAdd(context: FloatContext, format: Format, left: number, right: number): bigint | undefined {
  const sum = left + right;
  return fromHost(context, format, sum, sum - left === right && sum - right === left);
}

export function hostMultiply(context: FloatContext, format: Format, left: number, right: number): bigint | undefined {
  return fromHost(context, format, left * right, isProduct(left, right, left * right));
}

export function hostDivide(context: FloatContext, format: Format, left: number, right: number): bigint | undefined {
  return fromHost(context, format, left / right, isProduct(left / right, right, left));
}

export function hostSquareRoot(context: FloatContext, format: Format, value: number): bigint | undefined {
  const root = Math.sqrt(value);
  return fromHost(context, format, root, isProduct(root, root, value));
}

const LARGEST_SAFE_INTEGER = BigInt(Number.MAX_SAFE_INTEGER);

export function hostFromInteger(context: FloatContext, format: Format, value: bigint): bigint | undefined {
  if ((format !== DOUBLE && format !== SINGLE) || value > LARGEST_SAFE_INTEGER || value < -LARGEST_SAFE_INTEGER)
    return undefined;
  return fromHost(context, format, Number(value), true);
}
