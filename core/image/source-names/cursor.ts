import { DamagedData } from '../byte-reader';

/** Back-references let a short name stand for an endless one. Real names take a few hundred reads. */
const MAX_READS = 2000;

/** Reads a mangled name from left to right. Throws `DamagedData` at what it does not understand. */
export class Cursor {
  private reads = 0;

  constructor(
    private readonly text: string,
    public offset: number,
  ) {}

  /** Consumes what a sticky pattern matches here. */
  accept(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.offset;
    const found = pattern.exec(this.text)?.[0];
    if (found === undefined) return undefined;
    if (++this.reads > MAX_READS) throw new DamagedData('the mangled name is too long');
    this.offset += found.length;
    return found;
  }

  expect(pattern: RegExp): string {
    const found = this.accept(pattern);
    if (found === undefined) throw new DamagedData('unknown mangling');
    return found;
  }

  take(length: number): string {
    if (this.offset + length > this.text.length) throw new DamagedData('the mangled name is cut short');
    return this.text.slice(this.offset, (this.offset += length));
  }
}
