import type { Address } from '../support/architecture';
import { PAGE_SIZE } from './address-space';
import { type Arena, MUTE_TABLE_START, TLB_BYTES, TLB_START } from './arena';

export const PAGE_BITS = 12;
export const TLB_ENTRY_BITS = 5;
export const TLB_ENTRIES = TLB_BYTES >> TLB_ENTRY_BITS;

/**
 * Byte offsets in an entry. A tag is the address of a page. `addend` plus the
 * low half of a guest address gives its arena offset, for the page in `read`. `code` belongs to the page in `execute`.
 */
export const TlbField = { read: 0, write: 8, execute: 16, addend: 24, code: 28 } as const;

const READ = TlbField.read / 4;
const WRITE = TlbField.write / 4;
const EXECUTE = TlbField.execute / 4;
const ADDEND = TlbField.addend / 4;
const CODE = TlbField.code / 4;
/* A tag with one of these bits flipped names a page of another entry, so that running code never matches it. */
export const WATCHED = PAGE_SIZE;
const EMPTY = 2 * PAGE_SIZE;
const PAGES_PER_HIGH_WORD = 2 ** (32 - PAGE_BITS);

/** The entries that have one kind of tag, so that dropping them all costs no more than filling them did. */
class FilledEntries {
  private readonly entries: number[] = [];
  private readonly listed = new Uint8Array(TLB_ENTRIES);
  private count = 0;

  constructor(private readonly field: number) {}

  fill(words: Int32Array, page: number, watched = false): void {
    const tag = entryOf(page) + this.field;
    words[tag] = watched ? lowTag(page) ^ WATCHED : lowTag(page);
    words[tag + 1] = highTag(page);
    const index = page & (TLB_ENTRIES - 1);
    if (this.listed[index]) return;
    this.listed[index] = 1;
    this.entries[this.count++] = index;
  }

  holds(words: Int32Array, page: number): boolean {
    const tag = entryOf(page) + this.field;
    return (words[tag] | WATCHED) === (lowTag(page) | WATCHED) && words[tag + 1] === highTag(page);
  }

  /** Empties the tag in this page's entry, whichever page it names. */
  evict(words: Int32Array, page: number): void {
    words[entryOf(page) + this.field] = lowTag(page) ^ EMPTY;
  }

  drop(words: Int32Array, page: number): boolean {
    const held = this.holds(words, page);
    if (held) this.evict(words, page);
    return held;
  }

  dropAll(words: Int32Array): void {
    while (this.count > 0) {
      const index = this.entries[--this.count];
      this.listed[index] = 0;
      this.evict(words, index);
    }
  }

  dropRange(words: Int32Array, first: number, end: number): void {
    if (end - first <= this.count) {
      for (let page = first; page < end; page++) this.drop(words, page);
      return;
    }
    for (let position = 0; position < this.count; position++) {
      const index = this.entries[position];
      const tag = entryOf(index) + this.field;
      const page = words[tag + 1] * PAGES_PER_HIGH_WORD + (((words[tag] >>> PAGE_BITS) & -TLB_ENTRIES) | index);
      if (page >= first && page < end) this.evict(words, index);
    }
  }
}

/**
 * What running code may do without asking, for one space at a time; pages go by number. A write tag promises that the
 * frame is unshared, journalled and marked as changed. No page has both a write tag and an execute tag, which is how
 * self-modifying code is noticed.
 */
export class Tlb {
  /** Set when a write takes a page's execute tag away. The processor clears it. */
  codeWasWritten = false;
  private readonly reads = new FilledEntries(READ);
  private readonly writes = new FilledEntries(WRITE);
  private readonly executes = new FilledEntries(EXECUTE);

  constructor(private readonly arena: Arena) {
    // The arena starts as zeros, which is an empty tag everywhere but here.
    for (const tags of [this.reads, this.writes, this.executes])
      for (const page of [0, 1]) tags.evict(arena.words, page);
  }

  /** A page is watched if it comes with the offset of a mute map. */
  allowData(page: number, frameOffset: number, writable: boolean, muteMap: number | undefined): void {
    const { words } = this.arena;
    const watched = muteMap !== undefined;
    if (watched) words[muteCellOf(page)] = muteMap;
    const entry = entryOf(page);
    if (writable) this.writes.fill(words, page, watched);
    else if (!this.reads.holds(words, page)) this.writes.evict(words, page);
    this.reads.fill(words, page, watched);
    words[entry + ADDEND] = frameOffset - (page << PAGE_BITS);
  }

  moveMuteMap(page: number, muteMap: number): void {
    const { words } = this.arena;
    if (this.reads.holds(words, page)) words[muteCellOf(page)] = muteMap;
  }

  /** The arena offset of an access that is allowed and lies within one watched page, if that is known; else 0. */
  watchedOffset(address: Address, size: number, write: boolean): number {
    const { words } = this.arena;
    const low = address | 0;
    const entry = entryOf(low >>> PAGE_BITS);
    const tag = entry + (write ? WRITE : READ);
    const expected = (low & -PAGE_SIZE) ^ WATCHED;
    if ((low & (PAGE_SIZE - 1)) + size > PAGE_SIZE) return 0;
    return words[tag] === expected && words[tag + 1] === Math.floor(address / 2 ** 32)
      ? (low + words[entry + ADDEND]) | 0
      : 0;
  }

  allowExecution(page: number, code: number): void {
    const { words } = this.arena;
    this.executes.fill(words, page);
    words[entryOf(page) + CODE] = code;
    this.writes.drop(words, page);
  }

  /** What `allowExecution` was given for this page, or 0. */
  codeAt(page: number): number {
    const { words } = this.arena;
    return this.executes.holds(words, page) ? words[entryOf(page) + CODE] : 0;
  }

  dropCode(page: number): void {
    if (this.executes.drop(this.arena.words, page)) this.codeWasWritten = true;
  }

  dropPage(page: number): void {
    this.dropCode(page);
    if (this.reads.drop(this.arena.words, page)) this.writes.evict(this.arena.words, page);
  }

  dropRange(first: number, end: number): void {
    this.reads.dropRange(this.arena.words, first, end);
    this.writes.dropRange(this.arena.words, first, end);
    this.executes.dropRange(this.arena.words, first, end);
  }

  dropWrites(): void {
    this.writes.dropAll(this.arena.words);
  }

  dropData(): void {
    this.reads.dropAll(this.arena.words);
    this.dropWrites();
  }

  dropAllCode(): void {
    this.executes.dropAll(this.arena.words);
  }
}

/** The index of the first word of a page's entry. */
function entryOf(page: number): number {
  return (TLB_START + ((page & (TLB_ENTRIES - 1)) << TLB_ENTRY_BITS)) >> 2;
}

function muteCellOf(page: number): number {
  return (MUTE_TABLE_START >> 2) + (page & (TLB_ENTRIES - 1));
}

function lowTag(page: number): number {
  return page << PAGE_BITS;
}

function highTag(page: number): number {
  return (page / PAGES_PER_HIGH_WORD) | 0;
}
