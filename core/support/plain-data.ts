import { Hasher } from './hasher';

/*
 * Plain data is a tree of object literals, arrays, Uint8Arrays and primitives (bigints too). No object appears twice
 * in it: things refer to each other by id. A frozen object counts as frozen all the way down, so copies share it and
 * its hash is computed once. Freeze what is large and seldom changes, and replace it to change it.
 */

const enum Tag {
  Nothing,
  False,
  True,
  Number,
  Bigint,
  Text,
  Bytes,
  Array,
  Record,
}

const frozenDigests = new WeakMap<object, number[]>();

export function clonePlain<T>(value: T): T {
  if (typeof value !== 'object' || value === null) return value;
  if (value instanceof Uint8Array) return value.slice() as T;
  if (Object.isFrozen(value)) return value;
  if (Array.isArray(value)) return value.map(clonePlain) as T;
  if (value.constructor !== Object) throw new TypeError(`A ${value.constructor.name} is not plain data`);
  const copy = { ...value };
  for (const key in copy) {
    const field = copy[key];
    if (typeof field === 'object') copy[key] = clonePlain(field);
  }
  return copy;
}

export function hashPlain(hasher: Hasher, value: unknown): void {
  if (typeof value === 'number') hasher.word(Tag.Number).number(value);
  else if (typeof value === 'boolean') hasher.word(value ? Tag.True : Tag.False);
  else if (typeof value === 'bigint') hasher.word(Tag.Bigint).bigint(value);
  else if (typeof value === 'string') hasher.word(Tag.Text).text(value);
  else if (value === undefined || value === null) hasher.word(Tag.Nothing);
  else if (typeof value !== 'object') throw new TypeError(`A ${typeof value} is not plain data`);
  else if (value instanceof Uint8Array) hasher.word(Tag.Bytes).word(value.length).words(value);
  else if (Object.isFrozen(value)) hasher.words(frozenDigest(value));
  else hashFields(hasher, value);
}

function frozenDigest(value: object): number[] {
  let digest = frozenDigests.get(value);
  if (!digest) {
    const hasher = new Hasher();
    hashFields(hasher, value);
    frozenDigests.set(value, (digest = hasher.digest()));
  }
  return digest;
}

function hashFields(hasher: Hasher, value: object): void {
  if (Array.isArray(value)) {
    hasher.word(Tag.Array).word(value.length);
    for (const item of value) hashPlain(hasher, item);
    return;
  }
  hasher.word(Tag.Record);
  const record = value as Record<string, unknown>;
  for (const key in record) {
    // A field set back to undefined must hash like one that was never set.
    if (record[key] === undefined) continue;
    hasher.word(keyNumber(key));
    hashPlain(hasher, record[key]);
  }
  hasher.word(-1);
}

const keyNumbers = new Map<string, number>();

/** Field names are few, so a serial number stands for each. Hashes are never compared across threads or runs. */
function keyNumber(key: string): number {
  let number = keyNumbers.get(key);
  if (number === undefined) keyNumbers.set(key, (number = keyNumbers.size));
  return number;
}
