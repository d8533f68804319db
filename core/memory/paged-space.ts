import { type Address, type AddressRange, hex } from '../support/architecture';
import {
  type Access,
  ADDRESS_LIMIT,
  type AddressSpace,
  isZero,
  type Mapping,
  MemoryFault,
  PAGE_SIZE,
  Protection,
} from './address-space';
import { type PageFrame, ZERO_FRAME } from './frames';
import { Area, Layout } from './layout';
import type { AccessObserver } from './memory';
import type { PageStore } from './page-store';
import { PageTable } from './page-table';

/** Neither architecture's page tables can make a page writable or executable and not readable. */
const ALLOWED_BY = {
  read: Protection.Read | Protection.Write | Protection.Execute,
  write: Protection.Write,
  execute: Protection.Execute,
} as const;

/** What a space needs from the memory that it belongs to. */
export interface SpaceOwner {
  readonly pages: PageStore;
  readonly observer: AccessObserver | undefined;
  createSharedTable(): PageTable;
  layoutChanged(space: PagedSpace, start: Address, end: Address): void;
  /** Frees the pages of this part of a shared mapping that no space maps any longer. */
  collectShared(area: Area): void;
}

const scratch = new DataView(new ArrayBuffer(8));
const scratchBytes = new Uint8Array(scratch.buffer);

export class PagedSpace implements AddressSpace {
  layout = Layout.EMPTY;
  readonly privatePages: PageTable;

  constructor(
    readonly id: number,
    private readonly owner: SpaceOwner,
  ) {
    this.privatePages = new PageTable(id);
  }

  map(start: Address, length: number, protection: number, options: { shared?: boolean; name?: string } = {}): void {
    if (!isRange(start, length)) throw new RangeError(`Cannot map ${length} bytes at ${hex(start)}`);
    if (length === 0) return;
    const sharedPages = options.shared ? this.owner.createSharedTable() : undefined;
    this.replace(start, start + length, [new Area(start, start + length, protection, options.name ?? '', sharedPages)]);
  }

  unmap(start: Address, length: number): void {
    const end = Math.min(start + length, ADDRESS_LIMIT);
    if (end <= start) return;
    if (!isRange(start, end - start)) throw new RangeError(`Cannot unmap ${length} bytes at ${hex(start)}`);
    this.replace(start, end, []);
  }

  protect(start: Address, length: number, protection: number): boolean {
    if (this.layout.mappedLength(start, length) < length) return false;
    if (length === 0) return true;
    if (!isRange(start, length)) throw new RangeError(`Cannot protect ${length} bytes at ${hex(start)}`);
    const end = start + length;
    const areas = this.layout.within(start, end).map((area) => area.resized(area.start, area.end, protection));
    this.changeLayout(start, end, areas);
    return true;
  }

  mappings(range?: AddressRange): readonly Mapping[] {
    return range ? this.layout.within(range.start, range.end) : this.layout.areas;
  }

  mappedLength(start: Address, length: number): number {
    return this.layout.mappedLength(start, length);
  }

  mappingAt(address: Address): Mapping | undefined {
    return this.layout.at(address);
  }

  findFree(length: number, limit: Address): Address | undefined {
    return this.layout.findFree(length, Math.min(limit, ADDRESS_LIMIT));
  }

  read(address: Address, length: number): Uint8Array {
    this.admit(address, length, 'read');
    return this.copyOut(address, new Uint8Array(length), length);
  }

  write(address: Address, bytes: Uint8Array): void {
    this.admit(address, bytes.length, 'write');
    this.copyIn(address, bytes, bytes.length);
  }

  readUint(address: Address, size: number): bigint {
    if (size > 8) return this.read(address, size).reduceRight((value, byte) => (value << 8n) | BigInt(byte), 0n);
    this.admit(address, size, 'read');
    scratch.setFloat64(0, 0);
    this.copyOut(address, scratchBytes, size);
    return scratch.getBigUint64(0, true);
  }

  writeUint(address: Address, size: number, value: bigint): void {
    if (size > 8) {
      const bytes = Uint8Array.from({ length: size }, (_, index) => Number((value >> BigInt(8 * index)) & 0xffn));
      return this.write(address, bytes);
    }
    this.admit(address, size, 'write');
    scratch.setBigUint64(0, value, true);
    this.copyIn(address, scratchBytes, size);
  }

  peek(address: Address, length: number): Uint8Array {
    const mapped = this.layout.mappedLength(address, length);
    return this.copyOut(address, new Uint8Array(mapped), mapped);
  }

