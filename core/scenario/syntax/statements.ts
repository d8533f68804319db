import type { Architecture } from '../../support/architecture';
import { DEFAULT_LIMITS, FAILURE_KINDS, type Limits, type Location, type WatchFormat, type When } from '../scenario';
import { readExpression } from './expressions';
import { HYPHENATED_NAME, type LineReader, NAME, SYMBOL_NAME } from './line-reader';
import { acceptNumber, acceptString, expectInteger, expectString } from './literals';
import type { StatementBody, Word } from './tree';

const ARCHITECTURE_NAMES = {
  arm64: 'arm64',
  'x86-64': 'x86-64',
  aarch64: 'arm64',
  x86_64: 'x86-64',
  amd64: 'x86-64',
} as const satisfies Record<string, Architecture>;

const FORMATS = ['decimal', 'hex', 'signal', 'signals', 'page', 'siginfo'] as const;
const SIGNAL = /[a-z_]\w*(?:\s*[+-]\s*\d+\b)?|\d\w*/iy;
/** A keyword that an expression could also start with, as in `expect killed == 1`, where `killed` is a variable. */
const WORD_BEFORE_NO_OPERATOR = /[a-z]+(?![\p{L}\p{N}_.$]|::|\s*(?:[-+*%<>=!&|^?(]|\/(?!\/)))/iuy;

const keysOf = <T extends object>(table: T): (keyof T & string)[] => Object.keys(table) as (keyof T & string)[];

/** Each reads what follows its keyword. `asm {` needs more than one line, and is left to the file's parser. */
const READERS = {
  title: (reader) => ({ kind: 'title', title: expectString(reader, 'string', 'a title').text }),
  arch(reader) {
    const name = reader.acceptWord(keysOf(ARCHITECTURE_NAMES), 'choice', HYPHENATED_NAME);
    return { kind: 'arch', architecture: ARCHITECTURE_NAMES[name ?? reader.unexpected('`arm64` or `x86-64`')] };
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
  limit(reader) {
    const limit: keyof Limits = reader.expectWord(keysOf(DEFAULT_LIMITS));
    return {
      kind: 'limit',
      limit,
      value: expectInteger(reader, 'a number', limit === 'steps' || limit === 'states' ? 1 : 0),
    };
  },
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
    case 'at': {
      const location = readLocation(reader);
      return { kind: 'at', location, hit: reader.acceptWord(['hit']) ? expectInteger(reader, 'a hit count', 1) : 1 };
    }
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

function readWindow(reader: LineReader): When {
  const keyword = reader.acceptWord(['during', 'between']);
  if (!keyword) return { kind: 'anywhere' };
  const from = readLocation(reader);
  if (keyword === 'during') return { kind: 'during', routine: from };
  reader.expectWord(['and']);
  return { kind: 'between', from, to: readLocation(reader) };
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
  if (reader.acceptWord(['exit']))
    return { kind: 'expect-exit', status: expectInteger(reader, 'an exit status', 0, 255) };
  switch (reader.acceptWord(['killed', 'order', 'failure'], 'keyword', WORD_BEFORE_NO_OPERATOR)) {
    case 'killed':
      return { kind: 'expect-killed', signal: readSignal(reader) };
    case 'order': {
      const events = [readOrderedEvent(reader)];
      while (reader.acceptPunctuation(',')) events.push(readOrderedEvent(reader));
      return { kind: 'expect-order', events };
    }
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
