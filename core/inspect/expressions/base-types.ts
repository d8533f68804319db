import { instructionSetOf } from '../../architectures';
import type { TypeShape, Type } from '../../image/dwarf/types';
import type { Architecture } from '../../support/architecture';

/* The types that C has without any declaration, as on 64-bit Linux. */

const INTEGER_NAMES = new Map([[1, 'char'], [2, 'short'], [4, 'int'], [8, 'long'], [16, '__int128']]); // prettier-ignore

function named(name: string, shape: TypeShape): Type {
  return { ...shape, name: (declarator) => (declarator ? `${name} ${declarator}` : name) };
}

export function integerType(size: number, signed: boolean): Type {
  const name = `${signed ? (size === 1 ? 'signed ' : '') : 'unsigned '}${INTEGER_NAMES.get(size)}`;
  return named(name, { kind: size === 1 ? 'character' : 'integer', size, signed });
}

export function plainChar(architecture: Architecture): Type {
  return named('char', { kind: 'character', size: 1, signed: instructionSetOf(architecture).convention.hasSignedChar });
}

export const VOID = named('void', { kind: 'opaque', size: 0 });
export const BOOL = named('_Bool', { kind: 'boolean', size: 1, signed: false });
export const INT = integerType(4, true);
export const LONG = integerType(8, true);
export const UNSIGNED_LONG = integerType(8, false);
export const FLOAT = named('float', { kind: 'float', size: 4, extended: false });
export const DOUBLE = named('double', { kind: 'float', size: 8, extended: false });
export const LONG_DOUBLE = named('long double', { kind: 'float', size: 16, extended: true });

export function isInteger(type: Type): boolean {
  return 'signed' in type;
}

export function isSignedInteger(type: Type): boolean {
  return 'signed' in type && type.signed;
}

export function isArithmetic(type: Type): boolean {
  return isInteger(type) || type.kind === 'float';
}

export function isScalar(type: Type): boolean {
  return isArithmetic(type) || type.kind === 'pointer';
}

export function isVoid(type: Type): boolean {
  return type.kind === 'opaque' && /\bvoid$/.test(type.name());
}

/** An integer modulo the range of an integer or pointer type. */
export function wrap(value: bigint, type: Type): bigint {
  return isSignedInteger(type) ? BigInt.asIntN(type.size * 8, value) : BigInt.asUintN(type.size * 8, value);
}
