import type { InstructionBuilder, Operand } from '../../instruction-builder';
import { blend, packEvenLanes } from '../bit-tricks';
import { exactly, integer, ones, replicate } from '../field';
import { alias, type Form, type FormOperand, instruction } from '../form';
import { eachHalf, eachLane, laneByLane, type LaneFunction, type LaneTarget, type VectorLift } from '../lanes/compute';
import { eachFloat, fromFixed, toFixed } from '../lanes/float';
import { immediate } from '../operands/immediates';
import { broadcast, type Lanes } from '../operands/vector';
import {
  type Arrangement,
  BELOW_64,
  BELOW_64_AND_SCALARS,
  FLOAT_VECTORS_AND_SCALARS,
  SIGNEDNESSES,
  U,
  VECTORS_AND_D,
  VECTORS_AND_SCALARS,
} from './arrangements';
import { mixed, opcodeFor, same, threeSame, twoRegisters } from './patterns';

type ShiftLift = (b: InstructionBuilder, d: LaneTarget, n: Lanes, amount: bigint) => void;

/** The leading one of `immh` gives the lane width, and the bits below it give the amount. */
const shiftOpcode = (code: number, { width, bits }: Arrangement): number =>
  0x0f000400 | (code << 11) | width | (bits << 16);
const leftAmount = (bits: number): FormOperand<bigint> => immediate(integer([[15 + Math.log2(bits), 16]]));
const rightAmount = (bits: number): FormOperand<bigint> =>
  immediate(integer([[15 + Math.log2(bits), 16]], { scale: -1, offset: bits }));

type ShiftPattern = (
  mnemonic: string,
  code: number,
  u: number,
  shapes: readonly Arrangement[],
  lift: ShiftLift,
) => Form[];

function keepingWidth(amount: (bits: number) => FormOperand<bigint>): ShiftPattern {
  return (mnemonic, code, u, shapes, lift) =>
    shapes.map((shape) =>
      instruction(mnemonic, shiftOpcode(code, shape) | u, [shape.Vd, shape.Vn, amount(shape.bits)], lift),
    );
}

const left = keepingWidth(leftAmount);
const right = keepingWidth(rightAmount);

const narrowing: ShiftPattern = (mnemonic, code, u, shapes, lift) =>
  shapes.map((shape) => {
    const { Vd, suffix } = shape.narrow;
    return instruction(
      mnemonic + suffix,
      shiftOpcode(code, shape) | u,
      [Vd, shape.wide.Vn, rightAmount(shape.bits)],
      lift,
    );
  });

/** Gives the amount to every lane as its second source. */
function byAmount(lift: VectorLift): ShiftLift {
  return (b, d, n, amount) => {
    const shape = { bits: 8, count: n.count } as const;
    lift(b, d, n, { ...shape, get: () => broadcast(b, amount, shape) });
  };
}

function shiftRight(value: bigint, amount: bigint, rounding: boolean): bigint {
  return (rounding && amount > 0n ? value + (1n << (amount - 1n)) : value) >> amount;
}

function saturating(compute: LaneFunction, signed: boolean, signedResult = signed): VectorLift {
  return eachLane((unit, n, m) => unit.saturate(compute(unit, n, m), signedResult), { signed, status: true });
}

/** A shift of all 64 bits, masked so that nothing crosses between lanes. `inserts` keeps the old bits in the gap. */
function logical(direction: 'left' | 'right', inserts: boolean): ShiftLift {
  return (b, d, n, amount) => {
    const lane = ones(d.bits);
    const mask = replicate(direction === 'left' ? (lane << amount) & lane : lane >> amount, d.bits);
    const lift = eachHalf(
      (_b, _bits, half, old) => {
        const moved = direction === 'left' ? b.shiftLeft(half, amount) : b.shiftRight(half, amount);
        return inserts ? blend(b, mask, moved, old) : b.and(moved, mask);
      },
      { accumulates: inserts },
    );
    lift(b, d, n);
  };
}

const arithmeticRight: ShiftLift = (b, d, n, amount) =>
  laneByLane((_, lane) => b.binary('shiftRightSigned', lane, amount > 63n ? 63n : amount), { signed: true })(b, d, n);

