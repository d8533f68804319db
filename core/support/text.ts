import { legacyHookDecode } from '@exodus/bytes/encoding-lite.js';
import { InputError } from './diagnostic';
import type { Files } from './files';

export const MAX_TEXT_BYTES = 16 * 1024 * 1024;
export const MAX_SOURCE_LINES = 1_000_000;

/** A source file's text, without a byte-order mark and with `\n` line ends. Throws an `InputError`. */
export function readText(files: Files, path: string): string {
  // The size is asked first, so that a huge file is refused without being read.
  const listedSize = files.status(path)?.size ?? 0;
  const bytes = listedSize > MAX_TEXT_BYTES ? undefined : files.read(path);
  if (!bytes || bytes.length > MAX_TEXT_BYTES) {
    throw new InputError(`${path} is larger than ${MAX_TEXT_BYTES >> 20} MiB, the limit for a source file`);
  }
  // The Encoding Standard's "decode": UTF-8, unless a byte-order mark says UTF-16.
  const text = legacyHookDecode(bytes).replace(/\r\n?/g, '\n');
  if (text.startsWith('\x7fELF')) throw new InputError(`${path} is an ELF file. A scenario runs one with \`program\``);
  if (text.includes('\0')) {
    const line = text.slice(0, text.indexOf('\0')).split('\n').length;
    throw new InputError(
      `${path} is not text: line ${line} has a NUL character. If it is UTF-32, or UTF-16 with no byte-order mark, ${UNDECODED_CURE}`,
    );
  }
  return text;
}

/** Reads the sources of one scenario. Each file has its limit, but a scenario can name many, or one many times. */
export class SourceReader {
  private characters = 0;
  private lines = 0;

  constructor(readonly files: Files) {}

  /** As `readText`. */
  read(path: string): string {
    this.requireRoom(path);
    const text = readText(this.files, path);
    this.characters += text.length;
    for (let end = text.indexOf('\n'); end >= 0; end = text.indexOf('\n', end + 1)) this.lines++;
    this.requireRoom(path);
    return text;
  }

  private requireRoom(path: string): void {
    if (this.characters <= MAX_TEXT_BYTES && this.lines <= MAX_SOURCE_LINES) return;
    const limit = this.lines > MAX_SOURCE_LINES ? `${MAX_SOURCE_LINES} lines` : `${MAX_TEXT_BYTES >> 20} MiB`;
    throw new InputError(`With ${path}, the scenario's sources come to more than the limit of ${limit}`);
  }
}

/** What stands in a text for bytes that are not UTF-8, as the special letters of a legacy code page are not. */
export const UNDECODED = '\ufffd';
export const UNDECODED_CURE = 'save the file as UTF-8';

const CHARACTER_NAMES = new Map([
  ['\u00a0', 'a no-break space'],
  ['\u00ad', 'a soft hyphen'],
  ['\u00d7', 'a multiplication sign'],
  ['\u200b', 'a zero-width space'],
  ['\u2010', 'a typographic hyphen'],
  ['\u2011', 'a no-break hyphen'],
  ['\u2013', 'an en dash'],
  ['\u2014', 'an em dash'],
  ['\u2018', 'a curly quote'],
  ['\u2019', 'a curly quote'],
  ['\u201c', 'a curly double quote'],
  ['\u201d', 'a curly double quote'],
  ['\u2026', 'an ellipsis'],
  ['\u2212', 'a minus sign'],
  ['\u2260', 'a not-equal sign'],
  ['\u2264', 'a less-or-equal sign'],
  ['\u2265', 'a greater-or-equal sign'],
  ['\ufeff', 'a byte-order mark'],
  [UNDECODED, 'a byte that is not UTF-8'],
]);

/** Names a character for a message, so that one which is invisible or looks like another can be found. */
export function describeCharacter(character: string): string {
  if (/^[!-~]$/.test(character)) return `'${character}'`;
  const code = `U+${character.codePointAt(0)?.toString(16).toUpperCase().padStart(4, '0')}`;
  const name =
    CHARACTER_NAMES.get(character) ?? (/[\p{C}\p{Z}]/u.test(character) ? 'an invisible character' : undefined);
  return `${name ?? `'${character}'`} (${code})`;
}
