import { isUtf8 } from 'node:buffer';
import { orElse } from '../../core/debug/evaluation/evaluate';
import { cached } from '../../core/image/lazy';
import type { Files } from '../../core/support/files';
import { MAX_TEXT_BYTES } from '../../core/support/text';

/** Compilers count columns in bytes, and the protocol counts them in UTF-16 code units. */
export class SourceColumns {
  /** The lines of each file, a character for each byte. None where the two counts agree or the file cannot be read. */
  private readonly lines = new Map<string, readonly string[]>();

  constructor(private readonly files: Files) {}

  fromBytes(file: string, line: number, column: number): number {
    const text = cached(this.lines, file, () => this.read(file))[line - 1] ?? '';
    const before = Buffer.from(text.slice(0, column - 1), 'latin1');
    return column - before.length + before.toString('utf8').length;
  }

  private read(file: string): string[] {
    if ((this.files.status(file)?.size ?? 0) > MAX_TEXT_BYTES) return [];
    const bytes = orElse(
      () => Buffer.from(this.files.read(file)),
      () => Buffer.alloc(0),
    );
    // A legacy code page has a byte for each character.
    if (!isUtf8(bytes) || bytes.every((byte) => byte < 0x80)) return [];
    return bytes
      .toString('latin1')
      .replace(/^\xef\xbb\xbf/, '')
      .split(/\r\n?|\n/);
  }
}
