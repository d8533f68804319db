import type { Address, AddressRange } from '../../support/architecture';
import { ByteReader, DamagedData, unlessDamaged } from '../byte-reader';
import { cached } from '../lazy';
import { contains } from '../range-index';
import { At } from './constants';
import { type DebugEntry, indexedAddress, tableEntry, type DwarfUnit } from './entry';

/** Range lists and location lists are stored alike, but for the expression after each range of the latter. */
interface ListKind {
  readonly oldSection: string;
  readonly section: string;
  readonly base: At;
  readonly hasExpressions: boolean;
}

const RANGES = {
  oldSection: '.debug_ranges',
  section: '.debug_rnglists',
  base: At.RangeListsBase,
  hasExpressions: false,
};
const LOCATIONS = {
  oldSection: '.debug_loc',
  section: '.debug_loclists',
  base: At.LocationListsBase,
  hasExpressions: true,
};

interface Item extends AddressRange {
  readonly expression?: Uint8Array;
}

/** `DW_LLE_*`. Range lists have no `Default`, so their later codes are one lower. */
// prettier-ignore
const enum Code {
  End, IndexedBase, IndexedStartEnd, IndexedStartLength, OffsetPair, Default, Base, StartEnd, StartLength, GnuViewPair,
}

const MAX_ITEMS = 2 ** 20;
/** An old list's mark for a new base address, as a double rounds it. */
const ALL_ONES = 2 ** 64;

const rangesByEntry = new WeakMap<DebugEntry, readonly AddressRange[]>();

/** The code that a unit, function or block covers. */
export function rangesOf(entry: DebugEntry): readonly AddressRange[] {
  return cached(rangesByEntry, entry, () => {
    const start = entry.address(At.LowPc);
    const ranges =
      entry.has(At.Ranges) || start === undefined
        ? readList(entry, At.Ranges, RANGES)
        : [{ start, end: entry.address(At.HighPc) ?? start + (entry.number(At.HighPc) ?? 0) }];
    return ranges.filter((range) => range.start < range.end && entry.unit.sections.holdsCode(range.start));
  });
}

export function covers(entry: DebugEntry, address: Address): boolean {
  return rangesOf(entry).some((range) => contains(range, address));
}

/** The expression of a location attribute that applies while the PC is at this address. */
export function expressionAt(entry: DebugEntry, name: At, address: Address): Uint8Array | undefined {
  return entry.block(name) ?? readList(entry, name, LOCATIONS).find((item) => contains(item, address))?.expression;
}

/** Keeps the items that come before any damage. */
function readList(entry: DebugEntry, name: At, kind: ListKind): Item[] {
  const { unit } = entry;
  const attribute = entry.attribute(name);
  const items: Item[] = [];
  if (!attribute) return items;
  unlessDamaged(() => {
    const offset =
      attribute.class === 'list-index'
        ? (unit.header.number(kind.base) ?? 0) +
          tableEntry(unit, kind.section, kind.base, attribute.value, unit.offsetSize)
        : attribute.value;
    const isOld = unit.version < 5;
    const reader = new ByteReader(unit.sections.bytes(isOld ? kind.oldSection : kind.section), offset);
    for (const range of (isOld ? oldRanges : ranges)(reader, unit, kind)) {
      const expression = kind.hasExpressions ? reader.take(isOld ? reader.u16() : reader.uleb()) : undefined;
      if (!expression) unit.sections.count();
      if (items.push({ ...range, expression }) === MAX_ITEMS) break;
    }
  });
  return items;
}

function* oldRanges(reader: ByteReader, unit: DwarfUnit): Generator<AddressRange> {
  let base = unit.header.address(At.LowPc) ?? 0;
  for (
    let start = reader.u64(), end = reader.u64();
    start !== 0 || end !== 0;
    start = reader.u64(), end = reader.u64()
  ) {
    if (start === ALL_ONES) base = end;
    else yield { start: base + start, end: base + end };
  }
}

function* ranges(reader: ByteReader, unit: DwarfUnit, kind: ListKind): Generator<AddressRange> {
  let base = unit.header.address(At.LowPc) ?? 0;
  const indexed = (): Address => indexedAddress(unit, reader.uleb());
  const withLength = (start: Address): AddressRange => ({ start, end: start + reader.uleb() });
  for (;;) {
    const byte = reader.u8();
    switch (byte >= Code.Default && !kind.hasExpressions ? byte + 1 : byte) {
      case Code.End:
        return;
      case Code.IndexedBase:
        base = indexed();
        break;
      case Code.Base:
        base = reader.u64();
        break;
      case Code.IndexedStartEnd:
        yield { start: indexed(), end: indexed() };
        break;
      case Code.IndexedStartLength:
        yield withLength(indexed());
        break;
      case Code.OffsetPair:
        yield { start: base + reader.uleb(), end: base + reader.uleb() };
        break;
      case Code.Default:
        yield { start: 0, end: Infinity };
        break;
      case Code.StartEnd:
        yield { start: reader.u64(), end: reader.u64() };
        break;
      case Code.StartLength:
        yield withLength(reader.u64());
        break;
      case Code.GnuViewPair:
        reader.uleb();
        reader.uleb();
        break;
      default:
        throw new DamagedData('an unknown kind of list item');
    }
  }
}
