import { Unzlib } from 'fflate';
import { Decompress } from 'fzstd';
import type { Address } from '../../support/architecture';
import { ByteReader, DamagedData, slice, stringAt, unlessDamaged } from '../byte-reader';
import { lazy } from '../lazy';
import type { ElfHeader } from './header';

export interface ElfSection {
  readonly name: string;
  readonly type: number;
  readonly address: Address;
  readonly size: number;
  readonly link: number;
  readonly loaded: boolean;
  /** It has its addresses to itself, which the zeros of thread-locals have not. */
  readonly mapped: boolean;
  readonly executable: boolean;
  /** Decompressed. Empty if damaged. */
  bytes(): Uint8Array;
}

export const NO_BYTES = new Uint8Array();

const SECTION_HEADER_SIZE = 64;
const NO_BITS = 8;
const Flag = { Loaded: 0x2, Executable: 0x4, ThreadLocal: 0x400, Compressed: 0x800 } as const;
const Compression = { Zlib: 1, Zstd: 2 } as const;
/** Longer than any name that is looked for. */
const MAX_NAME_LENGTH = 32;

export const MAX_DECOMPRESSED_SECTION = 512 * 2 ** 20;
/** Input goes in small steps, so that a section that lies about its size is caught before it has grown large. */
const DECOMPRESSION_STEP = 4096;

/** A program runs without its sections, so a damaged table just gives none. */
export function readSections(file: Uint8Array, { sectionTable }: ElfHeader): ElfSection[] {
  const read = (): ElfSection[] => {
    const headerAt = (index: number): SectionHeader =>
      readSectionHeader(new ByteReader(file, sectionTable.offset + index * SECTION_HEADER_SIZE));
    const namesHeader = headerAt(sectionTable.namesIndex);
    const names = slice(file, namesHeader.offset, namesHeader.size);
    return Array.from({ length: sectionTable.count }, (_, index) => createSection(file, headerAt(index), names));
  };
  return (sectionTable.offset !== 0 && unlessDamaged(read)) || [];
}

type SectionHeader = Readonly<Record<'name' | 'type' | 'flags' | 'address' | 'offset' | 'size' | 'link', number>>;

function readSectionHeader(reader: ByteReader): SectionHeader {
  const [name, type, flags, address, offset, size, link] = [4, 4, 8, 8, 8, 8, 4].map((width) => reader.uint(width));
  return { name, type, flags, address, offset, size, link };
}

function createSection(file: Uint8Array, header: SectionHeader, names: Uint8Array): ElfSection {
  const { type, flags, address, offset, size, link } = header;
  const name = unlessDamaged(() => stringAt(names.subarray(0, header.name + MAX_NAME_LENGTH), header.name)) ?? '';
  const contents = (): Uint8Array => {
    const stored = type === NO_BITS ? NO_BYTES : slice(file, offset, size);
    const reader = new ByteReader(stored);
    if (flags & Flag.Compressed) {
      const [format, , length] = [reader.u32(), reader.u32(), reader.u64(), reader.u64()];
      return decompress(format, reader.rest(), length);
    }
    if (!name.startsWith('.zdebug_')) return stored;
    // The older GNU form: "ZLIB" and a big-endian size.
    const length = reader
      .take(12)
      .subarray(4)
      .reduce((value, byte) => value * 256 + byte, 0);
    return decompress(Compression.Zlib, reader.rest(), length);
  };
  return {
    name: name.replace(/^\.zdebug_/, '.debug_'),
    type,
    address,
    size,
    link,
    loaded: (flags & Flag.Loaded) !== 0,
    mapped: (flags & Flag.Loaded) !== 0 && !(type === NO_BITS && flags & Flag.ThreadLocal),
    executable: (flags & Flag.Executable) !== 0,
    bytes: lazy(() => unlessDamaged(contents) ?? NO_BYTES),
  };
}

function decompress(format: number, input: Uint8Array, length: number): Uint8Array {
  if (length > MAX_DECOMPRESSED_SECTION) throw new DamagedData('a compressed section is too large');
  if (format !== Compression.Zlib && format !== Compression.Zstd) throw new DamagedData('unknown compression');
  const output = new Uint8Array(length);
  let filled = 0;
  const append = (chunk: Uint8Array): void => {
    output.set(chunk, filled);
    filled += chunk.length;
  };
  try {
    const stream = format === Compression.Zlib ? new Unzlib(append) : new Decompress(append);
    for (let at = 0; at < input.length; at += DECOMPRESSION_STEP) {
      stream.push(input.subarray(at, at + DECOMPRESSION_STEP), at + DECOMPRESSION_STEP >= input.length);
    }
  } catch (cause) {
    throw new DamagedData('a section does not decompress', { cause });
  }
  return output.subarray(0, filled);
}
