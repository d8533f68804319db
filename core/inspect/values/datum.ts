import { OPTIMISED_OUT, unlessUnavailable } from '../../image/dwarf/expression';
import { arrayOf, type Member, type Type } from '../../image/dwarf/types';
import type { StackFrame } from '../frame';
import { Storage } from './storage';

/** An object of the program: its type, and where it is. */
export interface Datum {
  readonly type: Type;
  readonly storage: Storage;
  /** For a bit field. */
  readonly bits?: number;
}

export interface RecordField {
  readonly name: string;
  readonly datum: Datum;
}

/** Damaged types can contain themselves. */
const MAX_FIELDS = 4096;
const MAX_ANONYMOUS_DEPTH = 16;

export function bitsOf({ type, bits }: Datum): number {
  return bits ?? type.size * 8;
}

/** The value of an integer, character, boolean, enum or pointer, and undefined for the rest. Throws `Unavailable`. */
export function integerOf(datum: Datum): bigint | undefined {
  const { type, storage } = datum;
  if (type.kind !== 'pointer' && !('signed' in type)) return undefined;
  const value = storage.read(bitsOf(datum));
  return 'signed' in type && type.signed ? BigInt.asIntN(bitsOf(datum), value) : value;
}

/** What a pointer points at. Throws `Unavailable`. */
export function pointee({ storage }: Datum, type: Type): Datum {
  return { type, storage: Storage.at(storage.frame, { kind: 'memory', address: storage.read(64) }) };
}

/** The object `index` places on from the start of `storage`. */
export function elementOf(storage: Storage, type: Type, index: number): Datum {
  return { type, storage: storage.advance(index * type.size * 8) };
}

/** A record's members, with those of its anonymous members and base classes. Of a Rust enum, the case that it holds. */
export function fieldsOf(record: Datum): RecordField[] {
  const fields: RecordField[] = [];
  let visited = 0;
  const collect = ({ type, storage }: Datum, depth: number): void => {
    if (type.kind !== 'record' || depth > MAX_ANONYMOUS_DEPTH) return;
    for (const member of [...type.members(), ...activeCase(type, storage)]) {
      if (++visited > MAX_FIELDS) return;
      const datum = memberOf(storage, member);
      if (member.name === undefined) collect(datum, depth + 1);
      else fields.push({ name: member.name, datum });
    }
  };
  collect(record, 0);
  return fields;
}

/** What the type alone says of the fields that a record can have. */
export function memberShapes(frame: StackFrame, type: Type): { name: string; type: Type; bits?: number }[] {
  const storage = Storage.at(frame, { kind: 'missing', reason: OPTIMISED_OUT });
  const cases = (type.kind === 'record' && type.variants()?.cases) || [];
  return [
    ...fieldsOf({ type, storage }).map(({ name, datum }) => ({ name, ...datum })),
    ...cases.flatMap(({ member }) => (member.name === undefined ? [] : { ...member, name: member.name })),
  ];
}

/** Nothing unless the type is a Rust slice or `&str`. */
export function sliceElement(frame: StackFrame, type: Type): Type | undefined {
  if (type.kind !== 'record' || type.size !== 16) return undefined;
  const [data, length] = memberShapes(frame, type);
  if (data?.name !== 'data_ptr' || length?.name !== 'length' || data.type.kind !== 'pointer') return undefined;
  const target = data.type.target();
  return /^&(mut )?str$/.test(type.name()) ? { kind: 'character', size: 1, signed: false, name: target.name } : target;
}

/** A Rust slice or `&str` as the array that it refers to, and anything else as it is. */
export function throughSlice(datum: Datum): Datum {
  const element = sliceElement(datum.storage.frame, datum.type);
  if (!element) return datum;
  const [data, length] = fieldsOf(datum);
  const array = (): Datum => pointee(data.datum, arrayOf(element, Number(integerOf(length.datum) ?? 0n)));
  return unlessUnavailable(array) ?? datum;
}

function memberOf(storage: Storage, { type, bitOffset, bits }: Member): Datum {
  return { type, storage: storage.advance(bitOffset), bits };
}

function activeCase(type: Type & { kind: 'record' }, storage: Storage): Member[] {
  const { discriminant, cases } = type.variants() ?? { cases: [] };
  if (!discriminant) return cases.map(({ member }) => member);
  const datum = memberOf(storage, discriminant);
  const tag = unlessUnavailable(() => integerOf(datum));
  if (tag === undefined) return [];
  const active =
    cases.find(({ value }) => value !== undefined && BigInt.asUintN(bitsOf(datum), value ^ tag) === 0n) ??
    cases.find(({ value }) => value === undefined);
  return active ? [active.member] : [];
}
