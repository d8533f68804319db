import type { Address, AddressRange } from '../support/architecture';
import { type RangeSet, rangesOf } from '../support/range-set';

export const PAGE_SIZE = 4096;
/** Nothing is mapped from here on. */
export const ADDRESS_LIMIT = 2 ** 48;

export function pageFloor(address: Address): Address {
  return Math.floor(address / PAGE_SIZE) * PAGE_SIZE;
}

export function pageCeiling(address: Address): Address {
  return Math.ceil(address / PAGE_SIZE) * PAGE_SIZE;
}

/** The pages that hold any of these bytes. */
export function* pagesOf(bytes: RangeSet): Iterable<Address> {
  for (const { start, end } of rangesOf(bytes))
    for (let page = pageFloor(start); page < end; page += PAGE_SIZE) yield page;
}

export function isZero(bytes: Uint8Array): boolean {
  for (let index = 0; index < bytes.length; index++) if (bytes[index] !== 0) return false;
  return true;
}

/** The same bits as `PROT_*`. */
export const Protection = { None: 0, Read: 1, Write: 2, Execute: 4 } as const;

export type Access = 'read' | 'write' | 'execute';

export interface Mapping extends AddressRange {
  readonly protection: number;
  /** Stays shared with the copy after a fork. */
  readonly shared: boolean;
  /** For people: a path, `[stack]`, or empty. */
  readonly name: string;
}

/** Not an `Error`: guests fault as a matter of course, and a stack trace is dear. */
export class MemoryFault {
  constructor(
    /** The first byte that could not be reached. */
    readonly address: bigint,
    readonly access: Access,
    /** The page is mapped, and its protection forbids the access. */
    readonly mapped: boolean,
  ) {}
}

/** One process's memory. The handle stays valid across a restore to any snapshot in which the space exists. */
export interface AddressSpace {
  readonly id: number;

  /** Replaces what was there with zeros. Ranges are page-aligned, and untouched pages cost nothing. */
  map(start: Address, length: number, protection: number, options?: { shared?: boolean; name?: string }): void;
  unmap(start: Address, length: number): void;
  /** False, with nothing changed, if part of the range is unmapped. */
  protect(start: Address, length: number, protection: number): boolean;
  /** In address order. With a range, those that overlap it, cut to it. */
  mappings(range?: AddressRange): readonly Mapping[];
  mappingAt(address: Address): Mapping | undefined;
  /** How many bytes from `start` on, up to `length`, are mapped without a gap. */
  mappedLength(start: Address, length: number): number;
  /** The highest free range of this length that ends at or below `limit`. */
  findFree(length: number, limit: Address): Address | undefined;

  /* The guest's view: these obey protection, are seen by the observer, and throw a `MemoryFault` before any effect. */
  read(address: Address, length: number): Uint8Array;
  write(address: Address, bytes: Uint8Array): void;
  readUint(address: Address, size: number): bigint;
  writeUint(address: Address, size: number, value: bigint): void;

  /* The debugger's and loader's view: any mapped byte, unobserved. */
  /** Stops short at the first unmapped byte. */
  peek(address: Address, length: number): Uint8Array;
  /** False, with nothing changed, if part of the range is unmapped. */
  poke(address: Address, bytes: Uint8Array): boolean;
}
