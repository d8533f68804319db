/** The bytes of a C structure, read and written at their offsets. */
export class Struct {
  readonly bytes: Uint8Array;
  private readonly view: DataView;

  constructor(contents: number | Uint8Array) {
    this.bytes = typeof contents === 'number' ? new Uint8Array(contents) : contents;
    this.view = new DataView(this.bytes.buffer, this.bytes.byteOffset, this.bytes.length);
  }

  static ofLongs(values: readonly (number | bigint)[]): Struct {
    const struct = new Struct(8 * values.length);
    values.forEach((value, index) => struct.setLong(8 * index, value));
    return struct;
  }

  int(offset: number): number {
    return this.view.getInt32(offset, true);
  }

  long(offset: number): bigint {
    return this.view.getBigInt64(offset, true);
  }

  unsignedLong(offset: number): bigint {
    return this.view.getBigUint64(offset, true);
  }

  setShort(offset: number, value: number): this {
    this.view.setUint16(offset, value, true);
    return this;
  }

  setInt(offset: number, value: number): this {
    this.view.setInt32(offset, value, true);
    return this;
  }

  setLong(offset: number, value: number | bigint): this {
    this.view.setBigUint64(offset, BigInt(value), true);
    return this;
  }

  setBytes(offset: number, bytes: Uint8Array): this {
    this.bytes.set(bytes, offset);
    return this;
  }
}
