import type { Value } from '../../micro-ops';
import { ones, type Lifter, type Lifters, type X86Builder } from '../builder';
import { Flag } from '../context';
import { FLAGS } from '../slots';
import {
  combine,
  eachHalf,
  laneOf,
  readVector,
  repeated,
  spread,
  withLane,
  writeVector,
  type Alignment,
} from './vector';

function move(alignment: Alignment): Lifter {
  return (b) => writeVector(b, 0, readVector(b, 1, alignment), alignment);
}

/** Clears the rest of a register. */
function moveLow(bits: 32 | 64): Lifter {
  return (b) => writeVector(b, 0, [b.zeroExtend(b.readLow(1), bits), 0n]);
}

/** Between registers, it keeps the other lanes. */
function moveScalar(bits: 32 | 64): Lifter {
  const merge = combine((b, left, right) => [bits === 64 ? right[0] : b.blend(left[0], ones(bits), right[0])]);
  return (b) => (b.instruction.operands.every(({ kind }) => kind === 'xmm') ? merge : moveLow(bits))(b);
}

const moveLowHalf: Lifter = (b) => writeVector(b, 0, [b.readLow(1)]);
const moveFromHighHalf: Lifter = (b) => writeVector(b, 0, [readVector(b, 1)[1]]);
const moveToHighHalf = combine((_, left, right) => [left[0], right[0]]);
const moveHighHalf: Lifter = (b) => (b.operand(0).kind === 'xmm' ? moveToHighHalf : moveFromHighHalf)(b);

/** The lane that the immediate names, of as many as the operand has. */
function namedLane(b: X86Builder, place: number, bits: number): number {
  return Number(b.immediate) % (b.operand(place).bits / bits);
}

function extract(bits: number): Lifter {
  return (b) => b.write(0, laneOf(b, readVector(b, 1), bits, namedLane(b, 1, bits)));
}

function insert(bits: number): Lifter {
  return combine((b, left, right) => withLane(b, left, bits, namedLane(b, 0, bits), right[0]));
}

const insertSingle = combine((b, left, right) => {
  const control = Number(b.immediate);
  const value = laneOf(b, right, 32, b.operand(1).kind === 'xmm' ? control >> 6 : 0);
  let result = withLane(b, left, 32, (control >> 4) & 3, value);
  for (let lane = 0; lane < 4; lane++) if ((control >> lane) & 1) result = withLane(b, result, 32, lane, 0n);
  return result;
});

/** One multiplication moves every lane's sign to the top of the half. */
function signsOf(b: X86Builder, half: Value, bits: number): Value {
  const count = 64 / bits;
  let multiplier = 0n;
  for (let lane = 0; lane < count; lane++) multiplier |= 1n << BigInt(lane * (bits - 1));
  const signs = b.and(half, repeated(bits, 1n << BigInt(bits - 1)));
  return b.shiftRight(b.binary('mul', signs, multiplier), BigInt(64 - count));
}

function moveSigns(bits: number): Lifter {
  return (b) => {
    const [low, high] = readVector(b, 1).map((half) => signsOf(b, half, bits));
    b.write(0, high === undefined ? low : b.or(low, b.shiftLeft(high, BigInt(64 / bits))));
  };
}

function widen(from: 8 | 16 | 32, to: 16 | 32 | 64, signed: boolean): Lifter {
  return (b) => {
    const source = [b.readLow(1)];
    const halves = [0, 1].map((index) => {
      let half = laneOf(b, source, (64 * from) / to, index);
      for (let bits: number = from; bits < to; bits *= 2) half = spread(b, half, bits);
      if (!signed) return half;
      const sign = repeated(to, 1n << BigInt(from - 1));
      return b.lanes('sub', to, b.xor(half, sign), sign);
    });
    writeVector(b, 0, halves);
  };
}

/** Writes back the bytes that the mask leaves out, so it can fault on them, as the architecture allows. */
function maskedStore(b: X86Builder): void {
  const [data, masks] = [readVector(b, 1), readVector(b, 2)];
  data.forEach((half, index) => {
    const address = b.addressOf(0, 8 * index);
    const old = b.load(address, 8, true);
    b.store(address, 8, b.xor(old, b.and(b.xor(old, half), b.lanes('greaterSigned', 8, 0n, masks[index]))));
  });
}

function test(b: X86Builder): void {
  const [left, right] = [readVector(b, 0), readVector(b, 1)];
  const both = b.or(b.and(left[0], right[0]), b.and(left[1], right[1]));
  const rightAlone = b.or(b.and(b.not(left[0]), right[0]), b.and(b.not(left[1]), right[1]));
  b.set(FLAGS, b.or(b.select(both, 0n, Flag.Zero), b.select(rightAlone, 0n, Flag.Carry)));
}

function all(mnemonics: string, lifter: Lifter): Lifters {
  return Object.fromEntries(mnemonics.split(' ').map((mnemonic) => [mnemonic, lifter]));
}

const WIDENINGS = { bw: [8, 16], bd: [8, 32], bq: [8, 64], wd: [16, 32], wq: [16, 64], dq: [32, 64] } as const;

/** Moves and bitwise logic. */
export const VECTOR_MOVES: Lifters = {
  ...all('movaps movapd movdqa movntps movntpd movntdq movntdqa movntq', move('aligned')),
  ...all('movups movupd movdqu lddqu', move('unaligned')),
  movd: moveLow(32),
  ...all('movq movq2dq movdq2q', moveLow(64)),
  movss: moveScalar(32),
  movsd: moveScalar(64),
  ...all('movlps movlpd', moveLowHalf),
  ...all('movhps movhpd', moveHighHalf),
  movlhps: moveToHighHalf,
  movhlps: moveFromHighHalf,
  ...all('maskmovq maskmovdqu', maskedStore),
  pextrb: extract(8),
  pextrw: extract(16),
  ...all('pextrd extractps', extract(32)),
  pextrq: extract(64),
  pinsrb: insert(8),
  pinsrw: insert(16),
  pinsrd: insert(32),
  pinsrq: insert(64),
  insertps: insertSingle,
  pmovmskb: moveSigns(8),
  movmskps: moveSigns(32),
  movmskpd: moveSigns(64),
  ...Object.fromEntries(
    Object.entries(WIDENINGS).flatMap(([suffix, [from, to]]) => [
      [`pmovzx${suffix}`, widen(from, to, false)],
      [`pmovsx${suffix}`, widen(from, to, true)],
    ]),
  ),
  ...all(
    'pand andps andpd',
    eachHalf((b, left, right) => b.and(left, right)),
  ),
  ...all(
    'pandn andnps andnpd',
    eachHalf((b, left, right) => b.and(b.not(left), right)),
  ),
  ...all(
    'por orps orpd',
    eachHalf((b, left, right) => b.or(left, right)),
  ),
  ...all(
    'pxor xorps xorpd',
    eachHalf((b, left, right) => b.xor(left, right)),
  ),
  ptest: test,
};
