import { choose, type Code, f64, i32, i64, type Local, select, Type, v128 } from '../../wasm/code';
import type { BinaryOp, Bits, LaneOp, UnaryOp } from '../micro-ops';

/* What the arithmetic micro-ops mean, for the interpreter and the compiler alike. Operands must be cheap to repeat. */

const { constant, add, sub, mul, and, or, shiftLeft, shiftRight, shiftRightSigned } = i64;
const low = (a: Code): Code => i64.fromUnsigned(i32.wrap(a));
const high = (a: Code): Code => shiftRight(a, constant(32));
const unlessZero = (divisor: Code, result: Code, otherwise: Code): Code =>
  choose(Type.i64, i64.isZero(divisor), otherwise, result);

/** WebAssembly leaves a NaN's bits open, and they must not depend on the host or the tier. */
const unlessNan = (double: Code, bits: Code): Code => select(f64.equal(double, double), bits, constant(-1));
const bitsOf = (double: Code, scratch: Local): Code => [
  scratch.set(f64.toBits(double)),
  unlessNan(f64.fromBits(scratch.get), scratch.get),
];
const onDoubles =
  (operation: (a: Code, b: Code) => Code) =>
  (a: Code, b: Code, scratch: Local): Code =>
    bitsOf(operation(f64.fromBits(a), f64.fromBits(b)), scratch);

/** These give a 32-bit 0 or 1. */
export const COMPARISONS = {
  equal: i64.equal,
  notEqual: i64.notEqual,
  lessUnsigned: i64.lessUnsigned,
  lessSigned: i64.lessSigned,
} as const;

export const BINARY: Record<BinaryOp, (a: Code, b: Code, scratch: Local) => Code> = {
  add,
  sub,
  mul,
  mulHighUnsigned,
  mulHighSigned: (a, b, scratch) =>
    sub(
      sub(mulHighUnsigned(a, b, scratch), and(shiftRightSigned(a, constant(63)), b)),
      and(shiftRightSigned(b, constant(63)), a),
    ),
  divUnsigned: (a, b) => unlessZero(b, i64.divUnsigned(a, b), constant(0)),
  divSigned: (a, b) =>
    unlessZero(b, choose(Type.i64, i64.equal(b, constant(-1)), sub(constant(0), a), i64.divSigned(a, b)), constant(0)),
  remUnsigned: (a, b) => unlessZero(b, i64.remUnsigned(a, b), a),
  remSigned: (a, b) => unlessZero(b, i64.remSigned(a, b), a),
  and,
  or,
  xor: i64.xor,
  shiftLeft,
  shiftRight,
  shiftRightSigned,
  rotateRight: i64.rotateRight,
  equal: (a, b) => i64.fromUnsigned(COMPARISONS.equal(a, b)),
  notEqual: (a, b) => i64.fromUnsigned(COMPARISONS.notEqual(a, b)),
  lessUnsigned: (a, b) => i64.fromUnsigned(COMPARISONS.lessUnsigned(a, b)),
  lessSigned: (a, b) => i64.fromUnsigned(COMPARISONS.lessSigned(a, b)),
  addDoubles: onDoubles(f64.add),
  subtractDoubles: onDoubles(f64.sub),
  multiplyDoubles: onDoubles(f64.mul),
  divideDoubles: onDoubles(f64.div),
};

export const UNARY: Record<UnaryOp, (a: Code, scratch: Local) => Code> = {
  leadingZeros: i64.leadingZeros,
  trailingZeros: i64.trailingZeros,
  countOnes: i64.countOnes,
  swapBytes: (a, scratch) => [
    scratch.set(swapNeighbours(a, 8, 0x00ff00ff00ff00ffn)),
    i64.rotateRight(swapNeighbours(scratch.get, 16, 0x0000ffff0000ffffn), constant(32)),
  ],
  rootOfDouble: (a, scratch) => bitsOf(f64.sqrt(f64.fromBits(a)), scratch),
  singleToDouble: (a, scratch) => bitsOf(f64.fromSingleBits(i32.wrap(a)), scratch),
  doubleToSingle: (a) => unlessNan(f64.fromBits(a), i64.fromUnsigned(f64.toSingleBits(f64.fromBits(a)))),
  integerToDouble: (a) => f64.toBits(f64.fromSigned(a)),
  doubleToInteger: (a) => f64.toSigned(f64.fromBits(a)),
};

export function extend(a: Code, bits: Bits, signed: boolean): Code {
  if (bits === 64) return a;
  if (signed) return i64.signExtend[bits](a);
  return bits === 32 ? low(a) : and(a, constant(2 ** bits - 1));
}

export function lanes(kind: LaneOp, bits: Bits, a: Code, b: Code): Code {
  if (bits === 64) return WHOLE_LANE[kind](a, b);
  return v128.lane64(v128.lanes[kind][bits](v128.splat64(a), v128.splat64(b)), 0);
}

const filled = (test: Code): Code => sub(constant(0), i64.fromUnsigned(test));

export const WHOLE_LANE: Record<LaneOp, (a: Code, b: Code) => Code> = {
  add,
  sub,
  equal: (a, b) => filled(i64.equal(a, b)),
  greaterSigned: (a, b) => filled(i64.lessSigned(b, a)),
  greaterUnsigned: (a, b) => filled(i64.lessUnsigned(b, a)),
  minSigned: (a, b) => select(i64.lessSigned(a, b), a, b),
  minUnsigned: (a, b) => select(i64.lessUnsigned(a, b), a, b),
  maxSigned: (a, b) => select(i64.lessSigned(a, b), b, a),
  maxUnsigned: (a, b) => select(i64.lessUnsigned(a, b), b, a),
};

function mulHighUnsigned(a: Code, b: Code, middle: Local): Code {
  return [
    middle.set(add(mul(high(a), low(b)), high(mul(low(a), low(b))))),
    add(add(mul(high(a), high(b)), high(middle.get)), high(add(mul(low(a), high(b)), low(middle.get)))),
  ];
}

function swapNeighbours(a: Code, bits: number, mask: bigint): Code {
  return or(shiftLeft(and(a, constant(mask)), constant(bits)), and(shiftRight(a, constant(bits)), constant(mask)));
}
