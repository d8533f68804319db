import type { Type } from '../../image/dwarf/types';
import type { BinaryOperator, UnaryOperator } from '../../scenario/expression';
import { InputError } from '../../support/diagnostic';
import { calculate, commonType, FLOAT_OPERATIONS, formatOf, shift } from './arithmetic';
import { INT, isArithmetic, isInteger, isScalar, isVoid, LONG, UNSIGNED_LONG, wrap } from './base-types';
import { architectureOf, holds, read, readAs, rvalue, scalar, type TypedTerm } from './term';

/* C's operators on values. Each throws an `InputError` at once for operands of the wrong types. */

const COMPARISONS: readonly BinaryOperator[] = ['<', '<=', '>', '>=', '==', '!='];

export function unary(operator: UnaryOperator, operand: TypedTerm): TypedTerm {
  const term = scalar(operand);
  const { frame, type } = term;
  if (operator === '!') return rvalue(frame, INT, () => BigInt(!holds(term)));
  if (!(operator === '~' ? isInteger(type) : isArithmetic(type))) throw mismatch(operator, operand);
  return rvalue(frame, type, () => {
    const { value } = read(term);
    if (operator === '+') return value;
    if (type.kind === 'float') return value ^ formatOf(type, architectureOf(term)).signBit;
    return wrap(operator === '-' ? -value : ~value, type);
  });
}

export function binary(operator: BinaryOperator, first: TypedTerm, second: TypedTerm): TypedTerm {
  const [left, right] = [scalar(first), scalar(second)];
  const { frame } = left;
  if (operator === '&&') return rvalue(frame, INT, () => BigInt(holds(left) && holds(right)));
  if (operator === '||') return rvalue(frame, INT, () => BigInt(holds(left) || holds(right)));

  const types = [left.type, right.type];
  const compares = COMPARISONS.includes(operator);
  const calculatedIn = (type: Type): TypedTerm =>
    rvalue(frame, compares ? INT : type, () =>
      calculate(operator, type, readAs(left, type), readAs(right, type), architectureOf(left)),
    );
  if (types.every(isInteger) && (operator === '<<' || operator === '>>')) {
    return rvalue(frame, left.type, () => shift(operator, read(left), read(right).value));
  }
  if (types.every(compares || FLOAT_OPERATIONS.has(operator) ? isArithmetic : isInteger)) {
    return calculatedIn(commonType(left.type, right.type));
  }
  if (types.some(({ kind }) => kind === 'float')) throw mismatch(operator, first, second);
  if (compares) return calculatedIn(UNSIGNED_LONG);
  if (operator === '+' && isInteger(left.type)) return offset(right, left, 1n);
  if ((operator === '+' || operator === '-') && isInteger(right.type))
    return offset(left, right, operator === '+' ? 1n : -1n);
  if (operator === '-' && isInteger(left.type)) throw mismatch(operator, first, second);
  if (operator === '-') {
    const stride = strideOf(left.type);
    if (stride !== strideOf(right.type)) throw mismatch(operator, first, second);
    return rvalue(frame, LONG, () => wrap(read(left).value - read(right).value, LONG) / stride);
  }
  // C wants a cast for `p & 7`, but it can mean only one thing.
  return calculatedIn(UNSIGNED_LONG);
}

export function conditional(test: TypedTerm, first: TypedTerm, second: TypedTerm): TypedTerm {
  const condition = scalar(test);
  if (first.type.kind === 'record' && first.type.name() === second.type.name()) {
    return { ...first, datum: () => (holds(condition) ? first : second).datum() };
  }
  const [then, otherwise] = [scalar(first), scalar(second)];
  const types = [then.type, otherwise.type];
  const pointers = types.filter((type) => type.kind === 'pointer');
  if (pointers.length > 0 && types.some(({ kind }) => kind === 'float')) throw mismatch('?:', first, second);
  // Beside NULL, the other pointer's type counts.
  const type =
    pointers.find((pointer) => !isVoid(pointer.target())) ?? pointers.at(0) ?? commonType(then.type, otherwise.type);
  return rvalue(test.frame, type, () => readAs(holds(condition) ? then : otherwise, type));
}

export function cast(operand: TypedTerm, type: Type): TypedTerm {
  const term = scalar(operand);
  const kinds = [term.type.kind, type.kind];
  if (!isScalar(type) || (kinds.includes('pointer') && kinds.includes('float'))) {
    throw new InputError(`${operand.type.name()} cannot be converted to ${type.name()}.`);
  }
  return rvalue(term.frame, type, () => readAs(term, type));
}

/** As in GNU C, `void` and a function count as one byte. */
export function sizeOf(type: Type): bigint {
  if (isVoid(type) || type.kind === 'function') return 1n;
  if (type.kind === 'opaque' || (type.kind === 'array' && type.length === undefined)) {
    throw new InputError(`The size of ${type.name()} is not known here.`);
  }
  return BigInt(type.size);
}

function strideOf(pointer: Type): bigint {
  const size = pointer.kind === 'pointer' ? sizeOf(pointer.target()) : 0n;
  if (size === 0n) throw new InputError(`What ${pointer.name()} points to has no size.`);
  return size;
}

function offset(pointer: TypedTerm, count: TypedTerm, direction: bigint): TypedTerm {
  const stride = strideOf(pointer.type) * direction;
  return rvalue(pointer.frame, pointer.type, () =>
    wrap(read(pointer).value + read(count).value * stride, pointer.type),
  );
}

function mismatch(operator: string, ...operands: TypedTerm[]): InputError {
  return new InputError(`\`${operator}\` does not take ${operands.map(({ type }) => type.name()).join(' and ')}.`);
}
