import type { Operand } from '../../instruction-builder';
import { laneAndAbove, mapLanes } from '../../lanes';
import type { Bits, Value } from '../../micro-ops';
import { ones, type Lifter, type OperandReference, type X86Builder } from '../builder';

/** 64-bit halves, the low one first: two for an XMM register, and one for anything narrower. */
export type Vector = readonly Value[];

export type Alignment = 'aligned' | 'unaligned';

/** Only a 16-byte operand in memory needs to be aligned. */
export function readVector(b: X86Builder, place: OperandReference, alignment: Alignment = 'aligned'): Vector {
  const operand = b.operand(place);
  if (operand.kind === 'xmm') return [b.get(operand.slot), b.get(operand.slot + 1)];
  if (operand.bits <= 64) return [b.read(operand)];
  if (alignment === 'aligned') b.requireAlignment(operand);
  return [b.load(b.addressOf(operand), 8), b.load(b.addressOf(operand, 8), 8)];
}

/** Given one half, an XMM register keeps its high half. A narrower operand takes the low bits. */
export function writeVector(
  b: X86Builder,
  place: OperandReference,
  halves: readonly Operand[],
  alignment: Alignment = 'aligned',
): void {
  const operand = b.operand(place);
  if (operand.kind === 'xmm') {
    halves.forEach((half, index) => b.set(operand.slot + index, half));
  } else if (operand.kind === 'mmx') {
    b.set(operand.slot, halves[0]);
    // The x87 sign and exponent that the register shares its place with.
    b.set(operand.slot + 1, 0xffffn);
  } else if (operand.bits <= 64) {
    b.write(operand, halves[0]);
  } else {
    if (alignment === 'aligned') b.requireAlignment(operand);
    halves.forEach((half, index) => b.store(b.addressOf(operand, 8 * index), 8, half));
  }
}

/** An instruction that makes its first operand from both. */
export function combine(operation: (b: X86Builder, left: Vector, right: Vector) => readonly Operand[]): Lifter {
  return (b) => writeVector(b, 0, operation(b, readVector(b, 0), readVector(b, 1)));
}

/** An instruction that works on each half apart. */
export function eachHalf(operation: (b: X86Builder, left: Value, right: Value) => Value): Lifter {
  return combine((b, left, right) => left.map((half, index) => operation(b, half, right[index])));
}

/** An instruction that works on each lane apart, in micro-ops. The lanes come with any bits above theirs. */
export function laneByLane(bits: Bits, operation: (b: X86Builder, left: Value, right: Value) => Value): Lifter {
  return combine((b, ...sides) => {
    const layout = { count: (64 * sides[0].length) / bits, from: bits, to: bits };
    return mapLanes(b, layout, sides, ([left, right]) => operation(b, left, right));
  });
}

/** Zero-extended. */
export function laneOf(b: X86Builder, vector: Vector, bits: number, index: number): Value {
  const lane = laneAndAbove(b, vector, bits, index);
  return ((index + 1) * bits) % 64 === 0 ? lane : b.and(lane, ones(bits));
}

export function withLane(b: X86Builder, vector: Vector, bits: number, index: number, value: Operand): Vector {
  const position = BigInt((index * bits) % 64);
  return vector.with(
    Math.floor((index * bits) / 64),
    b.blend(vector[Math.floor((index * bits) / 64)], ones(bits) << position, b.shiftLeft(value, position)),
  );
}

/** Takes zero-extended lanes. */
export function fromLanes(b: X86Builder, bits: number, lanes: readonly Value[]): Vector {
  const halves: Value[] = [];
  lanes.forEach((lane, index) => {
    const position = (index * bits) % 64;
    halves.push(position ? b.or(halves.pop()!, b.shiftLeft(lane, BigInt(position))) : lane);
  });
  return halves;
}

/** The constant that has `value` in every lane of a half. */
export function repeated(bits: number, value: bigint): bigint {
  return (ones(64) / ones(bits)) * value;
}

/** Doubles the width of the lanes of a zero-extended 32-bit value. */
export function spread(b: X86Builder, value: Value, bits: number): Value {
  let result = value;
  for (let width = 16; width >= bits; width /= 2) {
    result = b.and(b.or(result, b.shiftLeft(result, BigInt(width))), repeated(2 * width, ones(width)));
  }
  return result;
}
