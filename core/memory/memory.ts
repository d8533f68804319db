import type { Address, AddressRange } from '../support/architecture';
import type { Hasher } from '../support/hasher';
import type { AddressSpace } from './address-space';

/** Holds pages alive until it is released. It can be restored any number of times before that. */
export interface MemorySnapshot {
  release(): void;
}

/** Sees data accesses just before they happen. It may `peek`, but must not change, snapshot or hash the memory. */
export interface AccessObserver {
  /** Accesses to other pages keep the fast path. The answer may be cached until `observe` is called again. */
  watchesPage(space: AddressSpace, page: Address): boolean;
  /** Asked first, for an instruction's access that will not fault. True abandons the instruction with no effect. */
  halts?(space: AddressSpace, address: Address, size: number, write: boolean): boolean;
  /**
   * Told of an access by an instruction or a kernel. True mutes it: until `unmute`, instructions may repeat it unasked
   * and untold. The loads of an instruction may be told though it is then abandoned; its stores are not.
   */
  access(space: AddressSpace, address: Address, size: number, write: boolean): boolean;
  /** The range is about to be mapped, unmapped or protected. */
  remap?(space: AddressSpace, range: AddressRange): void;
}

/** Thrown when a machine needs more pages than its limit allows. The machine must be restored before it goes on. */
export class OutOfGuestMemory extends Error {}

/** All the address spaces of one machine, as copy-on-write pages. */
export interface Memory {
  createSpace(): AddressSpace;
  forkSpace(parent: AddressSpace): AddressSpace;
  destroySpace(space: AddressSpace): void;

  /** Snapshots, restores and hashes take time in step with the pages changed, not with the pages held. */
  snapshot(): MemorySnapshot;
  restore(snapshot: MemorySnapshot): void;
  /**
   * Hashes mappings and contents. An untouched page equals a page of zeros. Bytes in `except` (sorted, disjoint
   * ranges by space id) count as zeros, unless they are in a shared mapping, where another space may still want them.
   */
  hash(hasher: Hasher, except?: ReadonlyMap<number, readonly AddressRange[]>): void;

  observe(observer: AccessObserver | undefined): void;
  unmute(): void;
  readonly observer: AccessObserver | undefined;
  /** Bytes of pages held, snapshots included. */
  readonly bytesInUse: number;
}
