import { type PageFrame, ZERO_FRAME } from './frames';

const PAGES_PER_GROUP = 512;

/** A page that has been written, now or in some snapshot. */
export class Page {
  frame: PageFrame = ZERO_FRAME;
  /** How many snapshots hold another frame for it. */
  savedCount = 0;
  /** What it adds to the hash of the contents, unless `hashIsStale`. */
  readonly share = [0, 0, 0, 0];
  hashIsStale = false;
  /** Its place in its table's group. */
  position = 0;

  constructor(
    readonly table: PageTable,
    /** Its address divided by the page size. */
    readonly number: number,
  ) {}
}

/** The pages of one space's private mappings, or of one shared mapping. Sparse: a missing page is all zeros. */
export class PageTable {
  private readonly pages = new Map<number, Page>();
  /** Neighbouring pages, so that a huge range is searched in the time of the pages that it holds. */
  private readonly groups = new Map<number, Page[]>();

  constructor(readonly id: number) {}

  frameAt(number: number): PageFrame {
    return this.pages.get(number)?.frame ?? ZERO_FRAME;
  }

  obtain(number: number): Page {
    let page = this.pages.get(number);
    if (page) return page;
    this.pages.set(number, (page = new Page(this, number)));
    const key = groupOf(number);
    let group = this.groups.get(key);
    if (!group) this.groups.set(key, (group = []));
    page.position = group.push(page) - 1;
    return page;
  }

  removeIfUnused(page: Page): void {
    if (page.frame !== ZERO_FRAME || page.savedCount > 0 || !this.pages.delete(page.number)) return;
    const key = groupOf(page.number);
    const group = this.groups.get(key)!;
    const last = group.pop()!;
    if (last !== page) group[(last.position = page.position)] = last;
    if (group.length === 0) this.groups.delete(key);
  }

  /** The written pages numbered from `first` up to, and not including, `end`, in no order. */
  within(first: number, end: number): Page[] {
    const found: Page[] = [];
    const collect = (group: readonly Page[] | undefined): void => {
      if (!group) return;
      for (const page of group) {
        if (page.number >= first && page.number < end && page.frame !== ZERO_FRAME) found.push(page);
      }
    };
    const lastKey = groupOf(end - 1);
    if (lastKey - groupOf(first) >= this.groups.size) this.groups.forEach(collect);
    else for (let key = groupOf(first); key <= lastKey; key++) collect(this.groups.get(key));
    return found;
  }
}

function groupOf(number: number): number {
  return Math.floor(number / PAGES_PER_GROUP);
}
