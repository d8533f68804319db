import { ARCHITECTURES, descriptorFor } from '../../architectures';
import type { Architecture } from '../../support/architecture';
import { DEFAULT_LIMITS, FAILURE_KINDS, type Limits, type Location, type WatchFormat, type When } from '../scenario';
import { listOf } from '../wording';
import { readExpression } from './expressions';
import { HYPHENATED_NAME, type LineReader, NAME, SYMBOL_NAME } from './line-reader';
import { acceptNumber, acceptString, expectInteger, expectString } from './literals';
import type { StatementBody, Word } from './tree';

const ARCHITECTURE_NAMES: Readonly<Record<string, Architecture>> = Object.fromEntries([
  ...ARCHITECTURES.map((name) => [name, name]),
  ...ARCHITECTURES.flatMap((name) => descriptorFor(name).aliases.map((alias) => [alias, name])),
]);
const ARCHITECTURE_CHOICE = listOf(
  ARCHITECTURES.map((name) => `\`${name}\``),
  'or',
);

const FORMATS = ['decimal', 'hex', 'signal', 'signals', 'page', 'siginfo'] as const;
const NANOSECONDS_IN = { ms: 1e6, s: 1e9 };
/** A number that runs into its unit, as in `100ms`. */
const DIGITS_BEFORE_UNIT = /(?:0|[1-9]\d*)(?=m?s\b)/iy;
const MAX_STALL_SECONDS = 1_000_000;
const SIGNAL = /[a-z_]\w*(?:\s*[+-]\s*\d+\b)?|\d\w*/iy;
/** A keyword that an expression could also start with, as in `expect killed == 1`, where `killed` is a variable. */
const WORD_BEFORE_NO_OPERATOR = /[a-z]+(?![\p{L}\p{N}_.$]|::|\s*(?:[-+*%<>=!&|^?(]|\/(?!\/)))/iuy;

const keysOf = <T extends object>(table: T): (keyof T & string)[] => Object.keys(table) as (keyof T & string)[];

/** Each reads what follows its keyword. `asm {` needs more than one line, and is left to the file's parser. */
const READERS = {
  title: (reader) => ({ kind: 'title', title: expectString(reader, 'string', 'a title').text }),
  arch(reader) {
    const name = reader.acceptWord(keysOf(ARCHITECTURE_NAMES), 'choice', HYPHENATED_NAME);
    return { kind: 'arch', architecture: ARCHITECTURE_NAMES[name ?? reader.unexpected(ARCHITECTURE_CHOICE)] };
  },
  kernel: (reader) => ({
    kind: 'kernel',
    name: reader.expect(HYPHENATED_NAME, 'kernel', 'the name of a kernel'),
    options: repeat(() => reader.accept(HYPHENATED_NAME, 'option')),
  }),
  use(reader) {
    const path = acceptString(reader, 'path');
    if (path) return { kind: 'use-file', path };
    return {
      kind: 'use-library',
      name: reader.expect(HYPHENATED_NAME, 'library', 'a library, or a path in double quotes'),
    };
  },
  asm: (reader) => ({ kind: 'asm-file', path: expectString(reader, 'path', '`{`, or a path') }),
  program: (reader) => ({
    kind: 'program',
    path: expectString(reader, 'path', 'a path'),
    arguments: repeat(() => (reader.atEnd ? undefined : expectString(reader, 'string', 'an argument').text)),
  }),
  sysroot: (reader) => ({ kind: 'sysroot', path: expectString(reader, 'path', 'a path') }),
  thread: (reader) => ({
    kind: 'thread',
    name: reader.declare('thread', 'a name for the thread'),
    entry: readAt(reader),
  }),
  signal: readSignalLine,
  watch(reader) {
    const name = reader.declare('watch', 'a name for the watch');
    reader.expect(/=/y, 'operator', '`=`');
    return { kind: 'watch', name, expression: readExpression(reader), format: readFormat(reader) };
  },
  event: (reader) => ({
    kind: 'event',
    name: reader.declare('event', 'a name for the event'),
    location: readAt(reader),
    signal: reader.acceptWord(['signal']) && readExpression(reader),
  }),
  region: (reader) => ({
    kind: 'region',
    enter: reader.expect(NAME, 'routine', 'the macro or routine that enters the region'),
    exit: reader.expect(NAME, 'routine', 'the macro or routine that leaves the region'),
  }),
  assert: (reader) => ({ kind: 'assert', condition: readExpression(reader), location: readAt(reader) }),
  always: (reader) => ({ kind: 'always', condition: readExpression(reader) }),
  expect: readExpectation,
  allow: readAllowance,
  limit: readLimit,
} satisfies Record<string, (reader: LineReader) => StatementBody>;

export const STATEMENT_KEYWORDS = keysOf(READERS);

export function readStatement(reader: LineReader): StatementBody {
  const keyword = reader.acceptWord(STATEMENT_KEYWORDS) ?? reader.unexpected('a statement');
  return READERS[keyword](reader);
}

function repeat<T>(read: () => T | undefined): T[] {
  const items: T[] = [];
  for (let item = read(); item !== undefined; item = read()) items.push(item);
  return items;
}

function readList<T>(reader: LineReader, read: (reader: LineReader) => T): T[] {
  return [read(reader), ...repeat(() => (reader.acceptPunctuation(',') ? read(reader) : undefined))];
}

function readStatus(reader: LineReader): number {
  return expectInteger(reader, 'an exit status', 0, 255);
}

function readSignal(reader: LineReader): Word {
  return reader.expect(SIGNAL, 'signal', 'a signal');
}

function readSignalLine(reader: LineReader): StatementBody {
  const signal = readSignal(reader);
  const hasTarget = reader.acceptWord(['to']) !== undefined;
  const toProcess = hasTarget && reader.acceptWord(['process']) !== undefined;
  const thread = hasTarget && !toProcess ? reader.expect(NAME, 'thread', 'a thread or `process`') : undefined;
  const value = reader.acceptWord(['value']) && readSignedNumber(reader);
  return { kind: 'signal', signal, thread, toProcess, value, when: readWhen(reader) };
}

function readSignedNumber(reader: LineReader): bigint {
  const sign = reader.accept(/-/y, 'prefix') ? -1n : 1n;
  return BigInt.asIntN(64, sign * (acceptNumber(reader) ?? reader.unexpected('a number')));
}

function readWhen(reader: LineReader): When {
  switch (reader.expectWord(['at', 'after', 'when', 'anywhere'])) {
    case 'at':
      return { kind: 'at', location: readLocation(reader), hit: readHit(reader) ?? 1 };
    case 'after': {
      const steps = expectInteger(reader, 'a number of steps', 0);
      if (!(steps === 1 && reader.acceptWord(['step']))) reader.expectWord(['steps']);
      return { kind: 'after', steps };
    }
    case 'when':
      if (reader.acceptWord(['blocked'], 'keyword', WORD_BEFORE_NO_OPERATOR)) return { kind: 'blocked' };
      return { kind: 'condition', condition: readExpression(reader) };
    case 'anywhere':
      return readWindow(reader);
  }
}

function readHit(reader: LineReader): number | undefined {
  return reader.acceptWord(['hit']) && expectInteger(reader, 'a hit count', 1);
}

function readWindow(reader: LineReader): When {
  const keyword = reader.acceptWord(['during', 'between']);
  if (!keyword) {
    if (reader.peek(NAME)?.toLowerCase() !== 'hit') return { kind: 'anywhere' };
    const span = reader.span(reader.offset, reader.offset + 'hit'.length);
    reader.fail(span, '`hit` counts calls or passages, so it needs `during FUNCTION` or `between A and B`');
  }
  const from = readLocation(reader);
  if (keyword === 'during') return { kind: 'during', routine: from, hit: readHit(reader) };
  reader.expectWord(['and']);
  return { kind: 'between', from, to: readLocation(reader), hit: readHit(reader) };
}

function readAt(reader: LineReader): Location {
  reader.expectWord(['at']);
  return readLocation(reader);
}

function readLocation(reader: LineReader): Location {
  const from = reader.offset;
  const file = acceptString(reader, 'path');
  if (file) {
    reader.expectPunctuation(':');
    return { kind: 'line', file: file.text, line: expectInteger(reader, 'a line number', 1), ...reader.since(from) };
  }
  const symbol = reader.expect(SYMBOL_NAME, 'symbol', 'a location (SYMBOL, SYMBOL+BYTES or "file":LINE)');
  if (reader.peek(/:\s*\d/y)) {
    reader.fail(symbol.span, 'The file of a location goes in double quotes', [`"${symbol.text}"`]);
  }
  const offset = reader.acceptPunctuation('+') ? expectInteger(reader, 'a number of bytes', 0) : 0;
  return { kind: 'symbol', symbol: symbol.text, offset, ...reader.since(from) };
}

function readFormat(reader: LineReader): WatchFormat {
  const kind = reader.acceptWord(['as']) ? reader.expectWord(FORMATS, 'choice') : 'decimal';
  if (kind !== 'siginfo') return { kind };
  reader.expectPunctuation('[');
  const count = readExpression(reader);
  reader.expectPunctuation(']');
  return { kind, count };
}

function readExpectation(reader: LineReader): StatementBody {
  // `expect exit == 0` must not be taken for a comparison with the address of the C library's `exit`.
  if (reader.acceptWord(['exit'])) return { kind: 'expect-exit', status: readStatus(reader) };
  switch (reader.acceptWord(['killed', 'order', 'failure'], 'keyword', WORD_BEFORE_NO_OPERATOR)) {
    case 'killed':
      return { kind: 'expect-killed', signal: readSignal(reader) };
    case 'order':
      return { kind: 'expect-order', events: readList(reader, readOrderedEvent) };
    case 'failure':
      return { kind: 'expect-failure', failure: reader.expectWord(FAILURE_KINDS, 'choice') };
    default:
      return { kind: 'expect', condition: readExpression(reader) };
  }
}

function readOrderedEvent(reader: LineReader): { name: Word; signal?: Word } {
  const name = reader.expect(NAME, 'event', 'an event');
  if (!reader.acceptPunctuation('(')) return { name };
  const signal = readSignal(reader);
  reader.expectPunctuation(')');
  return { name, signal };
}

function readAllowance(reader: LineReader): StatementBody {
  const kind = reader.expectWord(['exit', 'killed', 'idle', 'crash', 'missing']);
  switch (kind) {
    case 'exit':
      return { kind: 'allow-exit', statuses: reader.atEnd ? undefined : readList(reader, readStatus) };
    case 'killed':
      return { kind: 'allow-killed', signals: readList(reader, readSignal) };
    case 'idle':
      return { kind: 'allow-idle' };
    case 'crash': {
      if (!reader.acceptWord(['in'])) reader.unexpected('`in FUNCTION`');
      const { text, span } = reader.expect(SYMBOL_NAME, 'symbol', 'a function');
      return { kind: 'allow-failure', failure: kind, routine: { kind: 'symbol', symbol: text, offset: 0, text, span } };
    }
    case 'missing': {
      const path = acceptString(reader, 'path');
      if (path) return { kind: 'allow-missing-file', path };
      const name = reader.expect(NAME, 'call', 'a system call, or a path in double quotes');
      return { kind: 'allow-missing-call', name };
    }
  }
}

function readLimit(reader: LineReader): StatementBody {
  const limit: keyof Limits = reader.expectWord(keysOf(DEFAULT_LIMITS));
  const least = limit === 'preemptions' || limit === 'timers' ? 0 : 1;
  return {
    kind: 'limit',
    limit,
    value: limit === 'stall' ? readStall(reader) : expectInteger(reader, 'a number', least),
  };
}

/** In nanoseconds. */
function readStall(reader: LineReader): number {
  const from = reader.offset;
  const count = Number(reader.accept(DIGITS_BEFORE_UNIT, 'number')?.text ?? expectInteger(reader, 'a time', 0));
  const time = count * NANOSECONDS_IN[reader.expectWord(keysOf(NANOSECONDS_IN))];
  if (time > MAX_STALL_SECONDS * NANOSECONDS_IN.s) {
    reader.fail(reader.since(from).span, `A stall can be at most ${MAX_STALL_SECONDS} s`);
  }
  return time;
}
