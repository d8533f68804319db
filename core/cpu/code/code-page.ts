import { PAGE_SIZE } from '../../memory/address-space';
import type { Arena } from '../../memory/arena';
import type { PageFrame } from '../../memory/frames';
import type { Address } from '../../support/architecture';
import { CELL_BITS } from './context';

/** Instructions whose bytecode runs from one into the next. Runs reach each other only through the directory. */
export interface CodeRun {
  /** The bytes of the page that decided it. */
  readonly start: number;
  readonly end: number;
  /** Each instruction's place in the page, and its record. */
  readonly starts: readonly number[];
  readonly records: readonly number[];
}

/**
 * The instructions decoded from one page. It belongs to no space: it serves any frame at its address that has the same
 * bytes where those instructions lie. So it outlives restores, forks, `exec`, and writes to the rest of the page.
 */
export class CodePage {
  /** As they were decoded. Those in no run mean nothing. */
  readonly bytes = new Uint8Array(PAGE_SIZE);
  /** For each instruction that runs on into the next page: the directory of the code page that it was decoded with. */
  readonly continuations = new Map<number, number>();
  private runs: CodeRun[] = [];
  /** How many of the first bytes belong to instructions of the page before. */
  private continuedBytes = 0;
  private matchingVersion = -1;

  constructor(
    private readonly arena: Arena,
    readonly address: Address,
    readonly directory: number,
  ) {}

  /** The record of the instruction at this place in the page, or 0. */
  recordAt(within: number): number {
    return this.arena.words[this.cellOf(within)];
  }

  /** The record at an address, if that is in this page and its instruction ends there too; else 0. */
  nearRecord(address: Address): number {
    const within = address - this.address;
    return within >= 0 && within < PAGE_SIZE && !this.continuations.has(within) ? this.recordAt(within) : 0;
  }

  matches(frame: PageFrame): boolean {
    if (frame.version === this.matchingVersion) return true;
    if (!this.agrees(frame, 0, this.continuedBytes)) return false;
    for (const { start, end } of this.runs) if (!this.agrees(frame, start, end)) return false;
    this.matchingVersion = frame.version;
    return true;
  }

  /** The run was decoded from this frame, which matches. It replaces one that starts at the same place. */
  add(run: CodeRun, frame: PageFrame): void {
    if (this.recordAt(run.start) !== 0) this.runs = this.runs.filter(({ start }) => start !== run.start);
    this.runs.push(run);
    const { starts, records } = run;
    for (let index = 0; index < starts.length; index++) this.arena.words[this.cellOf(starts[index])] = records[index];
    this.remember(frame, run.start, run.end);
  }

  /** An instruction of the page before ends with the first bytes of this frame, which matches. */
  addContinuation(length: number, frame: PageFrame): void {
    this.continuedBytes = Math.max(this.continuedBytes, length);
    this.remember(frame, 0, length);
  }

  /** Makes the page match by forgetting the runs that differ. It cannot if the page before relies on what differs. */
  adapt(frame: PageFrame, forget: (record: number) => void): boolean {
    if (!this.agrees(frame, 0, this.continuedBytes)) return false;
    this.runs = this.runs.filter(({ start, end, starts, records }) => {
      if (this.agrees(frame, start, end)) return true;
      starts.forEach((within, index) => {
        this.arena.words[this.cellOf(within)] = 0;
        this.continuations.delete(within);
        forget(records[index]);
      });
      return false;
    });
    this.matchingVersion = frame.version;
    return true;
  }

  private cellOf(within: number): number {
    return (this.directory + (within << CELL_BITS)) >> 2;
  }

  private remember({ offset, version }: PageFrame, start: number, end: number): void {
    this.bytes.set(this.arena.bytes.subarray(offset + start, offset + end), start);
    this.matchingVersion = version;
  }

  private agrees({ offset }: PageFrame, start: number, end: number): boolean {
    const { bytes } = this;
    const actual = this.arena.bytes;
    for (let at = start; at < end; at++) if (bytes[at] !== actual[offset + at]) return false;
    return true;
  }
}
