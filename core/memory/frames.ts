import { PAGE_SIZE } from './address-space';
import { type Arena, ZERO_PAGE } from './arena';
import { OutOfGuestMemory } from './memory';

const MEBIBYTE = 2 ** 20;
export const DEFAULT_MEMORY_LIMIT = 1024 * MEBIBYTE;
/** With the code cache, this keeps every arena offset a positive 32-bit integer. */
export const MAX_MEMORY_LIMIT = 1792 * MEBIBYTE;

/** The bytes of one page. Spaces and snapshots share a frame until one of them writes. */
export class PageFrame {
  references = 0;
  /** Never the same for two different contents, in this frame or any other. */
  version = 0;
  /** The version that `digest` was made from. */
  digestVersion = -1;
  readonly digest = [0, 0, 0, 0, 0, 0, 0, 0];

  constructor(readonly offset: number) {}
}

/** Stands for every page that was never written. It is never counted, written or freed. */
export const ZERO_FRAME = new PageFrame(ZERO_PAGE);

export class FramePool {
  bytesInUse = 0;
  private readonly free: PageFrame[] = [];
  private lastVersion = 0;
  private readonly limit: number;

  constructor(
    private readonly arena: Arena,
    limit: number,
  ) {
    this.limit = Math.min(limit, MAX_MEMORY_LIMIT);
  }

  copy(source: PageFrame): PageFrame {
    if (this.bytesInUse + PAGE_SIZE > this.limit) {
      throw new OutOfGuestMemory(`The guest needs more memory than the limit of ${this.limit / MEBIBYTE} MiB`);
    }
    const used = this.free.pop();
    const frame = used ?? new PageFrame(this.arena.reserve(PAGE_SIZE));
    if (used || source !== ZERO_FRAME)
      this.arena.bytes.copyWithin(frame.offset, source.offset, source.offset + PAGE_SIZE);
    this.bytesInUse += PAGE_SIZE;
    frame.references = 1;
    return frame;
  }

  markChanged(frame: PageFrame): void {
    frame.version = ++this.lastVersion;
  }

  retain(frame: PageFrame): PageFrame {
    if (frame !== ZERO_FRAME) frame.references++;
    return frame;
  }

  release(frame: PageFrame): void {
    if (frame === ZERO_FRAME || --frame.references > 0) return;
    this.free.push(frame);
    this.bytesInUse -= PAGE_SIZE;
  }
}
