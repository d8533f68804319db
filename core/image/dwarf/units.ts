import { ByteReader, DamagedData, unlessDamaged } from '../byte-reader';
import { cached, lazy } from '../lazy';
import { lastAtOrBefore } from '../range-index';
import { AbbreviationTable } from './abbreviations';
import { AttributeForm } from './constants';
import { DebugEntry, type DwarfUnit } from './entry';
import { readAttribute } from './forms';
import { type DwarfSections, readUnitLength } from './sections';

const UnitType = { Compile: 1, Type: 2, Skeleton: 4 } as const;
const MAX_NESTING = 256;

/** What the units of one file share. */
interface Shared {
  readonly sections: DwarfSections;
  readonly abbreviations: Map<number, AbbreviationTable>;
  /** Those of `.debug_info`, in order. */
  readonly units: LazyUnit[];
  readonly types: Map<bigint, () => DebugEntry | undefined>;
}

/** Reads each unit's header and first entry. A damaged unit is left out. */
export function readUnits(sections: DwarfSections): DwarfUnit[] {
  const shared: Shared = { sections, abbreviations: new Map(), units: [], types: new Map() };
  for (const section of ['.debug_info', '.debug_types']) {
    const reader = new ByteReader(sections.bytes(section));
    while (!reader.done) {
      const { offset } = reader;
      const extent = unlessDamaged(() => readUnitLength(reader));
      if (!extent || extent.body.done) break;
      const isType = section === '.debug_types';
      const unit = unlessDamaged(() => new LazyUnit(shared, offset, extent.body, extent.offsetSize, isType));
      if (unit && !isType) shared.units.push(unit);
    }
  }
  return shared.units;
}

class LazyUnit implements DwarfUnit {
  readonly sections: DwarfSections;
  readonly bytes: Uint8Array;
  readonly version: number;
  readonly header: DebugEntry;
  private readonly abbreviations: AbbreviationTable;
  private readonly entries = lazy(() => this.readEntries());

  constructor(
    private readonly shared: Shared,
    readonly offset: number,
    reader: ByteReader,
    readonly offsetSize: number,
    inTypesSection: boolean,
  ) {
    this.sections = shared.sections;
    this.sections.count();
    this.bytes = reader.bytes;
    this.version = reader.u16();
    if (this.version < 2 || this.version > 5) throw new DamagedData('an unknown DWARF version');
    const type = this.version === 5 ? reader.u8() : inTypesSection ? UnitType.Type : UnitType.Compile;
    // The size of an address comes before this offset in version 5, and after it until then.
    if (this.version === 5) reader.skip(1);
    const table = reader.uint(offsetSize);
    if (this.version < 5) reader.skip(1);
    this.abbreviations = cached(
      shared.abbreviations,
      table,
      () => new AbbreviationTable(new ByteReader(this.sections.bytes('.debug_abbrev'), table)),
    );
    const signature = type === UnitType.Type || type === UnitType.Skeleton ? reader.bigUint(8) : 0n;
    const typeOffset = type === UnitType.Type ? reader.uint(offsetSize) : undefined;
    this.header = new DebugEntry(this, reader.offset, this.abbreviations.get(reader.uleb()));
    if (typeOffset !== undefined) shared.types.set(signature, () => this.entryAt(offset + typeOffset));
  }

  root(): DebugEntry {
    return this.entries().at(0) ?? this.header;
  }

  entryAt(offset: number): DebugEntry | undefined {
    const { units } = this.shared;
    const isOwn = this.offset <= offset && offset < this.bytes.length;
    const entries = (isOwn ? this : units.at(lastAtOrBefore(units, offset, (unit) => unit.offset)))?.entries() ?? [];
    const entry = entries.at(lastAtOrBefore(entries, offset, (one) => one.offset));
    return entry?.offset === offset ? entry : undefined;
  }

  refersToOthers(): boolean {
    return this.abbreviations.uses(AttributeForm.SectionReference);
  }

  typeWithSignature(signature: bigint): DebugEntry | undefined {
    return this.shared.types.get(signature)?.();
  }

  /** In order, as far as they can be read. */
  private readEntries(): DebugEntry[] {
    const entries: DebugEntry[] = [];
    const open: DebugEntry[] = [];
    const reader = new ByteReader(this.bytes, this.header.offset);
    unlessDamaged(() => {
      do {
        const { offset } = reader;
        const code = reader.uleb();
        if (code === 0) {
          open.pop();
          continue;
        }
        const abbreviation = this.abbreviations.get(code);
        for (const { form, constant } of abbreviation.attributes) {
          if (constant === undefined) readAttribute(reader, form, this.offsetSize);
        }
        this.sections.count();
        const entry = new DebugEntry(this, offset, abbreviation, open.at(-1));
        entry.parent?.children.push(entry);
        entries.push(entry);
        if (abbreviation.hasChildren) open.push(entry);
      } while (open.length > 0 && open.length <= MAX_NESTING);
    });
    return entries;
  }
}
