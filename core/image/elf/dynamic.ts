import type { Address } from '../../support/architecture';
import { ByteReader, stringAt, unlessDamaged } from '../byte-reader';
import type { ImageSegment } from '../image';
import { type ElfHeader, SegmentType } from './header';
import { bytesFrom } from './segments';

export interface DynamicLinking {
  readonly needed: readonly string[];
  readonly soname?: string;
  /** `DT_RUNPATH`, or else `DT_RPATH`, split at the colons. `$ORIGIN` is left as written. */
  readonly runPaths: readonly string[];
  /** Where the loader will store the address of its `r_debug`. */
  readonly debugPointer?: Address;
}

const Tag = { End: 0, Needed: 1, Strings: 5, Soname: 14, OldRunPath: 15, Debug: 21, RunPath: 29 } as const;
const MAX_ENTRIES = 4096;

/** If this is damaged, the program's own loader says so when it runs. */
export function readDynamicLinking(header: ElfHeader, segments: readonly ImageSegment[]): DynamicLinking {
  const dynamic = header.programHeaders.find(({ type }) => type === SegmentType.Dynamic);
  return (dynamic && unlessDamaged(() => readEntries(dynamic.address, segments))) ?? { needed: [], runPaths: [] };
}

function readEntries(address: Address, segments: readonly ImageSegment[]): DynamicLinking {
  const reader = new ByteReader(bytesFrom(segments, address));
  const entries: { tag: number; valueAddress: Address; value: number }[] = [];
  for (let tag = reader.u64(); tag !== Tag.End && entries.length < MAX_ENTRIES; tag = reader.u64()) {
    entries.push({ tag, valueAddress: address + reader.offset, value: reader.u64() });
  }
  const tagged = (wanted: number): typeof entries => entries.filter(({ tag }) => tag === wanted);
  const table = bytesFrom(segments, tagged(Tag.Strings).at(0)?.value ?? -1);
  const strings = (tag: number): string[] => tagged(tag).map(({ value }) => stringAt(table, value));
  return {
    needed: strings(Tag.Needed),
    soname: strings(Tag.Soname).at(0),
    runPaths: (strings(Tag.RunPath).at(0) ?? strings(Tag.OldRunPath).at(0))?.split(':').filter(Boolean) ?? [],
    debugPointer: tagged(Tag.Debug).at(0)?.valueAddress,
  };
}