const shiftAndNarrow: ShiftLift = (b, d, n, amount) => {
  const [low, high] = n.get().map((half): Operand => packEvenLanes(b, b.shiftRight(half, amount), d.bits));
  d.set([b.or(low, b.shiftLeft(high, 32n))]);
};

const shiftLeft: LaneFunction = (_, n, amount) => n << amount;

function* signedAndUnsigned({ sign, signed, u }: (typeof SIGNEDNESSES)[number]): Iterable<Form> {
  for (const [rounds, r] of ['', 'r'].entries()) {
    const byRegister: LaneFunction = (_, n, m) => shiftRight(n, -BigInt.asIntN(8, m), !!rounds);
    const byImmediate: LaneFunction = (_, n, amount, old = 0n) => old + shiftRight(n, amount, !!rounds);
    const truncating = signed ? arithmeticRight : logical('right', false);
    const plain = rounds ? byAmount(eachLane(byImmediate, { signed })) : truncating;
    const accumulating = byAmount(eachLane(byImmediate, { signed, accumulates: true }));
    yield* same(`${sign}${r}shl`, threeSame(0x08 + 2 * rounds) | u, VECTORS_AND_D, eachLane(byRegister, { signed }));
    yield* same(
      `${sign}q${r}shl`,
      threeSame(0x09 + 2 * rounds) | u,
      VECTORS_AND_SCALARS,
      saturating(byRegister, signed),
    );
    yield* right(`${sign}${r}shr`, 4 * rounds, u, VECTORS_AND_D, plain);
    yield* right(`${sign}${r}sra`, 4 * rounds + 2, u, VECTORS_AND_D, accumulating);
    yield* narrowing(
      `${sign}q${r}shrn`,
      0x12 + rounds,
      u,
      BELOW_64_AND_SCALARS,
      byAmount(saturating(byImmediate, signed)),
    );
    if (!signed) continue;
    yield* narrowing(
      `sq${r}shrun`,
      0x10 + rounds,
      U,
      BELOW_64_AND_SCALARS,
      byAmount(saturating(byImmediate, true, false)),
    );
    yield* narrowing(`${r}shrn`, 0x10 + rounds, 0, BELOW_64, rounds ? byAmount(eachLane(byImmediate)) : shiftAndNarrow);
  }
  yield* left(`${sign}qshl`, 0x0e, u, VECTORS_AND_SCALARS, byAmount(saturating(shiftLeft, signed)));
  yield* right(`${sign}cvtf`, 0x1c, u, FLOAT_VECTORS_AND_SCALARS, byAmount(eachFloat(fromFixed(signed))));
  yield* right(`fcvtz${sign}`, 0x1f, u, FLOAT_VECTORS_AND_SCALARS, byAmount(eachFloat(toFixed(signed, 'towardZero'))));

  const lengthen: ShiftLift = (b, d, n, amount) =>
    laneByLane((_, lane) => b.shiftLeft(lane, amount), { signed })(b, d, n);
  for (const shape of BELOW_64) {
    const { Vn, suffix } = shape.narrow;
    const opcode = shiftOpcode(0x14, shape) | u;
    yield instruction(`${sign}shll${suffix}`, opcode, [shape.wide.Vd, Vn, leftAmount(shape.bits)], lengthen);
    yield alias(`${sign}xtl${suffix}`, opcode, [shape.wide.Vd, Vn]);
    if (signed) continue;
    const whole = immediate(exactly(shape.bits));
    yield instruction(`shll${suffix}`, opcodeFor(twoRegisters(0x13) | U, shape), [shape.wide.Vd, Vn, whole], lengthen);
  }
}

export function* shiftForms(): Iterable<Form> {
  for (const signedness of SIGNEDNESSES) yield* signedAndUnsigned(signedness);
  yield* left('shl', 0x0a, 0, VECTORS_AND_D, logical('left', false));
  yield* left('sli', 0x0a, U, VECTORS_AND_D, logical('left', true));
  yield* right('sri', 0x08, U, VECTORS_AND_D, logical('right', true));
  yield* left('sqshlu', 0x0c, U, VECTORS_AND_SCALARS, byAmount(saturating(shiftLeft, true, false)));
  yield* mixed('narrow', 'wide')('xtn', twoRegisters(0x12), BELOW_64, (b, d, n) => shiftAndNarrow(b, d, n, 0n));
}
