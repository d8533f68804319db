import { hex } from '../support/architecture';
import { InputError } from '../support/diagnostic';
import type { Action, Entry, LineName, Place, Schedule } from './schedule';

/* Users keep these strings, so every form that was ever written must still be read. docs/checker.md has the grammar. */

const VERSIONS = ['v1', 'v2'];
export const LONGEST_SCHEDULE = 1 << 20;

export function formatSchedule({ turns, entries, withheld, deadlock }: Schedule): string {
  const items = [
    ...(turns ? ['turns'] : []),
    ...withheld.map((line) => `withhold=${formatLine(line)}`),
    ...entries.map(formatEntry),
    ...(deadlock ? ['deadlock'] : []),
  ];
  const version = deadlock || entries.some(({ action }) => isNewInV2(action)) ? 'v2' : 'v1';
  return `${version}:${items.join(',') || 'plain'}`;
}

function isNewInV2(action: Action): boolean {
  return action.kind === 'signal'
    ? action.thread !== undefined
    : ['split', 'wake', 'stay', 'starved'].includes(action.kind);
}

export function formatEntry({ action, place, hit }: Entry): string {
  return `${formatAction(action)}@${formatPlace(place)}${hit === 1 ? '' : `#${hit}`}`;
}

export function formatPlace(place: Place): string {
  if (place.kind !== 'instruction') return `${escape(place.thread)}/${place.kind}`;
  const { thread, symbol, offset, mnemonic, blocked } = place;
  const location = symbol === undefined ? hex(offset) : `${escape(symbol)}${offset === 0 ? '' : `+${offset}`}`;
  return `${escape(thread)}/${location}/${escape(mnemonic)}${blocked ? '/wait' : ''}`;
}

function formatLine({ signal, ordinal }: LineName): string {
  return ordinal === 1 ? signal : `${signal}.${ordinal}`;
}

function formatAction(action: Action): string {
  switch (action.kind) {
    case 'signal':
      if (action.thread === undefined) return formatLine(action.line);
      return `${formatLine(action.line)}:${escape(action.thread)}${action.toProcess ? ':process' : ''}`;
    case 'split':
      return `split=${escape(action.thread)}:${action.parts}`;
    case 'send': {
      const value = action.value === undefined ? '' : `:${action.value}`;
      return `send=${action.signal}:${escape(action.thread)}${action.toProcess ? ':process' : ''}${value}`;
    }
    case 'switch':
    case 'route':
    case 'wake':
      return `${action.kind}=${escape(action.thread)}`;
    case 'timer':
      return `timer=${escape(action.timer)}`;
    default:
      return action.kind;
  }
}

/** Keeps the separators free, and the whole string safe to paste into a shell. */
function escape(name: string): string {
  const byteCode = (byte: number): string => `%${byte.toString(16).padStart(2, '0')}`;
  return name.replace(/^\d|[^\w.-]/gu, (character) =>
    Array.from(new TextEncoder().encode(character), byteCode).join(''),
  );
}

const NAME = String.raw`(?:[\w.-]|%[0-9a-fA-F]{2})+`;
const SIGNAL = String.raw`[\w+-]+`;
const COUNT = String.raw`[1-9]\d{0,14}`;
const whole = (pattern: string): RegExp => new RegExp(`^${pattern}$`);
const LINE = whole(String.raw`(${SIGNAL})(?:\.(${COUNT}))?`);
const NAMED_ACTION = whole(`(switch|route|wake|timer)=(${NAME})`);
const SPLIT = whole(`split=(${NAME}):(${COUNT})`);
const ADDRESSED = whole(`([^:=]+):(${NAME})(:process)?`);
const SEND = whole(String.raw`send=(${SIGNAL}):(${NAME})(:process)?(?::(-?\d{1,20}))?`);
const ENTRY = whole(`([^@]+)@([^#]+)(?:#(${COUNT}))?`);
const ENDED_PLACE = whole(`(${NAME})/(return|end)`);
const PLACE = whole(String.raw`(${NAME})/(?:(0x[0-9a-fA-F]{1,16})|(${NAME})(?:\+(\d{1,15}))?)/(${NAME})(/wait)?`);

