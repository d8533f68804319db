import type { Address } from '../../support/architecture';
import { ByteReader, DamagedData, stringAt, unlessDamaged } from '../byte-reader';
import type { Abbreviation } from './abbreviations';
import { At, type Tag } from './constants';
import { type Attribute, directString, readAttribute } from './forms';
import type { DwarfSections } from './sections';

/** A compilation unit, or a unit that holds one type. */
export interface DwarfUnit {
  readonly sections: DwarfSections;
  /** Its section, up to the unit's end. */
  readonly bytes: Uint8Array;
  readonly offset: number;
  readonly version: number;
  readonly offsetSize: number;
  /** Its first entry, without children. */
  readonly header: DebugEntry;
  /** Its first entry, with all that could be read below it. */
  root(): DebugEntry;
  /** By offset in the section, which may lie in another unit. */
  entryAt(offset: number): DebugEntry | undefined;
  /** Whether its entries can refer to those of other units. This parses none of them. */
  refersToOthers(): boolean;
  typeWithSignature(signature: bigint): DebugEntry | undefined;
}

/** An inlined or out-of-line copy refers to its abstract origin, which refers to its declaration, and so on. */
const MAX_ORIGINS = 8;
const MAX_CONSTANT_BYTES = 1024;

/** A debugging information entry. An attribute that is damaged reads as absent. */
export class DebugEntry {
  readonly children: DebugEntry[] = [];

  constructor(
    readonly unit: DwarfUnit,
    readonly offset: number,
    readonly abbreviation: Abbreviation,
    readonly parent?: DebugEntry,
  ) {}

  get tag(): Tag {
    return this.abbreviation.tag;
  }

  get name(): string | undefined {
    return this.inherited(At.Name)?.string(At.Name);
  }

  get type(): DebugEntry | undefined {
    return this.inherited(At.Type)?.reference(At.Type);
  }

  childrenTagged(...tags: Tag[]): DebugEntry[] {
    return this.children.filter(({ tag }) => tags.includes(tag));
  }

  /** This entry, and then those that it completes. */
  origins(): DebugEntry[] {
    const origins: DebugEntry[] = [this];
    while (origins.length < MAX_ORIGINS) {
      const last = origins[origins.length - 1];
      const next = last.reference(At.AbstractOrigin) ?? last.reference(At.Specification);
      if (!next) break;
      origins.push(next);
    }
    return origins;
  }

  /** The first of the origins that has this attribute. */
  inherited(name: At): DebugEntry | undefined {
    return this.has(name) ? this : this.origins().find((origin) => origin.has(name));
  }

  has(name: At): boolean {
    return this.abbreviation.attributes.some((attribute) => attribute.name === name);
  }

  attribute(wanted: At): Attribute | undefined {
    if (!this.has(wanted)) return undefined;
    return unlessDamaged(() => {
      const reader = new ByteReader(this.unit.bytes, this.offset);
      reader.uleb();
      for (const { name, form, constant } of this.abbreviation.attributes) {
        const attribute: Attribute =
          constant === undefined
            ? readAttribute(reader, form, this.unit.offsetSize)
            : { class: 'signed', value: Number(constant), start: 0, end: 0 };
        if (name === wanted) return attribute;
      }
      return undefined;
    });
  }

  flag(name: At): boolean {
    return Boolean(this.attribute(name)?.value);
  }

  /** A constant or a section offset. */
  number(name: At): number | undefined {
    const attribute = this.attribute(name);
    return attribute && ['data', 'signed', 'unsigned', 'section-offset'].includes(attribute.class)
      ? attribute.value
      : undefined;
  }

  /** A constant, exactly, or the bits of a block. */
  integer(name: At): bigint | undefined {
    const implicit = this.abbreviation.attributes.find((attribute) => attribute.name === name)?.constant;
    const attribute = this.attribute(name);
    if (implicit !== undefined || !attribute) return implicit;
    const reader = new ByteReader(this.unit.bytes, attribute.start);
    if (attribute.class === 'signed') return reader.bigSleb();
    if (attribute.class === 'unsigned') return reader.bigUleb();
    const isBits = attribute.class === 'data' || attribute.class === 'block' || attribute.class === 'string';
    return isBits ? reader.bigUint(Math.min(attribute.end - attribute.start, MAX_CONSTANT_BYTES)) : undefined;
  }

  block(name: At): Uint8Array | undefined {
    const attribute = this.attribute(name);
    return attribute?.class === 'block' ? this.unit.bytes.subarray(attribute.start, attribute.end) : undefined;
  }

  string(name: At): string | undefined {
    const attribute = this.attribute(name);
    const { bytes, sections, offsetSize } = this.unit;
    return unlessDamaged(() => {
      if (attribute?.class !== 'string-index') return attribute && directString(attribute, bytes, sections);
      const offset = tableEntry(this.unit, '.debug_str_offsets', At.StringOffsetsBase, attribute.value, offsetSize);
      return stringAt(sections.bytes('.debug_str'), offset);
    });
  }

  address(name: At): Address | undefined {
    const attribute = this.attribute(name);
    if (attribute?.class === 'address-index') return unlessDamaged(() => indexedAddress(this.unit, attribute.value));
    return attribute?.class === 'address' ? attribute.value : undefined;
  }

  reference(name: At): DebugEntry | undefined {
    const { unit } = this;
    const attribute = this.attribute(name);
    if (attribute?.class === 'unit-reference') return unit.entryAt(unit.offset + attribute.value);
    if (attribute?.class === 'section-reference') return unit.entryAt(attribute.value);
    if (attribute?.class !== 'signature') return undefined;
    return unit.typeWithSignature(new ByteReader(unit.bytes, attribute.start).bigUint(8));
  }
}

export function indexedAddress(unit: DwarfUnit, index: number): Address {
  return tableEntry(unit, '.debug_addr', At.AddressBase, index, 8);
}

/** Reads from the unit's part of a section, whose start the attribute `base` gives. */
export function tableEntry(unit: DwarfUnit, section: string, base: At, index: number, size: number): number {
  const start = unit.header.number(base);
  if (start === undefined) throw new DamagedData('an index has no table');
  return new ByteReader(unit.sections.bytes(section), start + index * size).uint(size);
}
