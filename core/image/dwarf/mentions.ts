import { groupBy } from '../../support/group-by';
import { lastAtOrBefore } from '../range-index';
import { At } from './constants';
import type { DebugEntry, DwarfUnit } from './entry';

/*
 * Searches of the raw bytes, which tell the few units worth parsing from the many that are not. They may give a unit
 * too many, and never one too few.
 */

const ENDS_OF_NAME = [0, '<'.charCodeAt(0)];

/** The units in which an entry may be called `word`, with or without template arguments. */
export function unitsNaming(units: readonly DwarfUnit[], word: string): DwarfUnit[] {
  if (units.length === 0) return [];
  const { sections } = units[0];
  const info = sections.bytes('.debug_info');
  const text = new TextEncoder().encode(word);
  const strings = new Set(namesIn(sections.bytes('.debug_str'), text));
  const found = unitsAt(units, [...namesIn(info, text), ...wordsIn(info, strings)]);

  const baseOf = (unit: DwarfUnit): number => unit.header.number(At.StringOffsetsBase) ?? Infinity;
  const byBase = groupBy(units, baseOf);
  const bases = [...byBase.keys()].sort((a, b) => a - b);
  for (const at of wordsIn(sections.bytes('.debug_str_offsets'), strings)) {
    for (const unit of byBase.get(bases[lastAtOrBefore(bases, at, (base) => base)]) ?? []) found.add(unit);
  }
  return [...found];
}

/** The units that may refer to these entries from outside their own, as link-time optimisation makes them do. */
export function unitsReferringTo(units: readonly DwarfUnit[], entries: readonly DebugEntry[]): DwarfUnit[] {
  if (entries.length === 0) return [];
  const offsets = new Set(entries.map(({ offset }) => offset));
  const info = entries[0].unit.sections.bytes('.debug_info');
  return [...unitsAt(units, wordsIn(info, offsets))].filter((unit) => unit.refersToOthers());
}

function unitsAt(units: readonly DwarfUnit[], offsets: readonly number[]): Set<DwarfUnit> {
  return new Set(offsets.flatMap((at) => units[lastAtOrBefore(units, at, ({ offset }) => offset)] ?? []));
}

/** Linkers let a string be the end of a longer one, so a name need not follow a zero. */
function namesIn(bytes: Uint8Array, text: Uint8Array): number[] {
  const found: number[] = [];
  const [first, { length }] = [text[0], text];
  for (let at = 0; at + length < bytes.length; at++) {
    if (bytes[at] !== first || !ENDS_OF_NAME.includes(bytes[at + length])) continue;
    if (text.every((byte, index) => bytes[at + index] === byte)) found.push(at);
  }
  return found;
}

/** Where any of these values is stored in four bytes, aligned or not. */
function wordsIn(bytes: Uint8Array, values: ReadonlySet<number>): number[] {
  const found: number[] = [];
  const lowHalves = new Uint8Array(1 << 16);
  for (const value of values) lowHalves[value & 0xffff] = 1;
  for (let at = 0, word = 0; at < bytes.length && values.size > 0; at++) {
    word = (word >>> 8) | (bytes[at] << 24);
    if (lowHalves[word & 0xffff] && at >= 3 && values.has(word >>> 0)) found.push(at - 3);
  }
  return found;
}
