import { PAGE_SIZE } from '../../memory/address-space';
import type { Arena } from '../../memory/arena';
import type { Frame } from '../../memory/frames';
import type { Address } from '../../support/architecture';
import { CELL_BITS, DIRECTORY_BYTES } from './context';

/**
 * The instructions decoded from one page. It belongs to no space: it serves any frame at its address that has the same
 * bytes where those instructions lie. So it outlives restores, forks, `exec`, and writes to the rest of the page.
 */
export class CodePage {
  /** The bytes that were decoded. The others are zero. */
  readonly bytes = new Uint8Array(PAGE_SIZE);
  /** For each instruction that runs on into the next page: the directory of the code page that it was decoded with. */
  readonly continuations = new Map<number, number>();
  /** The start and end of each decoded stretch. */
  private readonly spans: number[] = [];
  private matchingVersion = -1;

  constructor(
    private readonly arena: Arena,
    readonly address: Address,
    readonly directory: number,
  ) {
    arena.bytes.fill(0, directory, directory + DIRECTORY_BYTES);
  }

  /** The record of the instruction at this place in the page, or 0. */
  recordAt(within: number): number {
    return this.arena.words[(this.directory + (within << CELL_BITS)) >> 2];
  }

  /** The record at an address, if that is in this page and the record will never be replaced; else 0. */
  lastingRecord(address: Address): number {
    const within = address - this.address;
    return within >= 0 && within < PAGE_SIZE && !this.continuations.has(within) ? this.recordAt(within) : 0;
  }

  setRecord(within: number, record: number): void {
    this.arena.words[(this.directory + (within << CELL_BITS)) >> 2] = record;
  }

  matches({ offset, version }: Frame): boolean {
    if (version === this.matchingVersion) return true;
    const { spans, bytes } = this;
    const actual = this.arena.bytes;
    for (let span = 0; span < spans.length; span += 2) {
      for (let at = spans[span]; at < spans[span + 1]; at++) if (bytes[at] !== actual[offset + at]) return false;
    }
    this.matchingVersion = version;
    return true;
  }

  /** From now on, a frame must have these bytes of a matching frame to match. */
  dependOn({ offset, version }: Frame, start: number, end: number): void {
    const { spans } = this;
    this.bytes.set(this.arena.bytes.subarray(offset + start, offset + end), start);
    this.matchingVersion = version;
    if (spans.at(-1) === start) spans[spans.length - 1] = end;
    else if (spans.at(-2) !== start || spans.at(-1) !== end) spans.push(start, end);
  }
}
