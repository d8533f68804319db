import type { PageFrame, FramePool } from './frames';
import type { Page } from './page-table';

/** The pages at one moment, held as their difference from a neighbour that is one step nearer to the live pages. */
export class Version {
  saved = new Map<Page, PageFrame>();
  /** Undefined for the one version that differs from the live pages directly. */
  next: Version | undefined;
  readonly previous: Version[] = [];
  released = false;
}

/**
 * Every snapshot of the pages, as a tree of differences rooted at the live state. Taking one copies nothing. Restoring
 * one applies the differences on the way to it and turns them round, so that it becomes the root.
 */
export class PageJournal {
  private root: Version | undefined;

  /** `changed` hears of each page that a restore gives another frame. */
  constructor(
    private readonly frames: FramePool,
    private readonly changed: (page: Page) => void,
  ) {}

  /** Call before a page changes. The frame becomes shared if a snapshot needs it. */
  save(page: Page): void {
    if (!this.root || this.root.saved.has(page)) return;
    this.root.saved.set(page, this.frames.retain(page.frame));
    page.savedCount++;
  }

  mark(): Version {
    const version = new Version();
    if (this.root) link(this.root, version);
    return (this.root = version);
  }

  restore(target: Version): void {
    if (target.released) throw new Error('This memory snapshot has been released');
    const path: Version[] = [];
    let root = target;
    for (; root.next; root = root.next) path.push(root);
    if (root.saved.size > 0) {
      this.exchange(root.saved);
      root.saved.forEach(this.discard);
      root.saved = new Map();
    }
    const passed: Version[] = [];
    for (let version = path.pop(); version; root = version, version = path.pop()) {
      const { saved } = version;
      this.exchange(saved);
      version.saved = root.saved;
      root.saved = saved;
      unlink(version);
      link(root, version);
      if (root.released) passed.push(root);
    }
    this.root = target;
    for (const version of passed) this.prune(version);
  }

  release(version: Version): void {
    if (version.released) return;
    version.released = true;
    this.prune(version);
  }

  private exchange(saved: Map<Page, PageFrame>): void {
    saved.forEach((frame, page) => {
      saved.set(page, page.frame);
      page.frame = frame;
      this.changed(page);
    });
  }

  /** A released version stays only while it is a fork in the tree. */
  private prune(start: Version): void {
    let version: Version | undefined = start;
    while (version?.released && version.previous.length < 2) {
      const next: Version | undefined = version.next;
      const heir: Version | undefined = version.previous[0];
      if (next) unlink(version);
      if (this.root === version) this.root = heir;
      if (heir) {
        unlink(heir);
        if (next) link(heir, next);
        version.saved.forEach((frame, page) =>
          heir.saved.has(page) ? this.discard(frame, page) : heir.saved.set(page, frame),
        );
      } else version.saved.forEach(this.discard);
      version.saved.clear();
      version = next;
    }
  }

  private readonly discard = (frame: PageFrame, page: Page): void => {
    this.frames.release(frame);
    page.savedCount--;
    page.table.removeIfUnused(page);
  };
}

function link(version: Version, next: Version): void {
  version.next = next;
  next.previous.push(version);
}

function unlink(version: Version): void {
  const siblings = version.next!.previous;
  siblings[siblings.lastIndexOf(version)] = siblings[siblings.length - 1];
  siblings.pop();
  version.next = undefined;
}
