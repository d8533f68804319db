import { arrayOf, pointerTo, type Type } from '../../image/dwarf/types';
import { MAX_EXPRESSION_DEPTH } from '../../scenario/expression';
import type { LineReader } from '../../scenario/syntax/line-reader';
import { expectInteger } from '../../scenario/syntax/literals';
import type { Architecture } from '../../support/architecture';
import { InputError } from '../../support/diagnostic';
import type { StackFrame } from '../frame';
import { findType } from '../names';
import { BOOL, DOUBLE, FLOAT, integerType, LONG, LONG_DOUBLE, plainChar, UNSIGNED_LONG, VOID } from './base-types';
import type { TypeName } from './tree';

export const IDENTIFIER = /[\p{L}_][\p{L}\p{N}_]*(?:::[\p{L}\p{N}_]+)*/uy;

const QUALIFIERS = ['const', 'volatile', 'restrict', '_Atomic'];
// prettier-ignore
export const TYPE_KEYWORDS: ReadonlySet<string> = new Set([
  ...QUALIFIERS, 'struct', 'union', 'enum', 'void', '_Bool', 'char', 'short', 'int', 'long', '__int128', 'signed',
  'unsigned', 'float', 'double',
]);

/** By their specifiers in alphabetical order, without `signed` or `unsigned`. */
// prettier-ignore
const INTEGER_SIZES = new Map([
  ['char', 1], ['short', 2], ['int short', 2], ['', 4], ['int', 4], ['long', 8], ['int long', 8], ['long long', 8],
  ['int long long', 8], ['__int128', 16],
]);

/** Debug information leaves out the standard typedefs that a program does not use. */
// prettier-ignore
const STANDARD_TYPES: ReadonlyMap<string, Type> = new Map([
  ['void', VOID], ['_Bool', BOOL], ['bool', BOOL], ['float', FLOAT], ['double', DOUBLE], ['double long', LONG_DOUBLE],
  ['size_t', UNSIGNED_LONG], ['uintptr_t', UNSIGNED_LONG], ['ssize_t', LONG], ['intptr_t', LONG], ['ptrdiff_t', LONG],
  ...[1, 2, 4, 8].flatMap((size): [string, Type][] => [
    [`int${size * 8}_t`, integerType(size, true)], [`uint${size * 8}_t`, integerType(size, false)],
  ]),
]);

export function readTypeName(reader: LineReader): TypeName {
  const words: string[] = [];
  for (let word; (word = reader.accept(IDENTIFIER, 'value')?.text);) if (!QUALIFIERS.includes(word)) words.push(word);
  if (words.length === 0) reader.unexpected('a type');
  const derivations = readDeclarator(reader);
  if (derivations.length > MAX_EXPRESSION_DEPTH) throw new InputError('The type has too many pointers or dimensions');
  return derivations.reduce<TypeName>(
    (type, how) =>
      how === 'pointer' ? { kind: 'pointer', target: type } : { kind: 'array', element: type, length: how },
    { kind: 'specifiers', words },
  );
}

/** The pointers and array lengths of `*[2]` or `(*)[3]`, in the order in which they apply. */
function readDeclarator(reader: LineReader): ('pointer' | number)[] {
  const pointers: 'pointer'[] = [];
  while (reader.acceptPunctuation('*')) {
    pointers.push('pointer');
    while (reader.acceptWord(QUALIFIERS));
  }
  const isNested = reader.accept(/\((?=\s*\*)/y, 'punctuation');
  const inner = isNested ? readDeclarator(reader) : [];
  if (isNested) reader.expectPunctuation(')');
  const lengths: number[] = [];
  while (reader.acceptPunctuation('[')) {
    lengths.unshift(expectInteger(reader, 'a length', 0, 2 ** 32));
    reader.expectPunctuation(']');
  }
  return [...pointers, ...lengths, ...inner];
}

/** Throws an `InputError`. */
export function resolveType(name: TypeName, frame: StackFrame): Type {
  if (name.kind === 'pointer') return pointerTo(resolveType(name.target, frame));
  if (name.kind === 'array') return arrayOf(resolveType(name.element, frame), name.length);
  const type = typeSpelt(name.words, frame);
  if (!type) throw new InputError(`No type is named ${name.words.join(' ')} here.`);
  return type;
}

export function typeSpelt(words: readonly string[], frame: StackFrame): Type | undefined {
  return (
    integerSpelt(words, frame.instructionSet.architecture) ??
    findType(frame, words.join(' ')) ??
    STANDARD_TYPES.get(words.toSorted().join(' '))
  );
}

function integerSpelt(words: readonly string[], architecture: Architecture): Type | undefined {
  const rest = words.filter((word) => word !== 'signed' && word !== 'unsigned');
  const size = INTEGER_SIZES.get(rest.toSorted().join(' '));
  const signs = words.length - rest.length;
  if (size === undefined || signs > 1) return undefined;
  return size === 1 && signs === 0 ? plainChar(architecture) : integerType(size, !words.includes('unsigned'));
}
