import type { Bits, LaneOp, Value } from '../../micro-ops';
import { ones, type Lifter, type Lifters, type X86Builder } from '../builder';
import { byLanes, groups, saturate, signed, unsigned, type LaneType } from './lane-helper';
import { combine, eachHalf, laneByLane, repeated } from './vector';

const LANE_BITS: Readonly<Record<string, Bits>> = { b: 8, w: 16, d: 32, q: 64 };

/** The instructions that are `prefix` and one of these letters for the lanes' width. */
function family(prefix: string, letters: string, lifterOf: (bits: Bits, mnemonic: string) => Lifter): Lifters {
  return Object.fromEntries(
    Array.from(letters, (letter) => [prefix + letter, lifterOf(LANE_BITS[letter], prefix + letter)]),
  );
}

function inLanes(kind: LaneOp): (bits: Bits) => Lifter {
  return (bits) => eachHalf((b, left, right) => b.lanes(kind, bits, left, right));
}

function negatives(b: X86Builder, bits: Bits, half: Value): Value {
  return b.lanes('greaterSigned', bits, 0n, half);
}

/** Negates the lanes that `mask` fills. */
function negate(b: X86Builder, bits: Bits, half: Value, mask: Value): Value {
  return b.lanes('sub', bits, b.xor(half, mask), mask);
}

function shift(direction: 'left' | 'right' | 'rightSigned'): (bits: Bits) => Lifter {
  return (bits) =>
    combine((b, halves, [count]) => {
      // The bits of each lane that stay inside it; none if the count is too large.
      const lane =
        direction === 'left' ? b.and(b.shiftLeft(ones(bits), count), ones(bits)) : b.shiftRight(ones(bits), count);
      const kept = b.select(
        b.binary('lessUnsigned', count, BigInt(bits)),
        b.binary('mul', lane, repeated(bits, 1n)),
        0n,
      );
      return halves.map((half) => {
        const shifted = b.and(direction === 'left' ? b.shiftLeft(half, count) : b.shiftRight(half, count), kept);
        return direction === 'rightSigned' ? b.or(shifted, b.and(negatives(b, bits, half), b.not(kept))) : shifted;
      });
    });
}

type Arithmetic = (left: bigint, right: bigint) => bigint;

const add: Arithmetic = (left, right) => left + right;
const subtract: Arithmetic = (left, right) => left - right;
const multiply: Arithmetic = (left, right) => left * right;
const distance: Arithmetic = (left, right) => (left > right ? left - right : right - left);
const sum = (lanes: readonly bigint[]): bigint => lanes.reduce(add);

function zip(left: readonly bigint[], right: readonly bigint[], operation: Arithmetic): bigint[] {
  return left.map((lane, index) => operation(lane, right[index]));
}

function eachLane(name: string, type: LaneType, operation: Arithmetic): Lifter {
  return byLanes(name, type, type.bits, (left, right) => zip(left, right, operation));
}

function saturating(type: LaneType, operation: Arithmetic): Arithmetic {
  return (left, right) => saturate(operation(left, right), type);
}

function horizontal(name: string, bits: number, operation: Arithmetic): Lifter {
  return byLanes(name, signed(bits), bits, (left, right) =>
    groups([...left, ...right], 2, ([even, odd]) => operation(even, odd)),
  );
}

function pack(name: string, to: LaneType): Lifter {
  return byLanes(name, signed(2 * to.bits), to.bits, (left, right) =>
    [...left, ...right].map((lane) => saturate(lane, to)),
  );
}

