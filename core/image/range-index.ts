import type { Address, AddressRange } from '../support/architecture';

/** The index of the last item whose key is at most `value`, or -1. The items are sorted by key. */
export function lastAtOrBefore<T>(items: ArrayLike<T>, value: number, key: (item: T) => number): number {
  let low = 0;
  let high = items.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (key(items[middle]) <= value) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

export function contains(range: AddressRange, address: Address): boolean {
  return range.start <= address && address < range.end;
}

/** Finds ranges by address. Of those that hold it, the one that starts last wins, and then the one given last. */
export class RangeIndex<T extends AddressRange> {
  private readonly ranges: T[];
  /** The highest end among the ranges up to each one, which says when to stop looking back. */
  private readonly reach: number[];

  constructor(ranges: readonly T[]) {
    this.ranges = ranges.toSorted((a, b) => a.start - b.start);
    let reach = 0;
    this.reach = this.ranges.map(({ end }) => (reach = Math.max(reach, end)));
  }

  at(address: Address): T | undefined {
    let index = lastAtOrBefore(this.ranges, address, ({ start }) => start);
    for (; index >= 0 && this.reach[index] > address; index--) {
      if (address < this.ranges[index].end) return this.ranges[index];
    }
    return undefined;
  }
}
