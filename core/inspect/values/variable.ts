import { unlessUnavailable } from '../../image/dwarf/expression';
import { type Address, toAddress } from '../../support/architecture';
import { isScalar } from '../expressions/base-types';
import { type Datum, elementOf, fieldsOf, integerOf, pointee, throughSlice } from './datum';
import { valueText } from './value-text';

/** A variable of a compiled program, or part of one, as it was when this was made. */
export interface Variable {
  readonly name: string;
  readonly type: string;
  readonly value: string;
  readonly datum: Datum;
  /** An expression that finds it. */
  readonly path?: string;
  /** Absent unless it lies whole in memory. */
  readonly address?: Address;
  readonly size?: number;
  /** Where a pointer points. */
  readonly pointee?: Address;
  /** The value of an integer, character, boolean, enum or pointer. */
  readonly integer?: bigint;
  /** An array's length. */
  readonly indexed?: number;
  readonly children?: (start?: number, count?: number) => Variable[];
  /** It is a scalar that the program keeps, and not one worked out. */
  readonly isAssignable: boolean;
}

/** Longer arrays are read a page at a time. */
export const MAX_CHILDREN = 10_000;

export function variableOf(name: string, datum: Datum, path?: string): Variable {
  const { type, storage, bits } = datum;
  const address = bits === undefined ? storage.address(type.size) : undefined;
  const integer = unlessUnavailable(() => integerOf(datum));
  const isPresent = storage.absence(type.size) === undefined;
  return {
    name,
    type: type.name(),
    value: valueText(datum),
    datum,
    path,
    address: address === undefined ? undefined : toAddress(address),
    size: address === undefined ? undefined : type.size,
    pointee: type.kind === 'pointer' && integer ? toAddress(integer) : undefined,
    integer,
    isAssignable: isPresent && isScalar(type),
    ...(isPresent ? contents(name, throughSlice(datum), path) : {}),
  };
}

function contents(name: string, datum: Datum, path?: string): Pick<Variable, 'indexed' | 'children'> {
  const { type, storage } = datum;
  const extend = (suffix: string): string | undefined => path && (/^[*&]/.test(path) ? `(${path})` : path) + suffix;
  const page = (length: number, child: (index: number) => Variable): Variable['children'] =>
    length === 0
      ? undefined
      : (start = 0, count = 0) => {
          const first = Math.max(Math.trunc(start), 0);
          const shown = Math.min(count > 0 ? count : length, length - first, MAX_CHILDREN);
          return Array.from({ length: shown }, (_, index) => child(first + index));
        };
  const members = (record: Datum, operator: string): Variable['children'] => {
    const fields = fieldsOf(record);
    return page(fields.length, (index) =>
      variableOf(fields[index].name, fields[index].datum, extend(operator + fields[index].name)),
    );
  };

  if (type.kind === 'record') return { children: members(datum, '.') };
  if (type.kind === 'array') {
    const child = (index: number): Variable =>
      variableOf(`[${index}]`, elementOf(storage, type.element, index), extend(`[${index}]`));
    return { indexed: type.length || undefined, children: page(type.length ?? 0, child) };
  }
  if (type.kind !== 'pointer' || !unlessUnavailable(() => integerOf(datum))) return {};
  const target = pointee(datum, type.target());
  if (target.type.kind === 'record') return { children: members(target, '->') };
  if (target.type.kind === 'opaque' || target.type.kind === 'function') return {};
  return { children: page(1, () => variableOf(`*${name}`, target, path && (type.isReference ? path : `*${path}`))) };
}