export const VECTOR_INTEGER: Lifters = {
  ...family('padd', 'bwdq', inLanes('add')),
  ...family('psub', 'bwdq', inLanes('sub')),
  ...family('pcmpeq', 'bwdq', inLanes('equal')),
  ...family('pcmpgt', 'bwdq', inLanes('greaterSigned')),
  ...family('pmins', 'bwd', inLanes('minSigned')),
  ...family('pminu', 'bwd', inLanes('minUnsigned')),
  ...family('pmaxs', 'bwd', inLanes('maxSigned')),
  ...family('pmaxu', 'bwd', inLanes('maxUnsigned')),
  ...family('psll', 'wdq', shift('left')),
  ...family('psrl', 'wdq', shift('right')),
  ...family('psra', 'wd', shift('rightSigned')),
  ...family('pabs', 'bwd', (bits) => eachHalf((b, _, half) => negate(b, bits, half, negatives(b, bits, half)))),
  ...family('psign', 'bwd', (bits) =>
    eachHalf((b, half, signs) =>
      b.and(negate(b, bits, half, negatives(b, bits, signs)), b.not(b.lanes('equal', bits, signs, 0n))),
    ),
  ),
  ...family('paddus', 'bw', (bits) =>
    eachHalf((b, left, right) => b.lanes('add', bits, left, b.lanes('minUnsigned', bits, right, b.not(left)))),
  ),
  ...family('psubus', 'bw', (bits) =>
    eachHalf((b, left, right) => b.lanes('sub', bits, left, b.lanes('minUnsigned', bits, right, left))),
  ),
  ...family('padds', 'bw', (bits, name) => eachLane(name, signed(bits), saturating(signed(bits), add))),
  ...family('psubs', 'bw', (bits, name) => eachLane(name, signed(bits), saturating(signed(bits), subtract))),
  ...family('pavg', 'bw', (bits, name) => eachLane(name, unsigned(bits), (left, right) => (left + right + 1n) >> 1n)),
  ...family('phadd', 'wd', (bits, name) => horizontal(name, bits, add)),
  ...family('phsub', 'wd', (bits, name) => horizontal(name, bits, subtract)),
  phaddsw: horizontal('phaddsw', 16, saturating(signed(16), add)),
  phsubsw: horizontal('phsubsw', 16, saturating(signed(16), subtract)),
  ...family('pmull', 'wd', (bits) => laneByLane(bits, (b, left, right) => b.binary('mul', left, right))),
  pmulhw: eachLane('pmulhw', signed(16), (left, right) => (left * right) >> 16n),
  pmulhuw: eachLane('pmulhuw', unsigned(16), (left, right) => (left * right) >> 16n),
  pmulhrsw: eachLane('pmulhrsw', signed(16), (left, right) => (left * right + 0x4000n) >> 15n),
  pmuludq: eachHalf((b, left, right) => b.binary('mul', b.zeroExtend(left, 32), b.zeroExtend(right, 32))),
  pmuldq: eachHalf((b, left, right) => b.binary('mul', b.signExtend(left, 32), b.signExtend(right, 32))),
  pmaddwd: byLanes('pmaddwd', signed(16), 32, (left, right) => groups(zip(left, right, multiply), 2, sum)),
  pmaddubsw: byLanes('pmaddubsw', signed(8), 16, (left, right) => {
    const products = zip(left, right, (byte, factor) => BigInt.asUintN(8, byte) * factor);
    return groups(products, 2, (pair) => saturate(sum(pair), signed(16)));
  }),
  psadbw: byLanes('psadbw', unsigned(8), 64, (left, right) => groups(zip(left, right, distance), 8, sum)),
  mpsadbw: byLanes('mpsadbw', unsigned(8), 16, (left, right, control) => {
    const block = right.slice(4 * (control & 3)).slice(0, 4);
    return Array.from({ length: 8 }, (_, index) => sum(zip(block, left.slice((control & 4) + index), distance)));
  }),
  phminposuw: byLanes('phminposuw', unsigned(16), 16, (_, lanes) => {
    const least = lanes.reduce((best, lane) => (lane < best ? lane : best));
    return [least, BigInt(lanes.indexOf(least))];
  }),
  packsswb: pack('packsswb', signed(8)),
  packuswb: pack('packuswb', unsigned(8)),
  packssdw: pack('packssdw', signed(16)),
  packusdw: pack('packusdw', unsigned(16)),
};
