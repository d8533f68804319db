import type { InstructionBuilder, Operand } from '../../instruction-builder';
import type { LaneOp } from '../../micro-ops';
import { packEvenLanes } from '../bit-tricks';
import { exactly } from '../field';
import { type Form, instruction } from '../form';
import {
  acrossLanes,
  combinePairs,
  computed,
  eachHalf,
  eachLane,
  type LaneFunction,
  type VectorLift,
} from '../lanes/compute';
import { immediate } from '../operands/immediates';
import {
  arrangement,
  arrangements,
  BELOW_64,
  BELOW_64_AND_SCALARS,
  SIGNEDNESSES,
  U,
  VECTORS,
  VECTORS_AND_D,
  VECTORS_AND_SCALARS,
} from './arrangements';
import {
  againstZero,
  mixed,
  opcodeFor,
  reduction,
  same,
  threeDifferent,
  threeSame,
  twoRegisters,
  unary,
} from './patterns';

const sum: LaneFunction = (_, n, m) => n + m;
const difference: LaneFunction = (_, n, m) => n - m;
const magnitude = (value: bigint): bigint => (value < 0n ? -value : value);
const distance: LaneFunction = (_, n, m, old = 0n) => old + magnitude(n - m);

function laneOp(kind: LaneOp): VectorLift {
  return eachHalf((b, bits, n, m = 0n) => b.lanes(kind, bits, n, m));
}

/** C libraries' string routines spend their time in these, so they are spelled out in micro-ops. */
function pairwiseOp(kind: LaneOp): VectorLift {
  return (b, d, ...sources) => {
    const { bits } = d;
    const combine = (half: Operand): Operand =>
      packEvenLanes(b, b.lanes(kind, bits, half, b.shiftRight(half, BigInt(bits))), bits);
    const halves = sources.flatMap((source) => source.get());
    const results: Operand[] = [];
    for (let index = 0; index < halves.length; index += 2) {
      const [low, high] = halves.slice(index);
      results.push(bits === 64 ? b.lanes(kind, bits, low, high) : b.or(combine(low), b.shiftLeft(combine(high), 32n)));
    }
    d.set(results);
  };
}

function acrossOp(kind: LaneOp): VectorLift {
  return (b, d, n) => {
    let value = n.get().reduce((low, high) => b.lanes(kind, d.bits, low, high));
    for (let width = 32; width >= d.bits; width /= 2) {
      value = b.lanes(kind, d.bits, value, b.shiftRight(value, BigInt(width)));
    }
    d.set([value]);
  };
}

function* comparisons(): Iterable<Form> {
  const reversed = (kind: LaneOp): VectorLift => eachHalf((b, bits, n, m = 0n) => b.lanes(kind, bits, m, n));
  const not = (b: InstructionBuilder, ...lanes: Parameters<InstructionBuilder['lanes']>): Operand =>
    b.not(b.lanes(...lanes));
  const atLeast = (kind: LaneOp): VectorLift => eachHalf((b, bits, n, m = 0n) => not(b, kind, bits, m, n));
  const withZero = againstZero(immediate(exactly(0)));

  yield* same('cmgt', threeSame(0x06), VECTORS_AND_D, laneOp('greaterSigned'));
  yield* same('cmhi', threeSame(0x06) | U, VECTORS_AND_D, laneOp('greaterUnsigned'));
  yield* same('cmge', threeSame(0x07), VECTORS_AND_D, atLeast('greaterSigned'));
  yield* same('cmhs', threeSame(0x07) | U, VECTORS_AND_D, atLeast('greaterUnsigned'));
  yield* same(
    'cmtst',
    threeSame(0x11),
    VECTORS_AND_D,
    eachHalf((b, bits, n, m) => not(b, 'equal', bits, b.and(n, m), 0n)),
  );
  yield* same('cmeq', threeSame(0x11) | U, VECTORS_AND_D, laneOp('equal'));
  yield* withZero('cmgt', twoRegisters(0x08), VECTORS_AND_D, laneOp('greaterSigned'));
  yield* withZero('cmge', twoRegisters(0x08) | U, VECTORS_AND_D, atLeast('greaterSigned'));
  yield* withZero('cmeq', twoRegisters(0x09), VECTORS_AND_D, laneOp('equal'));
  yield* withZero(
    'cmle',
    twoRegisters(0x09) | U,
    VECTORS_AND_D,
    eachHalf((b, bits, n) => not(b, 'greaterSigned', bits, n, 0n)),
  );
  yield* withZero('cmlt', twoRegisters(0x0a), VECTORS_AND_D, reversed('greaterSigned'));
}

