export function littleEndian(value: bigint, size: number): Uint8Array {
  const bytes = new Uint8Array(size);
  for (let index = 0; index < size; index++, value >>= 8n) bytes[index] = Number(value & 0xffn);
  return bytes;
}

export function leb128(value: bigint, signed: boolean): number[] {
  const bytes: number[] = [];
  let rest = signed || value >= 0n ? value : BigInt.asUintN(64, value);
  for (;;) {
    const low = Number(rest & 0x7fn);
    rest >>= 7n;
    if (rest === (signed && low & 0x40 ? -1n : 0n)) return [...bytes, low];
    bytes.push(low | 0x80);
  }
}

/** `length` bytes of a pattern, over and over. */
export function repeated(pattern: Uint8Array, length: number): Uint8Array {
  const bytes = new Uint8Array(length);
  bytes.set(pattern.subarray(0, length));
  for (let done = pattern.length; done > 0 && done < length; done *= 2) bytes.copyWithin(done, 0, done);
  return bytes;
}
