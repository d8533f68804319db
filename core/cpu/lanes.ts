import type { InstructionBuilder, Operand } from './instruction-builder';
import type { Bits, Value } from './micro-ops';

/** How many lanes there are, and how wide each is in the sources and in the result. */
export interface LaneLayout {
  readonly count: number;
  readonly from: Bits;
  readonly to: Bits;
}

/** One lane of a vector's 64-bit halves, with whatever lies above it. */
export function laneAndAbove(b: InstructionBuilder, halves: readonly Operand[], bits: number, index: number): Value {
  const position = index * bits;
  const half = halves[position >> 6];
  return position & 63 ? b.shiftRight(half, BigInt(position & 63)) : b.value(half);
}

/**
 * Works on vectors a lane at a time, in micro-ops, and gives the result's halves. `compute` gets lanes with any bits
 * above theirs, and its result is cut to width.
 */
export function mapLanes(
  b: InstructionBuilder,
  { count, from, to }: LaneLayout,
  sources: readonly (readonly Operand[])[],
  compute: (lanes: Value[], index: number) => Value,
): Value[] {
  const halves: Value[] = [];
  for (let index = 0; index < count; index++) {
    const lanes = sources.map((source) => laneAndAbove(b, source, from, index));
    const result = b.zeroExtend(compute(lanes, index), to);
    const position = (index * to) & 63;
    halves.push(position ? b.or(halves.pop()!, b.shiftLeft(result, BigInt(position))) : result);
  }
  return halves;
}