class Garbled extends Error {}

/** Throws an `InputError` that names the item which cannot be read. */
export function parseSchedule(text: string): Schedule {
  if (text.length > LONGEST_SCHEDULE)
    throw new InputError(`The schedule is longer than ${LONGEST_SCHEDULE} characters`);
  // A string that was copied from a terminal or an e-mail may have been wrapped.
  const [, version, body] = /^(v\d+):(.*)$/.exec(text.replace(/\s+/g, '')) ?? [];
  if (!version) throw new InputError(`The schedule is garbled: it should start with "v1:" or "v2:"`);
  if (!VERSIONS.includes(version))
    throw new InputError(`The schedule is of version ${version}, and this Sigstep reads ${VERSIONS.join(' and ')}`);

  let turns = false;
  let deadlock: true | undefined;
  const entries: Entry[] = [];
  const withheld: LineName[] = [];
  (body === 'plain' ? [] : body.split(',')).forEach((item, index) => {
    try {
      if (item === 'turns') turns = true;
      else if (item === 'deadlock') deadlock = true;
      else if (item.startsWith('withhold=')) withheld.push(parseLine(item.slice('withhold='.length)));
      else entries.push(parseEntry(item));
    } catch (error) {
      if (!(error instanceof Garbled)) throw error;
      const shown = JSON.stringify(item.length > 80 ? `${item.slice(0, 80)}…` : item);
      throw new InputError(`The schedule is garbled at item ${index + 1}, ${shown}: ${error.message}`);
    }
  });
  return { turns, entries, withheld, deadlock };
}

function parseEntry(text: string): Entry {
  const match = ENTRY.exec(text);
  if (!match) throw new Garbled('expected CHOICE@PLACE, or CHOICE@PLACE#HIT with a hit from 1');
  return { action: parseAction(match[1]), place: parsePlace(match[2]), hit: Number(match[3] ?? 1) };
}

function parseAction(text: string): Action {
  if (text === 'cycle' || text === 'livelock' || text === 'starved' || text === 'stay') return { kind: text };
  const [, kind, name] = NAMED_ACTION.exec(text) ?? [];
  if (kind === 'timer') return { kind, timer: unescape(name) };
  if (kind === 'switch' || kind === 'route' || kind === 'wake') return { kind, thread: unescape(name) };
  const [, other, parts] = SPLIT.exec(text) ?? [];
  if (other) return { kind: 'split', thread: unescape(other), parts: Number(parts) };
  const [, line, target, isForProcess] = ADDRESSED.exec(text) ?? [];
  if (line) return { kind: 'signal', line: parseLine(line), thread: unescape(target), toProcess: !!isForProcess };
  const [, signal, thread, toProcess, value] = SEND.exec(text) ?? [];
  if (!signal) return { kind: 'signal', line: parseLine(text) };
  return {
    kind: 'send',
    signal,
    thread: unescape(thread),
    toProcess: !!toProcess,
    value: value ? BigInt(value) : undefined,
  };
}

function parseLine(text: string): LineName {
  const match = LINE.exec(text);
  if (!match) throw new Garbled('expected a signal, or one of switch=, split=, wake=, route=, timer= and send=');
  return { signal: match[1], ordinal: Number(match[2] ?? 1) };
}

function parsePlace(text: string): Place {
  const [, ended, kind] = ENDED_PLACE.exec(text) ?? [];
  if (kind === 'return' || kind === 'end') return { kind, thread: unescape(ended) };
  const [, thread, address, symbol, offset, mnemonic, blocked] = PLACE.exec(text) ?? [];
  if (!thread) throw new Garbled('expected a place, as THREAD/SYMBOL+OFFSET/MNEMONIC');
  return {
    kind: 'instruction',
    thread: unescape(thread),
    symbol: symbol && unescape(symbol),
    offset: Number(address ?? offset ?? 0),
    mnemonic: unescape(mnemonic),
    blocked: !!blocked,
  };
}

function unescape(name: string): string {
  try {
    return decodeURIComponent(name);
  } catch {
    throw new Garbled(`${name} is not percent-encoded UTF-8`);
  }
}
