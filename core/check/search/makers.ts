import type { Address, AddressRange } from '../../support/architecture';

interface Made extends AddressRange {
  readonly space: number;
  readonly thread: number;
}

/**
 * Which thread mapped which memory, while it had company. Two threads that each map a private page get each other's
 * addresses when they run in the other order, and pooled by address alone those pages would look shared. Immutable.
 */
export type Makers = readonly Made[];

export function withMaker(makers: Makers, made: Made): Makers {
  const isReplaced = ({ space, start, end }: Made): boolean =>
    space === made.space && start >= made.start && end <= made.end;
  return Object.freeze([...makers.filter((other) => !isReplaced(other)), made]);
}

/** 0 for memory that was there before. */
export function makerOf(makers: Makers, space: number, address: Address): number {
  return makers.findLast((made) => made.space === space && address >= made.start && address < made.end)?.thread ?? 0;
}
