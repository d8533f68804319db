import type { Helper } from '../../micro-ops';
import type { Lifter } from '../builder';
import { combine } from './vector';

export interface LaneType {
  readonly bits: number;
  readonly signed: boolean;
}

export const signed = (bits: number): LaneType => ({ bits, signed: true });
export const unsigned = (bits: number): LaneType => ({ bits, signed: false });

export function splitLanes(halves: readonly bigint[], { bits, signed }: LaneType): bigint[] {
  const narrow = signed ? BigInt.asIntN : BigInt.asUintN;
  const lanes: bigint[] = [];
  for (const half of halves) {
    for (let position = 0; position < 64; position += bits) lanes.push(narrow(bits, half >> BigInt(position)));
  }
  return lanes;
}

/** Takes each lane's low bits, and fills the halves that are left with zeros. */
export function joinLanes(lanes: readonly bigint[], bits: number, halfCount: number): bigint[] {
  const halves = new Array<bigint>(halfCount).fill(0n);
  lanes.forEach((lane, index) => {
    halves[(index * bits) >> 6] |= BigInt.asUintN(bits, lane) << BigInt((index * bits) % 64);
  });
  return halves;
}

export function saturate(value: bigint, { bits, signed }: LaneType): bigint {
  const limit = 1n << BigInt(signed ? bits - 1 : bits);
  const least = signed ? -limit : 0n;
  return value < least ? least : value >= limit ? limit - 1n : value;
}

export type AllLanesFunction = (left: bigint[], right: bigint[], immediate: number) => bigint[];

/** An instruction whose meaning is a function of its two operands' lanes. */
export function byLanes(name: string, type: LaneType, resultBits: number, operation: AllLanesFunction): Lifter {
  const helper: Helper = {
    name,
    run([immediate, ...halves]) {
      const count = halves.length / 2;
      const [left, right] = [halves.slice(0, count), halves.slice(count)].map((side) => splitLanes(side, type));
      return joinLanes(operation(left, right, Number(immediate)), resultBits, count);
    },
  };
  return combine((b, left, right) => b.call(helper, [b.immediate, ...left, ...right], left.length));
}

/** Applies `operation` to each group of `size` adjacent lanes. */
export function groups<T>(lanes: readonly bigint[], size: number, operation: (group: bigint[]) => T): T[] {
  return Array.from({ length: lanes.length / size }, (_, index) =>
    operation(lanes.slice(index * size, (index + 1) * size)),
  );
}
