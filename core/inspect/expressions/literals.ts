import type { Architecture } from '../../support/architecture';
import { InputError } from '../../support/diagnostic';
import { parseFloatBits } from '../values/floats';
import { ESCAPES } from '../values/value-text';
import { type Arithmetic, formatOf } from './arithmetic';
import { DOUBLE, FLOAT as FLOAT_TYPE, INT, integerType, LONG_DOUBLE, plainChar, wrap } from './base-types';

/* The types and values of C's constants, where `int` has 32 bits and `long` 64. */

export const FLOAT =
  /(?:0x(?=\.?[\da-f])[\da-f]*\.?[\da-f]*p[+-]?\d+|(?:\d+\.\d*|\.\d+)(?:e[+-]?\d+)?|\d+e[+-]?\d+)[fl]?(?![\w.])/iy;
export const CHARACTER = /'(?:[^'\\]|\\(?:[0-7]{1,3}|x[\da-fA-F]+|.))'/uy;
export const INTEGER_SUFFIX = /(?:ul{0,2}|l{1,2}u?)$/i;

const UNESCAPED = new Map([...ESCAPES].map(([character, letter]) => [letter, character]));

/** The byte that a character constant spells. */
export function characterValue(text: string): bigint {
  const [, octal, hex, letter] = /^'\\(?:([0-7]+)|x(\w+)|(.))'$/u.exec(text) ?? [];
  const character = letter === undefined ? text.slice(1, -1) : /['"?]/.test(letter) ? letter : UNESCAPED.get(letter);
  const value = octal
    ? BigInt(`0o${octal}`)
    : hex
      ? BigInt(`0x${hex}`)
      : character && BigInt(character.codePointAt(0) ?? 0);
  if (typeof value !== 'bigint' || value > (octal || hex ? 0xffn : 0x7fn))
    throw new InputError(`${text} is not one byte`);
  return value;
}

export function characterConstant(byte: bigint, architecture: Architecture): Arithmetic {
  return { type: INT, value: wrap(byte, plainChar(architecture)) };
}

/** It has the first type that holds it. A decimal one is unsigned only if it says so, or if no other would do. */
export function integerConstant(value: bigint, text = String(value)): Arithmetic {
  const suffix = INTEGER_SUFFIX.exec(text)?.[0].toLowerCase() ?? '';
  const signs = suffix.includes('u') ? [false] : text.startsWith('0') ? [true, false] : [true];
  const types = (suffix.includes('l') ? [8] : [4, 8]).flatMap((size) =>
    signs.map((signed) => integerType(size, signed)),
  );
  return { type: types.find((type) => wrap(value, type) === value) ?? integerType(8, false), value };
}

export function floatConstant(text: string, architecture: Architecture): Arithmetic {
  const type = /f$/i.test(text) ? FLOAT_TYPE : /l$/i.test(text) ? LONG_DOUBLE : DOUBLE;
  const value = parseFloatBits(formatOf(type, architecture), text);
  if (value === undefined) throw new InputError(`\`${text}\` is not a number`);
  return { type, value };
}
