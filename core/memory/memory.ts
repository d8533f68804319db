import type { Address, AddressRange } from '../support/architecture';
import type { Hasher } from '../support/hasher';
import type { AddressSpace } from './address-space';

/** Holds pages alive until it is released. It can be restored any number of times before that. */
export interface MemorySnapshot {
  release(): void;
}

/** Sees data accesses before they happen: for data breakpoints, and for the checker's reductions. */
export interface AccessObserver {
  /** Accesses to other pages keep the fast path. The answer may be cached until `observe` is called again. */
  watchesPage(space: AddressSpace, page: Address): boolean;
  /**
   * Called for each access to a watched page, once it is known not to fault. When an instruction makes the access,
   * returning true abandons that instruction with no effect. A kernel's access goes ahead whatever the answer. It
   * may `peek`, but must not change, snapshot or hash the memory.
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
  readonly observer: AccessObserver | undefined;
  /** Bytes of pages held, snapshots included. */
  readonly bytesInUse: number;
}
