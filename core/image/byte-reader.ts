/** Part of a file makes no sense. Whoever reads optional parts, such as debug information, does without them. */
export class DamagedData extends Error {}

/** The result of `read`, or undefined if it runs into damage. */
export function unlessDamaged<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof DamagedData) return undefined;
    throw error;
  }
}

/** Longer strings are cut, so that many names that share one endless string cannot exhaust memory. */
const MAX_STRING_BYTES = 4096;
/** Enough for 128 bits. */
const MAX_LEB_BYTES = 19;

const decoder = new TextDecoder();

export function slice(bytes: Uint8Array, offset: number, length: number): Uint8Array {
  if (offset < 0 || length < 0 || offset + length > bytes.length) throw new DamagedData('a range runs past the end');
  return bytes.subarray(offset, offset + length);
}

export function stringAt(bytes: Uint8Array, offset: number): string {
  if (!(offset >= 0 && offset < bytes.length)) throw new DamagedData('a string lies past the end');
  const limit = Math.min(bytes.length, offset + MAX_STRING_BYTES);
  let end = offset;
  while (end < limit && bytes[end] !== 0) end++;
  return decoder.decode(bytes.subarray(offset, end));
}

export function fromLittleEndian(bytes: Uint8Array): bigint {
  return bytes.reduceRight((value, byte) => (value << 8n) | BigInt(byte), 0n);
}

export function toLittleEndian(value: bigint, size: number): Uint8Array {
  return Uint8Array.from({ length: size }, (_, index) => Number((value >> BigInt(index * 8)) & 0xffn));
}

/** A little-endian cursor that throws `DamagedData` past the end. Numbers round above 2^53; bigints are exact. */
export class ByteReader {
  constructor(
    readonly bytes: Uint8Array,
    public offset = 0,
  ) {}

  get done(): boolean {
    return this.offset >= this.bytes.length;
  }

  u8(): number {
    return this.bytes[this.skip(1)];
  }

  u16(): number {
    return this.uint(2);
  }

  u32(): number {
    return this.uint(4);
  }

  u64(): number {
    return this.uint(8);
  }

  uint(size: number): number {
    const start = this.skip(size);
    let value = 0;
    for (let index = start + size - 1; index >= start; index--) value = value * 256 + this.bytes[index];
    return value;
  }

  int(size: number): number {
    return Number(this.bigInt(size));
  }

  bigUint(size: number): bigint {
    return fromLittleEndian(this.take(size));
  }

  bigInt(size: number): bigint {
    return BigInt.asIntN(size * 8, this.bigUint(size));
  }

  uleb(): number {
    const first = this.u8();
    if (first < 0x80) return first;
    this.offset--;
    return this.leb().reduceRight((value, byte) => value * 128 + (byte & 0x7f), 0);
  }

  sleb(): number {
    const first = this.u8();
    if (first < 0x80) return (first << 25) >> 25;
    this.offset--;
    return Number(this.bigSleb());
  }

  bigUleb(): bigint {
    return this.leb().reduceRight((value, byte) => (value << 7n) | BigInt(byte & 0x7f), 0n);
  }

  bigSleb(): bigint {
    const start = this.offset;
    const value = this.bigUleb();
    return BigInt.asIntN((this.offset - start) * 7, value);
  }

  string(): string {
    const start = this.offset;
    while (this.u8() !== 0);
    return stringAt(this.bytes, start);
  }

  take(length: number): Uint8Array {
    return this.bytes.subarray(this.skip(length), this.offset);
  }

  rest(): Uint8Array {
    return this.take(this.bytes.length - this.offset);
  }

  /** Gives the offset of what was skipped. */
  skip(length: number): number {
    const start = this.offset;
    if (!(start >= 0 && length >= 0 && start + length <= this.bytes.length)) throw new DamagedData('data is cut short');
    this.offset += length;
    return start;
  }

  /** Skips `length` bytes, and gives a reader that is confined to them but counts offsets as this one does. */
  window(length: number): ByteReader {
    const start = this.skip(length);
    return new ByteReader(this.bytes.subarray(0, this.offset), start);
  }

  private leb(): Uint8Array {
    const start = this.offset;
    while (this.u8() >= 0x80) if (this.offset - start >= MAX_LEB_BYTES) throw new DamagedData('a number is too long');
    return this.bytes.subarray(start, this.offset);
  }
}
