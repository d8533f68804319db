import type { Address } from '../../support/architecture';
import { type ByteReader, DamagedData } from '../byte-reader';

/** Entries, line rows and ranges held for one file. A byte can make a record, and a compressed file has many bytes. */
export const MAX_DEBUG_RECORDS = 6_000_000;

/** What the DWARF readers need of a file. */
export interface DwarfSections {
  /** Decompressed. Empty if the section is absent or damaged. */
  bytes(name: string): Uint8Array;
  /** Linkers leave the records of code that they discard, with an address such as 0 at which there is no code. */
  holdsCode(address: Address): boolean;
  /** Counts records that are about to be kept. Throws `DamagedData` past `MAX_DEBUG_RECORDS`. */
  count(records?: number): void;
}

/** Reads the length that begins each unit, which also says whether its offsets have 32 or 64 bits. */
export function readUnitLength(reader: ByteReader): { body: ByteReader; offsetSize: number } {
  const length = reader.u32();
  if (length === 0xffffffff) return { body: reader.window(reader.u64()), offsetSize: 8 };
  if (length >= 0xfffffff0) throw new DamagedData('a reserved unit length');
  return { body: reader.window(length), offsetSize: 4 };
}
