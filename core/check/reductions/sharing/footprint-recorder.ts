import { cached } from '../../../image/lazy';
import type { KernelKey } from '../../../kernels/kernel-host';
import { type AddressSpace, PAGE_SIZE, Protection } from '../../../memory/address-space';
import type { Address, AddressRange } from '../../../support/architecture';
import {
  type Conflicts,
  emptyFootprint,
  type Footprint,
  GRANULE,
  PAGE_SETS_LENGTH,
  pageKey,
  type PageSets,
} from './footprint';
import { type MappingOwners, ownerOf } from './mapping-owners';

const RECENT_PAGES = 64;

interface PageEntry {
  readonly key: number;
  readonly footprint: PageSets;
  readonly conflicts: PageSets | undefined;
  /** Other processes may have it, at any address. */
  readonly sharedMapping: boolean;
  readonly executable: boolean;
}

/** Records a pass's footprint, and says which accesses are already known to conflict. */
export class FootprintRecorder {
  readonly footprint: Footprint = emptyFootprint();
  private owners: MappingOwners = [];
  private readonly recent: (PageEntry | undefined)[] = new Array(RECENT_PAGES).fill(undefined);

  constructor(readonly conflicts: Conflicts) {}

  /** Whether another thread could notice this access by `threads`. */
  access(space: AddressSpace, address: Address, size: number, write: boolean, threads: number): boolean {
    let visible = false;
    const end = address + size;
    for (let at = address; at < end;) {
      const base = Math.floor(at / PAGE_SIZE) * PAGE_SIZE;
      const { footprint, conflicts, sharedMapping, executable } = this.pageAt(space, base);
      const stop = Math.min(end - base, PAGE_SIZE);
      for (let granule = ((at - base) / GRANULE) | 0; granule * GRANULE < stop; granule++) {
        const index = granule * 2 + (write ? 1 : 0);
        footprint[index] |= threads;
        if (conflicts && conflicts[index] & threads) visible = true;
      }
      if (sharedMapping) visible = true;
      if (executable && write) this.footprint.changesCode = true;
      at = base + PAGE_SIZE;
    }
    return visible;
  }

  kernelAccess(key: KernelKey, write: boolean, threads: number): boolean {
    cached(this.footprint.kernel, key, (): [number, number] => [0, 0])[Number(write)] |= threads;
    return ((this.conflicts.kernel.get(key)?.[Number(write)] ?? 0) & threads) !== 0;
  }

  /** Granting access needs no record: an access that came too early would have faulted, which is always visible. */
  remap(space: AddressSpace, range: AddressRange, threads: number): void {
    for (const { start, end, protection } of space.mappings()) {
      if (end <= range.start || start >= range.end || protection === Protection.None) continue;
      this.affect(space, Math.max(start, range.start), Math.min(end, range.end), threads, true);
      if (protection & Protection.Execute) this.footprint.changesCode = true;
    }
  }

  /** A fork reads everything, and what the child then reads is in a space of its own. */
  copy(space: AddressSpace, threads: number): void {
    for (const { start, end } of space.mappings()) this.affect(space, start, end, threads, false);
  }

  /** To be called when mappings may have changed. */
  forgetMappings(owners: MappingOwners): void {
    this.owners = owners;
    this.recent.fill(undefined);
  }

  private affect(space: AddressSpace, start: Address, end: Address, threads: number, write: boolean): void {
    const from = pageKey(space.id, start);
    const to = pageKey(space.id, end);
    this.footprint.ranges.set(`${from} ${to} ${threads} ${write}`, { from, to, threads, write });
  }

  private pageAt(space: AddressSpace, base: Address): PageEntry {
    const key = pageKey(space.id, base);
    const slot = (base / PAGE_SIZE) & (RECENT_PAGES - 1);
    const known = this.recent[slot];
    if (known?.key === key) return known;
    const madeKey = pageKey(space.id, base, ownerOf(this.owners, space.id, base));
    let footprint = this.footprint.accesses.get(madeKey);
    if (!footprint) this.footprint.accesses.set(madeKey, (footprint = new Int32Array(PAGE_SETS_LENGTH)));
    const mapping = space.mappingAt(base);
    return (this.recent[slot] = {
      key,
      footprint,
      conflicts: this.conflicts.accesses.get(madeKey),
      sharedMapping: mapping?.shared ?? false,
      executable: ((mapping?.protection ?? 0) & Protection.Execute) !== 0,
    });
  }
}
