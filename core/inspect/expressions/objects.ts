import type { Type } from '../../image/dwarf/types';
import { InputError } from '../../support/diagnostic';
import { closeMatches } from '../../support/spelling';
import { type Datum, elementOf, fieldsOf, memberShapes, pointee, sliceElement, throughSlice } from '../values/datum';
import { isInteger, LONG } from './base-types';
import { binary } from './operators';
import { decayed, readAs, scalar, type TypedTerm } from './term';

/* The ways from one object to another. */

const MAX_INDEX = 2n ** 40n;

/** A C++ reference stands for what it refers to. */
export function throughReference(term: TypedTerm): TypedTerm {
  return term.type.kind === 'pointer' && term.type.isReference ? dereference(term) : term;
}

export function dereference(operand: TypedTerm): TypedTerm {
  const element = elementTypeOf(operand);
  if (element) return elementAt(operand, element, () => 0n);
  const pointer = decayed(operand);
  if (pointer.type.kind !== 'pointer') {
    const hint = isInteger(pointer.type) ? ' To read memory, give the width: `u64[ADDRESS]`.' : '';
    throw new InputError(`${pointer.type.name()} is not a pointer or an array.${hint}`);
  }
  const type = pointer.type.target();
  return { frame: operand.frame, type, isLvalue: true, datum: () => pointee(pointer.datum(), type) };
}

export function subscript(left: TypedTerm, right: TypedTerm): TypedTerm {
  const [base, index] = isInteger(left.type) && !isInteger(right.type) ? [right, left] : [left, right];
  if (!isInteger(index.type)) throw new InputError(`An index must be an integer, not ${index.type.name()}.`);
  const element = elementTypeOf(base);
  if (element) return elementAt(base, element, () => readAs(scalar(index), LONG));
  return dereference(base.type.kind === 'pointer' ? binary('+', base, index) : base);
}

/** As in gdb, `.` and `->` each do the other's work too. */
export function member(operand: TypedTerm, name: string): TypedTerm {
  const record = operand.type.kind === 'pointer' || operand.type.kind === 'array' ? dereference(operand) : operand;
  const shapes = memberShapes(record.frame, record.type);
  const shape = shapes.findLast((one) => one.name === name);
  if (!shape) {
    const [suggestion] = closeMatches(
      name,
      shapes.map((one) => one.name),
    );
    throw new InputError(
      `${record.type.name()} has no member '${name}'.${suggestion ? ` Did you mean '${suggestion}'?` : ''}`,
    );
  }
  const datum = (): Datum => {
    const field = fieldsOf(record.datum()).findLast((one) => one.name === name);
    if (!field) throw new InputError(`${record.type.name()} does not hold ${name} now.`);
    return field.datum;
  };
  return throughReference({ ...record, type: shape.type, bits: shape.bits, datum });
}

function elementTypeOf({ frame, type }: TypedTerm): Type | undefined {
  return type.kind === 'array' ? type.element : sliceElement(frame, type);
}

/** Not by way of its address, since an optimised array may have none. */
function elementAt(array: TypedTerm, type: Type, indexOf: () => bigint): TypedTerm {
  const datum = (): Datum => {
    const index = indexOf();
    if (index > MAX_INDEX || index < -MAX_INDEX) throw new InputError(`The index ${index} is too large.`);
    const elements = throughSlice(array.datum());
    if (elements.type.kind !== 'array') throw new InputError(`This ${array.type.name()} cannot be read.`);
    return elementOf(elements.storage, elements.type.element, Number(index));
  };
  return { frame: array.frame, type, isLvalue: true, datum };
}
