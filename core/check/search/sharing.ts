import { type AddressSpace, PAGE_SIZE, Protection } from '../../memory/address-space';
import type { Address, AddressRange } from '../../support/architecture';
import {
  type Conflicts,
  emptyFootprint,
  type Footprint,
  GRANULE,
  PAGE_SETS_LENGTH,
  pageKey,
  type PageSets,
} from './conflicts';
import { makerOf, type Makers } from './makers';

const RECENT_PAGES = 64;

interface Page {
  readonly key: number;
  readonly footprint: PageSets;
  readonly conflicts: PageSets | undefined;
  /** Other processes may have it, at any address. */
  readonly sharedMapping: boolean;
  readonly executable: boolean;
}

/** Records a pass's footprint, and says which accesses are already known to conflict. */
export class Sharing {
  readonly footprint: Footprint = emptyFootprint();
  private makers: Makers = [];
  private readonly recent: (Page | undefined)[] = new Array(RECENT_PAGES).fill(undefined);

  constructor(readonly conflicts: Conflicts) {}

  /** Whether another thread could notice this access by `threads`. */
  access(space: AddressSpace, address: Address, size: number, write: boolean, threads: number): boolean {
    let noticed = false;
    const end = address + size;
    for (let at = address; at < end;) {
      const base = Math.floor(at / PAGE_SIZE) * PAGE_SIZE;
      const { footprint, conflicts, sharedMapping, executable } = this.pageAt(space, base);
      const stop = Math.min(end - base, PAGE_SIZE);
      for (let granule = ((at - base) / GRANULE) | 0; granule * GRANULE < stop; granule++) {
        const index = granule * 2 + (write ? 1 : 0);
        footprint[index] |= threads;
        if (conflicts && conflicts[index] & threads) noticed = true;
      }
      if (sharedMapping) noticed = true;
      if (executable && write) this.footprint.changesCode = true;
      at = base + PAGE_SIZE;
    }
    return noticed;
  }

  /** Granting access needs no record: an access that came too early would have faulted, which is always noticed. */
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
  forgetMappings(makers: Makers): void {
    this.makers = makers;
    this.recent.fill(undefined);
  }

  private affect(space: AddressSpace, start: Address, end: Address, threads: number, write: boolean): void {
    const from = pageKey(space.id, start);
    const to = pageKey(space.id, end);
    this.footprint.ranges.set(`${from} ${to} ${threads} ${write}`, { from, to, threads, write });
  }

  private pageAt(space: AddressSpace, base: Address): Page {
    const key = pageKey(space.id, base);
    const slot = (base / PAGE_SIZE) & (RECENT_PAGES - 1);
    const known = this.recent[slot];
    if (known?.key === key) return known;
    const madeKey = pageKey(space.id, base, makerOf(this.makers, space.id, base));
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
