import type { Address, AddressRange } from './architecture';

/** An immutable set of addresses, as the sorted starts and ends of ranges that do not touch. */
export type RangeSet = readonly Address[];

/** How many bounds lie at or below the address. It is odd exactly when the address is in the set. */
function boundsUpTo(set: RangeSet, address: Address): number {
  let low = 0;
  let high = set.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (set[middle] <= address) low = middle + 1;
    else high = middle;
  }
  return low;
}

export function overlaps(set: RangeSet, start: Address, end: Address): boolean {
  const index = boundsUpTo(set, start);
  return index % 2 === 1 || (index < set.length && set[index] < end);
}

export function covers(set: RangeSet, start: Address, end: Address): boolean {
  const index = boundsUpTo(set, start);
  return index % 2 === 1 && set[index] >= end;
}

export function withRange(set: RangeSet, start: Address, end: Address): RangeSet {
  return start >= end || covers(set, start, end) ? set : paint(set, start, end, 1);
}

export function withoutRange(set: RangeSet, start: Address, end: Address): RangeSet {
  return start < end && overlaps(set, start, end) ? paint(set, start, end, 0) : set;
}

export function withSet(set: RangeSet, other: RangeSet): RangeSet {
  let all = set;
  for (let index = 0; index < other.length; index += 2) all = withRange(all, other[index], other[index + 1]);
  return all;
}

export function withoutSet(set: RangeSet, other: RangeSet): RangeSet {
  let rest = set;
  for (let index = 0; index < other.length; index += 2) rest = withoutRange(rest, other[index], other[index + 1]);
  return rest;
}

export function intersection(set: RangeSet, other: RangeSet): RangeSet {
  return withoutSet(set, withoutSet(set, other));
}

export function rangeSetOf(ranges: readonly AddressRange[]): RangeSet {
  return ranges.reduce<RangeSet>((set, { start, end }) => withRange(set, start, end), []);
}

export function rangesOf(set: RangeSet): AddressRange[] {
  const ranges: AddressRange[] = [];
  for (let index = 0; index < set.length; index += 2) ranges.push({ start: set[index], end: set[index + 1] });
  return ranges;
}

function paint(set: RangeSet, start: Address, end: Address, inside: 0 | 1): RangeSet {
  const before = boundsUpTo(set, start - 1);
  const after = boundsUpTo(set, end);
  const painted = set.slice(0, before);
  if (before % 2 !== inside) painted.push(start);
  if (after % 2 !== inside) painted.push(end);
  for (let index = after; index < set.length; index++) painted.push(set[index]);
  return painted;
}
