import { type AddressSpace, PAGE_SIZE } from '../memory/address-space';
import type { AccessObserver } from '../memory/memory';
import type { Address } from '../support/architecture';
import { BYTES_SHOWN } from './format';

export type DataAccess = 'read' | 'write' | 'readWrite';

/** A stretch of one address space. */
export interface DataRange {
  readonly space: number;
  readonly address: Address;
  readonly size: number;
}

export interface SeenAccess {
  readonly write: boolean;
  /** A sample of what the range held before the step. */
  readonly before: Uint8Array;
}

/** Sees the accesses that data breakpoints are about. */
export class AccessWatcher<Target extends DataRange & { readonly access: DataAccess }> implements AccessObserver {
  /** `halt` abandons an instruction before it touches a target, `note` lets it through, and `ignore` is for replays. */
  mode: 'halt' | 'note' | 'ignore' = 'ignore';
  readonly seen = new Map<Target, SeenAccess>();

  constructor(private readonly targets: readonly Target[]) {}

  watchesPage(space: AddressSpace, page: Address): boolean {
    return this.targets.some((target) => overlaps(target, space, page, PAGE_SIZE));
  }

  access(space: AddressSpace, address: Address, size: number, write: boolean): boolean {
    if (this.mode === 'ignore') return false;
    let touched = false;
    for (const target of this.targets) {
      if (target.access === (write ? 'read' : 'write') || !overlaps(target, space, address, size)) continue;
      touched = true;
      const earlier = this.seen.get(target);
      const before = earlier?.before ?? sampleOf(space, target);
      this.seen.set(target, { write: write || !!earlier?.write, before });
    }
    return touched && this.mode === 'halt';
  }
}

/** Enough of a range's bytes to describe it, however long it is. */
export function sampleOf(space: AddressSpace, { address, size }: DataRange): Uint8Array {
  return space.peek(address, Math.min(size, BYTES_SHOWN + 1));
}

function overlaps(range: DataRange, space: AddressSpace, address: Address, size: number): boolean {
  return range.space === space.id && range.address < address + size && address < range.address + range.size;
}
