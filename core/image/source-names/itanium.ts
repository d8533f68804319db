import type { Cursor } from './cursor';

// prettier-ignore
const ABBREVIATIONS = new Map([
  ['St', ['std']], ['Sa', ['std', 'allocator']], ['Sb', ['std', 'basic_string']], ['Ss', ['std', 'basic_string']],
  ['Si', ['std', 'basic_istream']], ['So', ['std', 'basic_ostream']], ['Sd', ['std', 'basic_iostream']],
]);

// prettier-ignore
const OPERATORS = new Map(Object.entries({
  nw: ' new', na: ' new[]', dl: ' delete', da: ' delete[]', cl: '()', ix: '[]', pt: '->', aS: '=', ps: '+', ng: '-',
  ad: '&', de: '*', co: '~', nt: '!', pl: '+', mi: '-', ml: '*', dv: '/', rm: '%', an: '&', or: '|', eo: '^', ls: '<<',
  rs: '>>', pL: '+=', mI: '-=', mL: '*=', dV: '/=', rM: '%=', aN: '&=', oR: '|=', eO: '^=', lS: '<<=', rS: '>>=',
  eq: '==', ne: '!=', lt: '<', gt: '>', le: '<=', ge: '>=', ss: '<=>', aa: '&&', oo: '||', pp: '++', mm: '--',
}));

/** Parts of a type that hold no others: a back-reference, a bound, a literal, a constructor's name, a letter. */
const ATOM = /[ST][\dA-Z]*_|S[a-z]|A\d*_|Dv\d+_|L(?:[a-z]|S[\dA-Z]*_)n?\d+E|[CD]\d|D[a-su-z]|Ut\d*_|[a-zBKLMOPRV]/y;

/** The scopes and the name at the start of a symbol of the Itanium C++ ABI, which is also Rust's legacy form. */
export function readItaniumName(cursor: Cursor): string[] {
  const path: string[] = [];
  if (cursor.accept(/Z/y)) {
    path.push(...readItaniumName(cursor));
    skipToEnd(cursor);
    path.push(...readItaniumName(cursor));
  } else if (cursor.accept(/Nr?V?K?[RO]?/y)) {
    while (!cursor.accept(/E/y)) readComponent(cursor, path);
  } else {
    if (cursor.accept(/St/y)) path.push('std');
    readComponent(cursor, path);
  }
  return path.filter((name) => !name.startsWith('_GLOBAL__N'));
}

function readComponent(cursor: Cursor, path: string[]): void {
  const abbreviation = ABBREVIATIONS.get(cursor.accept(/S[tabsiod]/y) ?? '');
  if (abbreviation) path.push(...abbreviation);
  else if (cursor.accept(/C\d/y)) path.push(path.at(-1) ?? '');
  else if (cursor.accept(/D\d/y)) path.push(`~${path.at(-1)}`);
  else if (cursor.accept(/Ul/y)) {
    skipClosure(cursor);
    path.push('{lambda}');
  } else {
    const operator = cursor.accept(/[a-z][a-zA-Z]/y);
    if (operator) path.push(`operator${OPERATORS.get(operator) ?? ` ${operator}`}`);
    else path.push(cursor.take(Number(cursor.expect(/L?\d+/y).replace('L', ''))));
  }
  while (cursor.accept(/B/y)) cursor.take(Number(cursor.expect(/\d+/y)));
  if (cursor.accept(/I/y)) skipToEnd(cursor);
}

function skipClosure(cursor: Cursor): void {
  skipToEnd(cursor);
  cursor.expect(/\d*_/y);
}

/** Skips types and template arguments, and the `E` that closes them. Expressions are not understood. */
function skipToEnd(cursor: Cursor): void {
  while (!cursor.accept(/E/y)) {
    const length = cursor.accept(/\d+/y);
    if (length) cursor.take(Number(length));
    else if (cursor.accept(/[NIJFZ]/y)) skipToEnd(cursor);
    else if (cursor.accept(/Ul/y)) skipClosure(cursor);
    else if (cursor.accept(/L(?=N)/y)) skipEnumerator(cursor);
    else cursor.expect(ATOM);
  }
}

function skipEnumerator(cursor: Cursor): void {
  cursor.expect(/N/y);
  skipToEnd(cursor);
  cursor.expect(/n?\d+E/y);
}
