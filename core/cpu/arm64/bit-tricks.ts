import type { InstructionBuilder, Operand } from '../instruction-builder';
import { ones, replicate } from './field';

/** The lower half of every `2 * bits` bits. */
export function evenLanes(bits: number): bigint {
  return replicate(ones(bits), 2 * bits);
}

/** Reverses the order of the `bits`-wide lanes within every `container` bits. */
export function reverseLanes(b: InstructionBuilder, value: Operand, bits: number, container: number): Operand {
  if (bits === 8 && container === 64) return b.unary('swapBytes', value);
  for (let width = bits; width < container; width *= 2) {
    const [mask, distance] = [evenLanes(width), BigInt(width)];
    value = b.or(b.shiftLeft(b.and(value, mask), distance), b.and(b.shiftRight(value, distance), mask));
  }
  return value;
}

/** Packs the even `bits`-wide lanes into the low 32 bits. */
export function packEvenLanes(b: InstructionBuilder, value: Operand, bits: number): Operand {
  value = b.and(value, evenLanes(bits));
  for (let width = bits; width < 32; width *= 2) {
    value = b.and(b.or(value, b.shiftRight(value, BigInt(width))), evenLanes(2 * width));
  }
  return value;
}

/** The 64 bits that start `position` bits up in `high:low`. */
export function funnel(b: InstructionBuilder, high: Operand, low: Operand, position: number, bits = 64): Operand {
  return position === 0 ? low : b.or(b.shiftRight(low, BigInt(position)), b.shiftLeft(high, BigInt(bits - position)));
}

/** The bits of `chosen` where the mask has ones, and those of `other` elsewhere. */
export function blend(b: InstructionBuilder, mask: Operand, chosen: Operand, other: Operand): Operand {
  return b.xor(other, b.and(b.xor(other, chosen), mask));
}

/** Makes `count` lanes, each a copy of the lane of `halves` that `sourceOf` names. */
export function pickLanes(
  b: InstructionBuilder,
  halves: readonly Operand[],
  { bits, count }: { readonly bits: number; readonly count: number },
  sourceOf: (lane: number) => number,
): Operand[] {
  const result: Operand[] = [];
  for (let lane = 0; lane < count; lane++) {
    const [from, to] = [sourceOf(lane) * bits, lane * bits];
    const source = halves[from >> 6];
    const moved = (from - to) & 63 ? b.binary('rotateRight', source, BigInt((from - to) & 63)) : source;
    const part = bits === 64 ? moved : b.and(moved, ones(bits) << BigInt(to & 63));
    result[to >> 6] = to & 63 ? b.or(result[to >> 6], part) : part;
  }
  return result;
}
