import type { InstructionBuilder, Operand } from '../../instruction-builder';
import type { Bits, Value } from '../../micro-ops';
import { type Field, numberIn, ones, replicate } from '../field';
import { type FormOperand, operand } from '../form';
import { vectorSlot } from '../slots';
import type { Bank } from '../syntax';

/** How a SIMD&FP register is divided. */
export interface LaneShape {
  /** The width of a lane. */
  readonly bits: Bits;
  readonly count: number;
  /** It is written `s0`, and not `v0.2s`. */
  readonly scalar?: boolean;
}

/** Lanes to compute with. */
export interface Lanes extends LaneShape {
  /** A value for each 64 bits, the lowest first. A narrower scalar comes with whatever lies above it. */
  get(): Operand[];
}

const LANE_LETTERS = { 8: 'b', 16: 'h', 32: 's', 64: 'd' } as const;

export function halfCount({ bits, count }: LaneShape): number {
  return bits * count > 64 ? 2 : 1;
}

/** The usual code for a lane's width: 0 to 3. */
export function sizeCode(bits: number): number {
  return Math.log2(bits) - 3;
}

export class VectorRegister implements Lanes {
  readonly bits: Bits;
  readonly count: number;

  constructor(
    private readonly b: InstructionBuilder,
    readonly number: number,
    shape: LaneShape,
    /** It stands for the register's upper 64 bits alone. */
    private readonly upper = false,
  ) {
    this.bits = shape.bits;
    this.count = shape.count;
  }

  private get slot(): number {
    return vectorSlot(this.number);
  }

  get(): Value[] {
    const { b, slot } = this;
    if (this.upper) return [b.get(slot + 1)];
    return halfCount(this) === 2 ? [b.get(slot), b.get(slot + 1)] : [b.get(slot)];
  }

  /** Clears the rest of the register above these lanes. */
  set([low, high = 0n]: readonly Operand[]): void {
    const { b, slot } = this;
    if (this.upper) return b.set(slot + 1, low);
    b.set(slot, this.count === 1 ? b.zeroExtend(low, this.bits) : low);
    b.set(slot + 1, halfCount(this) === 2 ? high : 0n);
  }

  lane(index: number): Lane {
    const position = index * this.bits;
    return new Lane(this.b, this.bits, this.slot + (position >> 6), BigInt(position & 63));
  }
}

export class Lane {
  constructor(
    private readonly b: InstructionBuilder,
    readonly bits: Bits,
    private readonly slot: number,
    private readonly position: bigint,
  ) {}

  /** Zero-extended. */
  get(): Value {
    const { b, bits, slot, position } = this;
    return b.zeroExtend(position === 0n ? b.get(slot) : b.shiftRight(b.get(slot), position), bits);
  }

  /** Leaves the other lanes alone. */
  set(value: Operand): void {
    const { b, bits, slot, position } = this;
    if (bits === 64) return b.set(slot, value);
    b.set(slot, b.or(b.and(b.get(slot), ~(ones(bits) << position)), b.shiftLeft(b.zeroExtend(value, bits), position)));
  }
}

/** Copies a zero-extended value into every lane. */
export function broadcast(b: InstructionBuilder, value: Operand, shape: LaneShape): Operand[] {
  const { bits, count } = shape;
  const half =
    typeof value === 'bigint'
      ? replicate(BigInt.asUintN(bits, value), bits)
      : bits === 64 || count === 1
        ? value
        : b.binary('mul', value, replicate(1n, bits));
  return halfCount(shape) === 2 ? [half, half] : [half];
}

export type VectorOperand = FormOperand<VectorRegister>;

const arrangementOf = ({ bits, count }: LaneShape): string => `${count}${LANE_LETTERS[bits]}`;

export function vector(number: Field, shape: LaneShape): VectorOperand {
  const bank: Bank = !shape.scalar ? 'v' : halfCount(shape) === 2 ? 'q' : LANE_LETTERS[shape.bits];
  return operand(
    [{ kind: 'register', bank, number, arrangement: shape.scalar ? undefined : arrangementOf(shape) }],
    (word, b) => new VectorRegister(b, numberIn(number, word), shape),
  );
}

export function scalarShape(bits: Bits | 128): LaneShape {
  return bits === 128 ? { bits: 64, count: 2, scalar: true } : { bits, count: 1, scalar: true };
}

export function scalar(number: Field, bits: Bits | 128): VectorOperand {
  return vector(number, scalarShape(bits));
}

/** The narrow operand of a widening or narrowing instruction. A 128-bit shape stands for its upper half. */
export function narrowVector(number: Field, shape: LaneShape): VectorOperand {
  const written = vector(number, shape);
  if (halfCount(shape) === 1) return written;
  const half = { bits: shape.bits, count: shape.count / 2 };
  return { ...written, decode: (word, b) => new VectorRegister(b, numberIn(number, word), half, true) };
}

/** `v0.s[1]` */
export function element(number: Field, bits: Bits, lane: Field): FormOperand<Lane> {
  return operand([{ kind: 'register', bank: 'v', number, arrangement: LANE_LETTERS[bits], lane }], (word, b) =>
    new VectorRegister(b, numberIn(number, word), scalarShape(bits)).lane(numberIn(lane, word)),
  );
}

function consecutive(b: InstructionBuilder, first: number, length: number, shape: LaneShape): VectorRegister[] {
  return Array.from({ length }, (_, index) => new VectorRegister(b, (first + index) % 32, shape));
}

/** `{v0.4s, v1.4s}` */
export function vectorList(number: Field, listLength: number, shape: LaneShape): FormOperand<VectorRegister[]> {
  return operand([{ kind: 'register', bank: 'v', number, arrangement: arrangementOf(shape), listLength }], (word, b) =>
    consecutive(b, numberIn(number, word), listLength, shape),
  );
}

/** `{v0.s, v1.s}[1]` */
export function elementList(number: Field, listLength: number, bits: Bits, lane: Field): FormOperand<Lane[]> {
  return operand(
    [{ kind: 'register', bank: 'v', number, arrangement: LANE_LETTERS[bits], lane, listLength }],
    (word, b) =>
      consecutive(b, numberIn(number, word), listLength, scalarShape(bits)).map((register) =>
        register.lane(numberIn(lane, word)),
      ),
  );
}

/** The same value in every lane of a shape. */
export function everyLane(source: FormOperand<bigint | Lane>, shape: LaneShape): FormOperand<Lanes> {
  return {
    ...source,
    decode(word, b) {
      const value = source.decode(word, b);
      return { ...shape, get: () => broadcast(b, typeof value === 'bigint' ? value : value.get(), shape) };
    },
  };
}
