import { pointerTo, type Type } from '../../image/dwarf/types';
import type { Architecture } from '../../support/architecture';
import { InputError } from '../../support/diagnostic';
import type { StackFrame } from '../frame';
import { type Datum, integerOf } from '../values/datum';
import { Storage } from '../values/storage';
import { type Arithmetic, convert, formatOf, isTrue, promoted } from './arithmetic';
import { isScalar } from './base-types';

/**
 * An expression whose type is known, and whose value is worked out only if it is asked for. So `sizeof`, `&&` and `?:`
 * leave operands unread as C does, and a condition can be checked before it is reached.
 */
export interface TypedTerm {
  readonly frame: StackFrame;
  readonly type: Type;
  /** For a bit-field. */
  readonly bits?: number;
  /** It names an object, which may have an address and be set. */
  readonly isLvalue: boolean;
  datum(): Datum;
}

export function architectureOf({ frame }: TypedTerm): Architecture {
  return frame.instructionSet.architecture;
}

export function rvalue(frame: StackFrame, type: Type, compute: () => bigint): TypedTerm {
  const datum = (): Datum => ({ type, storage: Storage.at(frame, { kind: 'value', value: compute() }) });
  return { frame, type, isLvalue: false, datum };
}

export function addressOf(term: TypedTerm, type = pointerTo(term.type)): TypedTerm {
  const refusal = (): InputError => new InputError('This has no address: it is a bit field, or is not kept in memory.');
  if (!term.isLvalue || term.bits !== undefined) throw refusal();
  return rvalue(term.frame, type, () => {
    const address = term.datum().storage.address(term.type.size);
    if (address === undefined) throw refusal();
    return address;
  });
}

/** An array as the address of its first element, and a function as its own. */
export function decayed(term: TypedTerm): TypedTerm {
  const { type } = term;
  if (type.kind === 'array') return addressOf(term, pointerTo(type.element));
  return type.kind === 'function' ? addressOf(term) : term;
}

/** What an operator makes of its operand: a number or a pointer, promoted. */
export function scalar(operand: TypedTerm): TypedTerm {
  const term = decayed(operand);
  if (!isScalar(term.type)) throw new InputError(`${term.type.name()} is not a number or a pointer.`);
  return rvalue(term.frame, promoted(term.type, term.bits), () => read(term).value);
}

/** Of a scalar. */
export function read(term: TypedTerm): Arithmetic {
  const datum = term.datum();
  return {
    type: term.type,
    value: integerOf(datum) ?? datum.storage.read(formatOf(term.type, architectureOf(term)).bits),
  };
}

export function readAs(term: TypedTerm, type: Type): bigint {
  return convert(read(term), type, architectureOf(term));
}

export function holds(term: TypedTerm): boolean {
  return isTrue(read(term), architectureOf(term));
}
