import type { Address, AddressRange } from '../support/architecture';
import type { Hasher } from '../support/hasher';
import { ADDRESS_LIMIT, type AddressSpace, PAGE_SIZE } from './address-space';
import { DEFAULT_MEMORY_LIMIT } from './frames';
import type { PageJournal, Version } from './journal';
import { type Area, Layout } from './layout';
import type { AccessObserver, Memory, MemorySnapshot } from './memory';
import { PageStore } from './page-store';
import { PageTable } from './page-table';
import { PagedSpace, type SpaceOwner } from './paged-space';

/** All of a snapshot but the pages' contents. Snapshots share it until a space or a mapping changes. */
interface Shape {
  readonly spaces: readonly PagedSpace[];
  readonly layouts: readonly Layout[];
  readonly lastSpaceId: number;
  readonly lastSharedId: number;
}

class Snapshot implements MemorySnapshot {
  constructor(
    readonly journal: PageJournal,
    readonly version: Version,
    readonly shape: Shape,
  ) {}

  release(): void {
    this.journal.release(this.version);
  }
}

export class PagedMemory implements Memory, SpaceOwner {
  readonly pages: PageStore;
  observer: AccessObserver | undefined;
  private spaces: readonly PagedSpace[] = [];
  private lastSpaceId = 0;
  /** Counts down, so that no shared table has a space's id. */
  private lastSharedId = 0;
  private shape: Shape | undefined;
  /** The space that the TLB describes. */
  private active: PagedSpace | undefined;

  constructor(limit = DEFAULT_MEMORY_LIMIT) {
    this.pages = new PageStore(limit);
  }

  get bytesInUse(): number {
    return this.pages.frames.bytesInUse;
  }

  createSpace(): PagedSpace {
    const space = new PagedSpace(++this.lastSpaceId, this);
    this.spaces = [...this.spaces, space];
    this.shape = undefined;
    return space;
  }

  forkSpace(parent: AddressSpace): PagedSpace {
    const { layout, privatePages } = this.own(parent);
    const child = this.createSpace();
    child.layout = layout;
    this.pages.share(privatePages, child.privatePages);
    return child;
  }

  destroySpace(space: AddressSpace): void {
    this.own(space).unmap(0, ADDRESS_LIMIT);
    this.spaces = this.spaces.filter((other) => other !== space);
    this.shape = undefined;
  }

  snapshot(): MemorySnapshot {
    const { spaces, lastSpaceId, lastSharedId, pages } = this;
    this.shape ??= { spaces, layouts: spaces.map((space) => space.layout), lastSpaceId, lastSharedId };
    pages.tlb.dropWrites();
    return new Snapshot(pages.journal, pages.journal.mark(), this.shape);
  }

  restore(snapshot: MemorySnapshot): void {
    const { journal, tlb } = this.pages;
    if (!(snapshot instanceof Snapshot) || snapshot.journal !== journal) {
      throw new Error('This snapshot was taken of another memory');
    }
    journal.restore(snapshot.version);
    tlb.dropWrites();
    if (snapshot.shape !== this.shape) this.restoreShape(snapshot.shape);
  }

  hash(hasher: Hasher, except?: ReadonlyMap<number, readonly AddressRange[]>): void {
    const masks: [PageTable, readonly AddressRange[]][] = [];
    hasher.word(this.spaces.length);
    for (const space of this.spaces) {
      hasher.word(space.id).words(space.layout.digest);
      const ranges = except?.get(space.id);
      if (ranges) masks.push([space.privatePages, ranges]);
    }
    this.pages.tlb.dropWrites();
    hasher.words(this.pages.contentHash.sum(masks));
  }

  observe(observer: AccessObserver | undefined): void {
    if (observer ?? this.observer) this.pages.tlb.dropData();
    this.observer = observer;
    this.unmute();
  }

  unmute(): void {
    this.pages.muteMaps.unmuteAll();
  }

  /** Points the TLB at the space that is about to run. */
  activate(space: AddressSpace): PagedSpace {
    if (space === this.active) return this.active;
    this.pages.tlb.dropData();
    this.pages.tlb.dropAllCode();
    return (this.active = this.own(space));
  }

  createSharedTable(): PageTable {
    return new PageTable(--this.lastSharedId);
  }

  layoutChanged(space: PagedSpace, start: Address, end: Address): void {
    this.shape = undefined;
    if (space === this.active) this.pages.tlb.dropRange(start / PAGE_SIZE, end / PAGE_SIZE);
  }

  collectShared({ start, end, sharedPages }: Area): void {
    const stillMapped = this.spaces
      .flatMap((space) => space.layout.within(start, end))
      .filter((area) => area.sharedPages === sharedPages)
      .sort((a, b) => a.start - b.start);
    let reached = start;
    for (const area of [...stillMapped, { start: end, end }]) {
      if (area.start > reached) this.pages.clear(sharedPages!, reached, area.start);
      reached = Math.max(reached, area.end);
    }
  }

  private restoreShape(shape: Shape): void {
    const { active } = this;
    const activeLayout = active?.layout;
    for (const space of this.spaces) space.layout = Layout.EMPTY;
    shape.spaces.forEach((space, index) => (space.layout = shape.layouts[index]));
    if (active && active.layout !== activeLayout) {
      const { start, end } = active.layout.difference(activeLayout!);
      this.layoutChanged(active, start, end);
    }
    this.spaces = shape.spaces;
    this.lastSpaceId = shape.lastSpaceId;
    this.lastSharedId = shape.lastSharedId;
    this.shape = shape;
  }

  private own(space: AddressSpace): PagedSpace {
    const found = this.spaces.find((candidate) => candidate === space);
    if (!found) throw new Error(`Address space ${space.id} does not exist in this memory now`);
    return found;
  }
}
