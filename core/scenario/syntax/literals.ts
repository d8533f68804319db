import { describeCharacter } from '../../support/text';
import { abbreviate } from '../wording';
import type { LineReader } from './line-reader';
import type { Word } from './tree';

const NUMBER = /\d[\w.]*|'(?:[ -&(-[\]-~]|\\[ntr0\\'"])'/y;
const STRING = /"(?:[^"\\]|\\.)*"/sy;
/** A path has no escapes, so that one written with backslashes means what it says. */
const PATH = /"[^"]*"/y;
const CURLY_QUOTE = /[\u2018\u2019\u201c-\u201e]/;
const MAX_NUMBER_LENGTH = 100;

const ESCAPES = new Map(Object.entries({ n: '\n', t: '\t', r: '\r', '\\': '\\', '"': '"', "'": "'" }));

/** An unsigned 64-bit literal, written as in C. */
export function acceptNumber(reader: LineReader): bigint | undefined {
  const token = reader.accept(NUMBER, 'number');
  if (!token) return undefined;
  const value = token.text.length > MAX_NUMBER_LENGTH ? undefined : numberValue(token.text);
  if (value === undefined) reader.fail(token.span, `\`${abbreviate(token.text)}\` is not a whole number`);
  if (value >> 64n !== 0n) reader.fail(token.span, `\`${token.text}\` does not fit in 64 bits`);
  return value;
}

function numberValue(text: string): bigint | undefined {
  if (/^[1-9]\d*$/.test(text)) return BigInt(text);
  if (text.startsWith("'")) {
    const character = text[1] === '\\' ? (ESCAPES.get(text[2]) ?? '\0') : text[1];
    return BigInt(character.charCodeAt(0));
  }
  const digits = text
    .toLowerCase()
    .replaceAll('_', '')
    .replace(/(?:ul{0,2}|l{1,2}u?)$/, '');
  if (/^(?:0x[\da-f]+|0b[01]+|[1-9]\d*|0)$/.test(digits)) return BigInt(digits);
  if (/^0[0-7]+$/.test(digits)) return BigInt(`0o${digits}`);
  const power = /^([1-9]\d*)e(\d\d?)$/.exec(digits);
  return power ? BigInt(power[1]) * 10n ** BigInt(power[2]) : undefined;
}

export function expectInteger(
  reader: LineReader,
  wanted: string,
  least: number,
  most = Number.MAX_SAFE_INTEGER,
): number {
  const from = reader.offset;
  const value = acceptNumber(reader) ?? reader.unexpected(wanted);
  if (value < least || value > most) {
    const range = value < least ? `at least ${least}` : `at most ${most}`;
    reader.fail(reader.since(from).span, `Expected ${wanted} of ${range}, but found ${value}`);
  }
  return Number(value);
}

export function acceptString(reader: LineReader, role: 'string' | 'path'): Word | undefined {
  const token = reader.accept(role === 'path' ? PATH : STRING, role);
  if (!token) return refuseBadQuotes(reader);
  const content = token.text.slice(1, -1);
  if (role === 'path' && content === '') reader.fail(token.span, 'The path is empty');
  const text = role === 'path' ? content : content.replace(/\\(.)/g, (whole, letter) => ESCAPES.get(letter) ?? whole);
  return { text, span: token.span };
}

export function expectString(reader: LineReader, role: 'string' | 'path', wanted: string): Word {
  return acceptString(reader, role) ?? reader.unexpected(`${wanted} in double quotes`);
}

function refuseBadQuotes(reader: LineReader): undefined {
  const rest = reader.text.slice(reader.offset).trimEnd();
  const curly = CURLY_QUOTE.exec(rest);
  if (curly && (curly.index === 0 || rest.startsWith('"'))) {
    const span = reader.span(reader.offset + curly.index, reader.offset + curly.index + 1);
    reader.fail(span, `Expected a straight double quote ("), but found ${describeCharacter(curly[0])}`, ['"']);
  }
  if (rest.startsWith('"'))
    reader.fail(reader.span(reader.offset, reader.offset + rest.length), 'The string has no closing quote');
  return undefined;
}
