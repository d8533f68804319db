import { PAGE_SIZE } from './address-space';
import { Arena } from './arena';
import { ContentHash } from './content-hash';
import { type PageFrame, FramePool, ZERO_FRAME } from './frames';
import { PageJournal } from './journal';
import { MuteMaps } from './mute-maps';
import type { Page, PageTable } from './page-table';
import { Tlb } from './tlb';

/** Every change to a page's contents goes through here, which keeps the journal, the hash and the TLB in step. */
export class PageStore {
  readonly arena = new Arena();
  readonly tlb = new Tlb(this.arena);
  readonly muteMaps = new MuteMaps(this.arena, this.tlb);
  readonly contentHash = new ContentHash(this.arena);
  readonly frames: FramePool;
  readonly journal: PageJournal;

  constructor(limit: number) {
    this.frames = new FramePool(this.arena, limit);
    this.journal = new PageJournal(this.frames, (page) => this.frameChanged(page));
  }

  /** A frame that may be written until the TLB's write tags are next dropped, or the page is executed. */
  openForWriting(table: PageTable, number: number): PageFrame {
    const page = table.obtain(number);
    this.journal.save(page);
    if (page.frame.references !== 1) this.replaceFrame(page, this.frames.copy(page.frame));
    this.frames.markChanged(page.frame);
    this.contentHash.markChanged(page);
    this.tlb.dropCode(number);
    return page.frame;
  }

  clear(table: PageTable, start: number, end: number): void {
    for (const page of table.within(start / PAGE_SIZE, end / PAGE_SIZE)) {
      this.journal.save(page);
      this.replaceFrame(page, ZERO_FRAME);
      table.removeIfUnused(page);
    }
  }

  /** Gives an empty table the frames of another. */
  share(source: PageTable, destination: PageTable): void {
    this.tlb.dropWrites();
    for (const { number, frame } of source.within(0, Infinity)) {
      const page = destination.obtain(number);
      this.journal.save(page);
      page.frame = this.frames.retain(frame);
      this.contentHash.markChanged(page);
    }
  }

  private replaceFrame(page: Page, frame: PageFrame): void {
    this.frames.release(page.frame);
    page.frame = frame;
    this.frameChanged(page);
  }

  private frameChanged(page: Page): void {
    // A shared page has the same address in every space, so this is right whichever space the TLB serves.
    this.tlb.dropPage(page.number);
    this.contentHash.markChanged(page);
  }
}