const REDUCIBLE = arrangements('8b 16b 4h 8h 4s');

function reduce(mnemonic: string, opcode: number, widening: 1 | 2, lift: VectorLift): Form[] {
  return REDUCIBLE.map((shape) =>
    instruction(mnemonic, opcodeFor(opcode, shape), [arrangement(shape.bits * widening).Vd, shape.Vn], lift),
  );
}

function addPairsLong(mnemonic: string, opcode: number, signed: boolean, accumulates: boolean): Form[] {
  const lift = computed(
    (unit, [n, old]) => combinePairs(unit, n, sum).map((lane, index) => lane + (old?.[index] ?? 0n)),
    {
      signed,
      accumulates,
    },
  );
  return BELOW_64.map((shape) =>
    instruction(mnemonic, opcodeFor(opcode, shape), [arrangement(shape.bits * 2, shape.count / 2).Vd, shape.Vn], lift),
  );
}

const long = mixed('wide', 'narrow', 'narrow');
const wide = mixed('wide', 'wide', 'narrow');
const narrowing = mixed('narrow', 'wide');

function* signedAndUnsigned({ sign, signed, u }: (typeof SIGNEDNESSES)[number]): Iterable<Form> {
  const plain = (compute: LaneFunction): VectorLift => eachLane(compute, { signed });
  const saturating = (compute: LaneFunction): VectorLift =>
    eachLane((unit, ...lanes) => unit.saturate(compute(unit, ...lanes), signed), { signed, status: true });
  const accumulatedDistance = eachLane(distance, { signed, accumulates: true });

  yield* same(
    `${sign}hadd`,
    threeSame(0x00) | u,
    BELOW_64,
    plain((_, n, m) => (n + m) >> 1n),
  );
  yield* same(
    `${sign}rhadd`,
    threeSame(0x02) | u,
    BELOW_64,
    plain((_, n, m) => (n + m + 1n) >> 1n),
  );
  yield* same(
    `${sign}hsub`,
    threeSame(0x04) | u,
    BELOW_64,
    plain((_, n, m) => (n - m) >> 1n),
  );
  yield* same(`${sign}qadd`, threeSame(0x01) | u, VECTORS_AND_SCALARS, saturating(sum));
  yield* same(`${sign}qsub`, threeSame(0x05) | u, VECTORS_AND_SCALARS, saturating(difference));
  yield* same(`${sign}abd`, threeSame(0x0e) | u, BELOW_64, plain(distance));
  yield* same(`${sign}aba`, threeSame(0x0f) | u, BELOW_64, accumulatedDistance);
  for (const [code, name] of (['max', 'min'] as const).entries()) {
    const kind = `${name}${signed ? 'Signed' : 'Unsigned'}` as const;
    yield* same(sign + name, threeSame(0x0c + code) | u, BELOW_64, laneOp(kind));
    yield* same(`${sign + name}p`, threeSame(0x14 + code) | u, BELOW_64, pairwiseOp(kind));
    yield* reduce(`${sign + name}v`, reduction(0x0a + 0x10 * code) | u, 1, acrossOp(kind));
  }

  yield* long(`${sign}addl`, threeDifferent(0) | u, BELOW_64, plain(sum));
  yield* wide(`${sign}addw`, threeDifferent(1) | u, BELOW_64, plain(sum));
  yield* long(`${sign}subl`, threeDifferent(2) | u, BELOW_64, plain(difference));
  yield* wide(`${sign}subw`, threeDifferent(3) | u, BELOW_64, plain(difference));
  yield* long(`${sign}abal`, threeDifferent(5) | u, BELOW_64, accumulatedDistance);
  yield* long(`${sign}abdl`, threeDifferent(7) | u, BELOW_64, plain(distance));
  yield* addPairsLong(`${sign}addlp`, twoRegisters(0x02) | u, signed, false);
  yield* addPairsLong(`${sign}adalp`, twoRegisters(0x06) | u, signed, true);
  yield* reduce(`${sign}addlv`, reduction(0x03) | u, 2, acrossLanes(sum, { signed }));
  yield* narrowing(
    `${sign}qxtn`,
    twoRegisters(0x14) | u,
    BELOW_64_AND_SCALARS,
    saturating((_, n) => n),
  );

  // The source has the opposite signedness to the destination.
  const addOpposite = eachLane(
    (unit, n, old) =>
      unit.saturate(signed ? n + BigInt.asIntN(unit.bits, old) : BigInt.asIntN(unit.bits, n) + old, signed),
    { status: true, accumulates: true },
  );
  yield* unary(signed ? 'suqadd' : 'usqadd', twoRegisters(0x03) | u, VECTORS_AND_SCALARS, addOpposite);
}

