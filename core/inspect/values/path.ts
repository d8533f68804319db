import { Unavailable } from '../../image/dwarf/expression';
import { pointerTo } from '../../image/dwarf/types';
import { InputError } from '../../support/diagnostic';
import { closeMatches } from '../../support/spelling';
import { parseInteger } from './assign';
import { type Datum, elementOf, fieldsOf, integerOf, pointee, throughSlice } from './datum';
import { Storage } from './storage';

/** A way to an object, such as `p->next.count`, `table[i]` or `*p`. */
export type Path =
  | { readonly kind: 'variable'; readonly name: string }
  | { readonly kind: 'member'; readonly of: Path; readonly name: string }
  | { readonly kind: 'index'; readonly of: Path; readonly index: Path | bigint }
  | { readonly kind: 'address'; readonly of: Path };

const MAX_PATH_LENGTH = 1000;
const MAX_INDEX = 2n ** 40n;
const TOKEN = /->|-?\d\w*|[\p{L}_][\p{L}\p{N}_]*(?:::[\p{L}\p{N}_]+)*|\S/gu;
const NAME = /^[\p{L}_]/u;

/** Undefined if the text is anything more or less than a path. */
export function parsePath(text: string): Path | undefined {
  const tokens = text.length > MAX_PATH_LENGTH ? [] : [...(text.match(TOKEN) ?? [])];
  const accept = (token: string): boolean => tokens[0] === token && tokens.shift() !== undefined;
  const name = (): string | undefined => (NAME.test(tokens[0] ?? '') ? tokens.shift() : undefined);

  const primary = (): Path | undefined => {
    if (accept('(')) {
      const inner = unary();
      return accept(')') ? inner : undefined;
    }
    const word = name();
    return word === undefined ? undefined : { kind: 'variable', name: word };
  };
  const suffixed = (of: Path | undefined): Path | undefined => {
    if (of && (accept('.') || accept('->'))) {
      const member = name();
      return member === undefined ? undefined : suffixed({ kind: 'member', of, name: member });
    }
    if (!of || !accept('[')) return of;
    const literal = parseInteger(tokens[0] ?? '');
    if (literal !== undefined) tokens.shift();
    const index = literal ?? unary();
    return index !== undefined && accept(']') ? suffixed({ kind: 'index', of, index }) : undefined;
  };
  const unary = (): Path | undefined => {
    const prefix = ['*', '&'].find(accept);
    if (!prefix) return suffixed(primary());
    const of = unary();
    return of && (prefix === '*' ? { kind: 'index', of, index: 0n } : { kind: 'address', of });
  };

  const path = unary();
  return tokens.length === 0 ? path : undefined;
}

/** Undefined if the path starts with a name that `find` does not know. Throws an `InputError` if it leads nowhere. */
export function followPath(path: Path, find: (name: string) => Datum | undefined): Datum | undefined {
  if (path.kind === 'variable') return find(path.name);
  const datum = followPath(path.of, find);
  if (!datum) return undefined;
  try {
    if (path.kind === 'member') return member(datum, path.name);
    if (path.kind === 'address') return addressOf(datum);
    const index = typeof path.index === 'bigint' ? path.index : indexValue(followPath(path.index, find));
    return element(throughSlice(datum), index);
  } catch (error) {
    throw error instanceof Unavailable ? new InputError(`A value on the way is unavailable: ${error.message}.`) : error;
  }
}

/** As in gdb, `.` and `->` each do the other's work too. */
function member(datum: Datum, name: string): Datum {
  const record = datum.type.kind === 'pointer' || datum.type.kind === 'array' ? element(datum, 0n) : datum;
  const fields = fieldsOf(record);
  const field = fields.findLast((one) => one.name === name);
  if (field) return field.datum;
  const [suggestion] = closeMatches(
    name,
    fields.map((one) => one.name),
  );
  throw new InputError(
    `${record.type.name()} has no member '${name}'.${suggestion ? ` Did you mean '${suggestion}'?` : ''}`,
  );
}

function element(datum: Datum, index: bigint): Datum {
  const { type, storage } = datum;
  if (index > MAX_INDEX || index < -MAX_INDEX) throw new InputError(`The index ${index} is too large.`);
  if (type.kind === 'array') return elementOf(storage, type.element, Number(index));
  if (type.kind !== 'pointer') throw new InputError(`${type.name()} is not a pointer or an array.`);
  const target = pointee(datum, type.target());
  return elementOf(target.storage, target.type, Number(index));
}

function indexValue(datum: Datum | undefined): bigint {
  const value = datum && integerOf(datum);
  if (value === undefined) throw new InputError('An index must be a number or an integer variable.');
  return value;
}

function addressOf({ type, storage, bits }: Datum): Datum {
  const value = bits === undefined ? storage.address(type.size) : undefined;
  if (value === undefined) throw new InputError('This has no address: it is a bit field, or is not kept in memory.');
  return { type: pointerTo(type), storage: Storage.at(storage.frame, { kind: 'value', value }) };
}
