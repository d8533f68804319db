import { PAGE_SIZE, Protection } from '../../memory/address-space';
import type { Address } from '../../support/architecture';
import { DamagedData } from '../byte-reader';
import type { ImageSegment } from '../image';
import { type ElfHeader, type ProgramHeader, refuseDamaged, requireLength, SegmentType } from './header';

export interface ElfSegment extends ImageSegment {
  /** Where `bytes` lie in the file. Equal to `address` modulo the page size. */
  readonly offset: number;
  readonly alignment: number;
}

const ADDRESS_LIMIT = 2 ** 47;
/** The most that fit in the 64 KiB that Linux allows. */
const MAX_PROGRAM_HEADERS = 1170;

/** The loadable segments, in address order. There is at least one. */
export function readSegments(path: string, bytes: Uint8Array, { programHeaders }: ElfHeader): ElfSegment[] {
  if (programHeaders.length > MAX_PROGRAM_HEADERS) refuseDamaged(path, 'it has more program headers than Linux allows');
  const loads = programHeaders.filter(({ type, size }) => type === SegmentType.Load && size > 0);
  if (loads.length === 0) refuseDamaged(path, 'it has no segment to load');
  for (const { address, offset, fileSize } of loads) {
    if (fileSize > 0 && (address - offset) % PAGE_SIZE !== 0) refuseDamaged(path, 'a segment is not page-aligned');
  }
  return loads.map((load) => readSegment(path, bytes, load)).sort((a, b) => a.address - b.address);
}

export function readSegment(path: string, bytes: Uint8Array, header: ProgramHeader): ElfSegment {
  const { flags, offset, address, fileSize, size, alignment } = header;
  if (fileSize > size) refuseDamaged(path, 'a segment is larger in the file than in memory');
  if (address + size > ADDRESS_LIMIT) refuseDamaged(path, "a segment lies outside a Linux process's address space");
  if (fileSize > 0) requireLength(path, bytes, offset + fileSize, 'one of its segments');
  return {
    address,
    size,
    offset,
    bytes: bytes.subarray(offset, offset + fileSize),
    alignment: alignment <= ADDRESS_LIMIT && Number.isInteger(Math.log2(alignment)) ? alignment : 1,
    protection: (flags & 4 && Protection.Read) | (flags & 2 && Protection.Write) | (flags & 1 && Protection.Execute),
  };
}

/** The file's bytes from this address to the end of its segment. */
export function bytesFrom(segments: readonly ImageSegment[], address: Address): Uint8Array {
  const segment = segments.find((one) => one.address <= address && address < one.address + one.bytes.length);
  if (!segment) throw new DamagedData('an address lies in no segment');
  return segment.bytes.subarray(address - segment.address);
}