  poke(address: Address, bytes: Uint8Array): boolean {
    if (this.layout.mappedLength(address, bytes.length) < bytes.length) return false;
    // An image's zeros are left untouched, so that they cost no memory, and no time at each fork.
    for (let done = 0; done < bytes.length;) {
      const page = Math.floor((address + done) / PAGE_SIZE);
      const part = bytes.subarray(done, (page + 1) * PAGE_SIZE - address);
      if (this.frameToRead(page) !== ZERO_FRAME || !isZero(part)) this.copyIn(address + done, part, part.length);
      done += part.length;
    }
    return true;
  }

  /** The fault that this access would raise, if any. */
  faultOf(address: Address, length: number, access: Access): MemoryFault | undefined {
    const allowed = ALLOWED_BY[access];
    for (let reached = address; reached - address < length;) {
      const area = this.layout.at(reached);
      if (!area || !(area.protection & allowed)) return new MemoryFault(exactAddress(reached), access, !!area);
      reached = area.end;
    }
    return undefined;
  }

  /** The observer, if it watches any page of the range. */
  observerOf(address: Address, length: number): AccessObserver | undefined {
    const { observer } = this.owner;
    if (!observer || length === 0) return undefined;
    for (let page = Math.floor(address / PAGE_SIZE); page * PAGE_SIZE < address + length; page++) {
      if (observer.watchesPage(this, page * PAGE_SIZE)) return observer;
    }
    return undefined;
  }

  /** The page must be mapped. */
  frameToRead(page: number): PageFrame {
    return this.tableOf(page).frameAt(page);
  }

  /** The page must be mapped. */
  frameToWrite(page: number): PageFrame {
    return this.owner.pages.openForWriting(this.tableOf(page), page);
  }

  private tableOf(page: number): PageTable {
    return this.layout.at(page * PAGE_SIZE)!.sharedPages ?? this.privatePages;
  }

  private admit(address: Address, length: number, access: Access): void {
    const fault = this.faultOf(address, length, access);
    if (fault) throw fault;
    this.observerOf(address, length)?.access(this, address, length, access === 'write');
  }

  private copyOut(address: Address, output: Uint8Array, length: number): Uint8Array {
    const { bytes } = this.owner.pages.arena;
    for (let done = 0; done < length;) {
      const page = Math.floor((address + done) / PAGE_SIZE);
      const within = address + done - page * PAGE_SIZE;
      const count = Math.min(length - done, PAGE_SIZE - within);
      copyBytes(bytes, this.frameToRead(page).offset + within, output, done, count);
      done += count;
    }
    return output;
  }

  private copyIn(address: Address, input: Uint8Array, length: number): void {
    for (let done = 0; done < length;) {
      const page = Math.floor((address + done) / PAGE_SIZE);
      const within = address + done - page * PAGE_SIZE;
      const count = Math.min(length - done, PAGE_SIZE - within);
      const { offset } = this.frameToWrite(page);
      copyBytes(input, done, this.owner.pages.arena.bytes, offset + within, count);
      done += count;
    }
  }

  private replace(start: Address, end: Address, areas: readonly Area[]): void {
    const removed = this.layout.within(start, end);
    this.changeLayout(start, end, areas);
    this.owner.pages.clear(this.privatePages, start, end);
    for (const area of removed) if (area.shared) this.owner.collectShared(area);
  }

  private changeLayout(start: Address, end: Address, areas: readonly Area[]): void {
    this.owner.observer?.remap?.(this, { start, end });
    this.layout = this.layout.replace(start, end, areas);
    this.owner.layoutChanged(this, start, end);
  }
}

function isRange(start: Address, length: number): boolean {
  const aligned = start % PAGE_SIZE === 0 && length % PAGE_SIZE === 0;
  return aligned && start >= 0 && length >= 0 && start + length <= ADDRESS_LIMIT;
}

/** An address just below 2^64 has been rounded up to it. */
function exactAddress(address: Address): bigint {
  return address >= 2 ** 64 ? 2n ** 64n - 1n : BigInt.asUintN(64, BigInt(address));
}

/** Below this, a loop is quicker than making a view. */
const SHORT_COPY = 48;

function copyBytes(source: Uint8Array, from: number, destination: Uint8Array, to: number, count: number): void {
  if (count < SHORT_COPY) for (let index = 0; index < count; index++) destination[to + index] = source[from + index];
  else destination.set(count === source.length ? source : source.subarray(from, from + count), to);
}
