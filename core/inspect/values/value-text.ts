import { UnavailableValue, unlessUnavailable } from '../../image/dwarf/expression';
import type { Enumerator, Type } from '../../image/dwarf/types';
import { sourceName } from '../../image/source-names';
import { hex, toAddress } from '../../support/architecture';
import type { StackFrame } from '../frame';
import { moduleAt } from '../peek';
import { type Datum, elementOf, fieldsOf, integerOf, pointee, throughSlice } from './datum';
import { floatFormat, floatText } from './floats';
import type { Storage } from './storage';

/** A value is summed up on one line. The rest is there for those who expand it. */
const SHOWN = { items: 8, depth: 2, characters: 200 } as const;

export const ESCAPES: ReadonlyMap<string, string> = new Map([
  ['\0', '0'],
  ['\x07', 'a'],
  ['\b', 'b'],
  ['\t', 't'],
  ['\n', 'n'],
  ['\v', 'v'],
  ['\f', 'f'],
  ['\r', 'r'],
  ['\\', '\\'],
]);

const strictUtf8 = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

/** In the manner of C. What cannot be read says why, in angle brackets. */
export function valueText(datum: Datum, depth = 0): string {
  try {
    const absence = datum.storage.absence(datum.type.size);
    return absence === undefined ? describe(throughSlice(datum), depth) : `<${absence}>`;
  } catch (error) {
    if (error instanceof UnavailableValue) return `<${error.message}>`;
    throw error;
  }
}

function describe(datum: Datum, depth: number): string {
  const { type, storage } = datum;
  const integer = integerOf(datum) ?? 0n;
  switch (type.kind) {
    case 'integer':
      return String(integer);
    case 'boolean':
      return integer === 0n ? 'false' : integer === 1n ? 'true' : String(integer);
    case 'character':
      return `${integer} ${characterText(Number(BigInt.asUintN(type.size * 8, integer)), type.size)}`;
    case 'enum':
      return enumText(integer, type.enumerators());
    case 'float':
      return realText(storage, type.size, type.extended);
    case 'complex': {
      const half = type.size / 2;
      return `${realText(storage, half, type.extended)} + ${realText(storage.advance(half * 8), half, type.extended)}i`;
    }
    case 'pointer': {
      const target = type.target();
      const text = integer !== 0n && isByte(target) ? stringText(pointee(datum, target).storage) : undefined;
      return [hex(integer), text ?? symbolText(storage.frame, integer)].filter(Boolean).join(' ');
    }
    case 'array':
      if (isByte(type.element)) return stringText(storage, type.length);
      return listText(type.length, depth, (index) => valueText(elementOf(storage, type.element, index), depth + 1));
    case 'record': {
      const fields = depth < SHOWN.depth ? fieldsOf(datum) : undefined;
      return listText(fields?.length, depth, (index) =>
        fields ? `${fields[index].name} = ${valueText(fields[index].datum, depth + 1)}` : '',
      );
    }
    case 'function':
      return symbolText(storage.frame, storage.address(0) ?? 0n) ?? '<function>';
    case 'opaque':
      return '<incomplete type>';
  }
}

function listText(length: number | undefined, depth: number, item: (index: number) => string): string {
  if (length === undefined || depth >= SHOWN.depth) return '{...}';
  const items = Array.from({ length: Math.min(length, SHOWN.items) }, (_, index) => item(index));
  return `{${items.join(', ')}${length > SHOWN.items ? ', ...' : ''}}`;
}

function realText(storage: Storage, size: number, extended: boolean): string {
  const format = floatFormat(size, extended, storage.frame.instructionSet.architecture);
  return format ? floatText(format, storage.read(format.bits)) : '<unknown number format>';
}

/** An enumerator's name, or the flags that make up the value. */
function enumText(value: bigint, enumerators: readonly Enumerator[]): string {
  const exact = enumerators.find((enumerator) => enumerator.value === value);
  if (exact) return exact.name;
  const areFlags = enumerators.every((flag) => (flag.value & (flag.value - 1n)) === 0n);
  const set = enumerators.filter((flag) => flag.value & value);
  const isUnion = set.length > 0 && set.reduce((union, flag) => union | flag.value, 0n) === value;
  return areFlags && isUnion ? set.map(({ name }) => name).join(' | ') : String(value);
}

function symbolText({ thread }: StackFrame, value: bigint): string | undefined {
  const module = moduleAt(thread.process, toAddress(value));
  const address = toAddress(value) - (module?.bias ?? 0);
  const symbol = module?.image.symbols.nearest(address);
  if (!symbol || address >= symbol.address + (symbol.size ?? 1)) return undefined;
  return address === symbol.address
    ? `<${sourceName(symbol.name)}>`
    : `<${sourceName(symbol.name)}+${address - symbol.address}>`;
}

function isByte(type: Type): boolean {
  return type.kind === 'character' && type.size === 1;
}

function characterText(code: number, size: number): string {
  if (code > 0x10ffff) return `'\\x${code.toString(16)}'`;
  return quote(String.fromCodePoint(code), "'", size === 1);
}

/** Up to the first NUL. In an array, up to the last byte that is not one, since it may hold more than text. */
function stringText(storage: Storage, length?: number): string {
  const limit = Math.min(length ?? Infinity, SHOWN.characters);
  const bytes: number[] = [];
  let ended = length !== undefined && length <= limit;
  while (bytes.length < limit) {
    const byte = unlessUnavailable(() => storage.advance(bytes.length * 8).read(8));
    if (byte === undefined && bytes.length === 0) return '<unreadable>';
    if (byte === undefined || (byte === 0n && length === undefined)) {
      ended = byte === 0n;
      break;
    }
    bytes.push(Number(byte));
  }
  while (bytes.at(-1) === 0) bytes.pop();
  return bytesText(Uint8Array.from(bytes)) + (ended ? '' : '...');
}

function bytesText(bytes: Uint8Array): string {
  try {
    return quote(strictUtf8.decode(bytes), '"', false);
  } catch {
    return quote(String.fromCharCode(...bytes), '"', true);
  }
}

function quote(text: string, mark: string, asBytes: boolean): string {
  const escaped = text.replace(asBytes ? /[^ -~]|['"\\]/g : /[\p{C}'"\\]/gu, (character) => {
    const code = character.codePointAt(0) ?? 0;
    if (character === '"' || character === "'") return character === mark ? `\\${mark}` : character;
    const octal = code.toString(8).padStart(3, '0');
    return `\\${ESCAPES.get(character) ?? (code < 0x100 ? octal : `u{${code.toString(16)}}`)}`;
  });
  return mark + escaped + mark;
}
