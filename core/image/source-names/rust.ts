import type { Cursor } from './cursor';

const HASH = /^h[0-9a-f]{16}$/;
const ESCAPES = new Map(Object.entries({ LT: '<', GT: '>', RF: '&', BP: '*', LP: '(', RP: ')', C: ',', SP: '@' }));
const BASE_62 = '0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ';
const DISAMBIGUATOR = /s[\da-zA-Z]*_/y;
/** Back-references count from just after `_R`. */
const PREFIX_LENGTH = 2;

export function isLegacyRustPath(path: readonly string[]): boolean {
  return HASH.test(path.at(-1) ?? '');
}

/** Drops the hash and the generic arguments. A trait's method goes under its type: `<Queue as Drop>::drop` is `Queue::drop`. */
export function tidyLegacyRustPath(path: readonly string[]): string[] {
  return path.slice(0, -1).map((component) => {
    const text = component
      .replace(/^_\$/, '$')
      .replace(/\$(\w+)\$/g, (_, code: string) => ESCAPES.get(code) ?? String.fromCharCode(parseInt(code.slice(1), 16)))
      .replaceAll('..', '::');
    return /^(?:<(?:impl (?:.* for )?)?)?([\w:]+)(?:$|[<>]| as )/.exec(text)?.[1] ?? text;
  });
}

/** A path in Rust's v0 mangling, in the same form. Only types that are paths, or built in, are understood. */
export function readRustPath(cursor: Cursor): string[] {
  const tag = cursor.expect(/[CMXYIB]|N[a-zA-Z]/y);
  if (tag === 'C') return [readIdentifier(cursor)];
  if (tag === 'B') return readBackReference(cursor);
  if (tag[0] === 'N') return [...readRustPath(cursor), readIdentifier(cursor) || (tag === 'NC' ? '{{closure}}' : '')];
  if (tag === 'M' || tag === 'X') {
    cursor.accept(DISAMBIGUATOR);
    readRustPath(cursor);
  }
  // References, pointers and slices go under what they hold, and a built-in type under `core`.
  cursor.accept(/[RQPOS]+/y);
  const path = cursor.accept(/[a-z]/y) ? ['core'] : readRustPath(cursor);
  if (tag === 'I') skipTypes(cursor);
  else if (tag !== 'M') readRustPath(cursor);
  return path;
}

function readIdentifier(cursor: Cursor): string {
  cursor.accept(DISAMBIGUATOR);
  return cursor.take(parseInt(cursor.expect(/(?:0|[1-9]\d*)_?/y), 10));
}

function readBackReference(cursor: Cursor): string[] {
  const digits = [...cursor.expect(/[\da-zA-Z]{0,4}_/y).slice(0, -1)];
  const resume = cursor.offset;
  const number = digits.reduce((sum, digit) => sum * BASE_62.length + BASE_62.indexOf(digit), 0);
  cursor.offset = PREFIX_LENGTH + (digits.length > 0 ? number + 1 : 0);
  const path = readRustPath(cursor);
  cursor.offset = resume;
  return path;
}

function skipTypes(cursor: Cursor): void {
  while (!cursor.accept(/E/y)) {
    if (cursor.accept(/T/y)) skipTypes(cursor);
    else if (!cursor.accept(/[BL][\da-zA-Z]*_|K[a-z]n?[\da-f]*_|[a-zRQPOS]/y)) readRustPath(cursor);
  }
}
