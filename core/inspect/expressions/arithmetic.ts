import * as float from '../../cpu/float';
import type { Type } from '../../image/dwarf/types';
import { applyBinary } from '../../scenario/evaluate';
import type { BinaryOperator } from '../../scenario/expression';
import type { Architecture } from '../../support/architecture';
import { InputError } from '../../support/diagnostic';
import { defaultFloatContext, floatFormat, floatText } from '../values/floats';
import { INT, integerType, isSignedInteger, wrap } from './base-types';

/** A number with its type: an integer, an address, or the bits of a float. */
export interface Arithmetic {
  readonly type: Type;
  readonly value: bigint;
}

export const FLOAT_OPERATIONS: ReadonlyMap<BinaryOperator, float.BinaryOperation> = new Map([
  ['+', float.add],
  ['-', float.subtract],
  ['*', float.multiply],
  ['/', float.divide],
]);
const ORDERS = { less: -1n, equal: 0n, greater: 1n };

export function formatOf(type: Type, architecture: Architecture): float.Format {
  const format = type.kind === 'float' && floatFormat(type.size, type.extended, architecture);
  if (!format) throw new InputError(`The number format of ${type.name()} is not known.`);
  return format;
}

/** The integer promotions. A bit-field that an `int` can hold becomes one, whatever it is declared as. */
export function promoted(type: Type, bits = type.size * 8): Type {
  if (!('signed' in type)) return type;
  return bits < 32 ? INT : integerType(bits === 32 ? 4 : type.size, type.signed);
}

/** The usual arithmetic conversions, of two promoted types. */
export function commonType(left: Type, right: Type): Type {
  const rank = (type: Type): number =>
    type.kind === 'float'
      ? 100 + type.size * 2 + Number(!type.extended)
      : type.size * 2 + Number(!isSignedInteger(type));
  return rank(right) > rank(left) ? right : left;
}

export function isTrue({ type, value }: Arithmetic, architecture: Architecture): boolean {
  return type.kind === 'float' ? formatOf(type, architecture).classify(value) !== 'zero' : value !== 0n;
}

/** As a cast between scalar types does. Throws an `InputError` where C leaves the result undefined. */
export function convert(number: Arithmetic, to: Type, architecture: Architecture): bigint {
  const { type, value } = number;
  if (to.kind === 'boolean') return BigInt(isTrue(number, architecture));
  if (type.kind !== 'float' && to.kind !== 'float') return wrap(value, to);
  const context = defaultFloatContext();
  if (type.kind !== 'float') return float.fromInteger(context, formatOf(to, architecture), value);
  const from = formatOf(type, architecture);
  if (to.kind === 'float') return float.convert(context, from, formatOf(to, architecture), value);
  const integer = float.toInteger(
    context,
    from,
    value,
    { bits: to.size * 8, signed: isSignedInteger(to) },
    'towardZero',
  );
  if (context.flags & float.FloatFlag.Invalid)
    throw new InputError(`${floatText(from, value)} does not fit in ${to.name()}.`);
  return integer;
}

/** Of two values of one type. A signed result that overflows wraps round, as on the processor. */
export function calculate(
  operator: BinaryOperator,
  type: Type,
  left: bigint,
  right: bigint,
  architecture: Architecture,
): bigint {
  if (type.kind !== 'float') return wrap(applyBinary(operator, left, right), type);
  const format = formatOf(type, architecture);
  const operation = FLOAT_OPERATIONS.get(operator);
  if (operation) return operation(defaultFloatContext(), format, left, right);
  const ordering = float.compare(defaultFloatContext(), format, left, right, false);
  return ordering === 'unordered' ? BigInt(operator === '!=') : applyBinary(operator, ORDERS[ordering], 0n);
}

export function shift(operator: '<<' | '>>', { type, value }: Arithmetic, count: bigint): bigint {
  const last = type.size * 8 - 1;
  if (count < 0n || count > last)
    throw new InputError(`A shift of ${type.name()} by ${count} is outside 0 to ${last}.`);
  return wrap(operator === '<<' ? value << count : value >> count, type);
}
