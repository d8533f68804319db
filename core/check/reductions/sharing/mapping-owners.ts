import type { Address, AddressRange } from '../../../support/architecture';

interface OwnedRange extends AddressRange {
  readonly space: number;
  readonly thread: number;
}

/**
 * Which thread mapped which memory, while it had company. Two threads that each map a private page get each other's
 * addresses when they run in the other order, and pooled by address alone those pages would look shared. Immutable.
 */
export type MappingOwners = readonly OwnedRange[];

export function withOwner(owners: MappingOwners, made: OwnedRange): MappingOwners {
  const isReplaced = ({ space, start, end }: OwnedRange): boolean =>
    space === made.space && start >= made.start && end <= made.end;
  return Object.freeze([...owners.filter((other) => !isReplaced(other)), made]);
}

/** 0 for memory that was there before. */
export function ownerOf(owners: MappingOwners, space: number, address: Address): number {
  return owners.findLast((made) => made.space === space && address >= made.start && address < made.end)?.thread ?? 0;
}
