import type { AddressRange } from '../support/architecture';
import { Hasher } from '../support/hasher';
import { PAGE_SIZE } from './address-space';
import type { Arena } from './arena';
import { type PageFrame, ZERO_FRAME } from './frames';
import { PageDigester } from './page-digest';
import type { Page, PageTable } from './page-table';

const LANES = 4;
const MIN_STALE_TO_SWEEP = 4096;

/** The hash of all pages is the sum of a share from each, so only the pages that changed are looked at again. */
export class ContentHash {
  private readonly total = [0, 0, 0, 0];
  private stale: Page[] = [];
  private sweepAt = MIN_STALE_TO_SWEEP;
  private tools: { digester: PageDigester; scratchPage: number } | undefined;
  private readonly maskedDigest = [0, 0, 0, 0, 0, 0, 0, 0];

  constructor(private readonly arena: Arena) {}

  markChanged(page: Page): void {
    if (page.hashIsStale) return;
    if (this.stale.length >= this.sweepAt) this.sweep();
    page.hashIsStale = true;
    accumulate(this.total, page.share, -1);
    this.stale.push(page);
  }

  /** Bytes in the ranges, which are sorted and disjoint, count as zeros. */
  sum(masks: readonly (readonly [PageTable, readonly AddressRange[]])[]): number[] {
    const sum = [0, 0, 0, 0];
    const masked: Page[] = [];
    for (const [table, ranges] of masks) {
      let done = 0;
      for (let index = 0; index < ranges.length; index++) {
        const first = Math.max(done, Math.floor(ranges[index].start / PAGE_SIZE));
        done = Math.ceil(ranges[index].end / PAGE_SIZE);
        for (const page of table.within(first, done)) {
          this.addMasked(sum, page, ranges, index);
          // A masked page is most often a stack's top, which changes all the time: its whole digest can wait.
          if (page.hashIsStale) masked.push(page);
          else accumulate(sum, page.share, -1);
          page.hashIsStale = false;
        }
      }
    }
    for (const page of this.stale) if (page.hashIsStale) this.refresh(page);
    for (const page of masked) page.hashIsStale = true;
    this.stale = masked;
    accumulate(sum, this.total, 1);
    return sum;
  }

  /** Keeps the list from holding on to dead pages when nobody asks for a hash. */
  private sweep(): void {
    for (const page of this.stale) if (page.frame === ZERO_FRAME) this.refresh(page);
    this.stale = this.stale.filter((page) => page.hashIsStale);
    this.sweepAt = Math.max(MIN_STALE_TO_SWEEP, 2 * this.stale.length);
  }

  private refresh(page: Page): void {
    page.hashIsStale = false;
    for (let lane = 0; lane < LANES; lane++) page.share[lane] = 0;
    if (page.frame === ZERO_FRAME) return;
    addShare(page.share, page, this.digestOf(page.frame));
    accumulate(this.total, page.share, 1);
  }

  private digestOf(frame: PageFrame): readonly number[] {
    if (frame.digestVersion !== frame.version) this.obtainTools().digester.digest(frame.offset, frame.digest);
    frame.digestVersion = frame.version;
    return frame.digest;
  }

  private addMasked(sum: number[], page: Page, ranges: readonly AddressRange[], firstRange: number): void {
    const start = page.number * PAGE_SIZE;
    const zeros = ranges[firstRange].start <= start ? ranges[firstRange].end - start : 0;
    if (zeros >= PAGE_SIZE) return;
    const { digester, scratchPage } = this.obtainTools();
    const { bytes } = this.arena;
    bytes.copyWithin(scratchPage + zeros, page.frame.offset + zeros, page.frame.offset + PAGE_SIZE);
    for (let index = firstRange; index < ranges.length && ranges[index].start < start + PAGE_SIZE; index++) {
      const from = Math.max(ranges[index].start - start, 0);
      bytes.fill(0, scratchPage + from, scratchPage + Math.min(ranges[index].end - start, PAGE_SIZE));
    }
    digester.digest(scratchPage, this.maskedDigest, zeros);
    addShare(sum, page, this.maskedDigest);
  }

  private obtainTools(): { digester: PageDigester; scratchPage: number } {
    return (this.tools ??= { digester: new PageDigester(this.arena), scratchPage: this.arena.reserve(PAGE_SIZE) });
  }
}

function addShare(sum: number[], page: Page, digest: readonly number[]): void {
  if (digest.every((word) => word === 0)) return;
  accumulate(sum, new Hasher().word(page.table.id).number(page.number).words(digest).digest(), 1);
}

function accumulate(sum: number[], share: readonly number[], sign: 1 | -1): void {
  for (let lane = 0; lane < LANES; lane++) sum[lane] = (sum[lane] + sign * share[lane]) | 0;
}