function* highHalves(): Iterable<Form> {
  const high = mixed('narrow', 'wide', 'wide');
  for (const [mnemonic, code, compute] of [
    ['addhn', 4, sum],
    ['subhn', 6, difference],
  ] as const) {
    for (const rounding of [0n, 1n]) {
      const lift = eachLane(
        (unit, n, m) => (compute(unit, n, m) + (rounding << BigInt(unit.bits - 1))) >> BigInt(unit.bits),
      );
      yield* high(rounding ? `r${mnemonic}` : mnemonic, threeDifferent(code) | (rounding ? U : 0), BELOW_64, lift);
    }
  }
}

export function* integerArithmeticForms(): Iterable<Form> {
  const fromSigned = (signed: boolean, compute: (value: bigint) => bigint): VectorLift =>
    eachLane((unit, n) => unit.saturate(compute(n), signed), { signed: true, status: true });

  yield* same('add', threeSame(0x10), VECTORS_AND_D, laneOp('add'));
  yield* same('sub', threeSame(0x10) | U, VECTORS_AND_D, laneOp('sub'));
  yield* same('addp', threeSame(0x17), VECTORS, pairwiseOp('add'));
  yield instruction('addp', 0x5ef1b800, [arrangement(64).Vd, arrangement(64, 2).Vn], pairwiseOp('add'));
  yield* reduce('addv', reduction(0x1b), 1, acrossOp('add'));
  yield* unary(
    'abs',
    twoRegisters(0x0b),
    VECTORS_AND_D,
    eachHalf((b, bits, n) => b.lanes('maxSigned', bits, n, b.lanes('sub', bits, 0n, n))),
  );
  yield* unary(
    'neg',
    twoRegisters(0x0b) | U,
    VECTORS_AND_D,
    eachHalf((b, bits, n) => b.lanes('sub', bits, 0n, n)),
  );
  yield* unary('sqabs', twoRegisters(0x07), VECTORS_AND_SCALARS, fromSigned(true, magnitude));
  yield* unary(
    'sqneg',
    twoRegisters(0x07) | U,
    VECTORS_AND_SCALARS,
    fromSigned(true, (n) => -n),
  );
  yield* narrowing(
    'sqxtun',
    twoRegisters(0x12) | U,
    BELOW_64_AND_SCALARS,
    fromSigned(false, (n) => n),
  );
  for (const signedness of SIGNEDNESSES) yield* signedAndUnsigned(signedness);
  yield* highHalves();
  yield* comparisons();
}
