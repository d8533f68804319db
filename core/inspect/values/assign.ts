import type { Type } from '../../image/dwarf/types';
import { InputError } from '../../support/diagnostic';
import { bitsOf, type Datum } from './datum';
import { floatFormat, parseFloatBits } from './floats';
import { ESCAPES } from './value-text';

const NAMED_INTEGERS = new Map([
  ['true', 1n],
  ['false', 0n],
  ['NULL', 0n],
  ['nullptr', 0n],
]);

export function isScalar(type: Type): boolean {
  return type.kind === 'float' || type.kind === 'pointer' || 'signed' in type;
}

/** Sets a scalar from a literal. Throws an `InputError`, with nothing changed, if that is not possible. */
export function assign(datum: Datum, text: string): void {
  const { type, storage } = datum;
  const literal = text.trim();
  const format =
    type.kind === 'float' && floatFormat(type.size, type.extended, storage.frame.instructionSet.architecture);
  const value = format
    ? parseFloatBits(format, literal)
    : type.kind === 'float'
      ? undefined
      : parseScalar(literal, type);
  if (value === undefined) throw new InputError(`'${literal}' is not a value of type ${type.name()}.`);
  if (format) return storage.write(format.bits, value);
  const bits = bitsOf(datum);
  if (BigInt.asUintN(bits, value) !== value && BigInt.asIntN(bits, value) !== value) {
    throw new InputError(`${literal} does not fit in ${bits} bits.`);
  }
  storage.write(bits, value);
}

/** A C integer literal, with or without a sign. */
export function parseInteger(text: string): bigint | undefined {
  const [, sign, digits] = /^([+-]?)(0x[\da-f]+|0b[01]+|0[0-7]*|[1-9]\d*)[ul]{0,3}$/i.exec(text) ?? [];
  return digits === undefined ? undefined : BigInt(digits.replace(/^0(?=\d)/, '0o')) * (sign === '-' ? -1n : 1n);
}

function parseScalar(text: string, type: Type): bigint | undefined {
  const names = new Map([
    ...NAMED_INTEGERS,
    ...(type.kind === 'enum' ? type.enumerators() : []).map(({ name, value }) => [name, value] as const),
  ]);
  const terms = (parseCharacter(text) === undefined ? text.split('|') : [text]).map(
    // An edit box starts with the value as it was shown, so what followed the number there is let pass.
    (term) => names.get(term.trim()) ?? parseCharacter(term) ?? parseInteger(term.trim().replace(/ ['"<].*$/, '')),
  );
  return terms.every((term) => term !== undefined) ? terms.reduce((union, term) => union | term) : undefined;
}

function parseCharacter(text: string): bigint | undefined {
  const [, backslash, letter] = /^'(\\?)(.)'$/u.exec(text) ?? [];
  const character = backslash ? ([...ESCAPES].find(([, escape]) => escape === letter)?.[0] ?? letter) : letter;
  return character === undefined ? undefined : BigInt(character.codePointAt(0) ?? 0);
}
