import { type AddressSpace, PAGE_SIZE } from '../../memory/address-space';
import type { Monitor } from '../../monitors/monitor';
import type { Address } from '../../support/architecture';

const BYTES_SAMPLED = 1024;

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
export class AccessWatcher<Target extends DataRange & { readonly access: DataAccess }> implements Monitor {
  /** Off for replays. While it is on, an instruction that touches a target is a step by itself. */
  isOn = false;
  readonly seen = new Map<Target, SeenAccess>();

  constructor(private readonly targets: readonly Target[]) {}

  watchesPage(space: AddressSpace, page: Address): boolean {
    return this.targets.some((target) => overlaps(target, space, page, PAGE_SIZE));
  }

  halts(space: AddressSpace, address: Address, size: number, write: boolean): boolean {
    return this.isOn && this.touchedBy(space, address, size, write).length > 0;
  }

  access(space: AddressSpace, address: Address, size: number, write: boolean): boolean {
    const touched = this.touchedBy(space, address, size, write);
    for (const target of this.isOn ? touched : []) {
      const earlier = this.seen.get(target);
      const before = earlier?.before ?? sampleOf(space, target);
      this.seen.set(target, { write: write || !!earlier?.write, before });
    }
    return touched.length === 0;
  }

  private touchedBy(space: AddressSpace, address: Address, size: number, write: boolean): Target[] {
    const other = write ? 'read' : 'write';
    return this.targets.filter((target) => target.access !== other && overlaps(target, space, address, size));
  }
}

/** Enough of a range's bytes to describe it, however long it is. */
export function sampleOf(space: AddressSpace, { address, size }: DataRange): Uint8Array {
  return space.peek(address, Math.min(size, BYTES_SAMPLED));
}

function overlaps(range: DataRange, space: AddressSpace, address: Address, size: number): boolean {
  return range.space === space.id && range.address < address + size && address < range.address + range.size;
}
