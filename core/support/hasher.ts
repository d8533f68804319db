const TWO_TO_32 = 2 ** 32;
const scratch = new DataView(new ArrayBuffer(8));

/**
 * A streaming 128-bit hash of machine state. Libraries hash byte buffers, and serialising a state to feed one costs
 * more than the hash. Each word is mixed into the whole state by an invertible round, so no input is ever cancelled.
 */
export class Hasher {
  private a = 0x243f6a88;
  private b = 0x13198a2e;
  private c = 0x299f31d0;
  private d = 0x082efa98;

  word(value: number): this {
    const a = scramble(this.a ^ value, 0x9e3779b1);
    const b = scramble((this.b + a) | 0, 0x85ebca77);
    const c = scramble(this.c ^ b, 0xc2b2ae3d);
    const d = scramble((this.d + c + value) | 0, 0x27d4eb2f);
    this.a = (a + d) | 0;
    this.b = b;
    this.c = c;
    this.d = d;
    return this;
  }

  words(values: ArrayLike<number>): this {
    for (let index = 0; index < values.length; index++) this.word(values[index]);
    return this;
  }

  number(value: number): this {
    if (Number.isSafeInteger(value)) return this.word(value | 0).word(Math.floor(value / TWO_TO_32));
    scratch.setFloat64(0, value);
    return this.word(scratch.getInt32(4)).word(scratch.getInt32(0));
  }

  bigint(value: bigint): this {
    let rest = value;
    do {
      scratch.setBigInt64(0, rest);
      this.word(scratch.getInt32(0)).word(scratch.getInt32(4));
      rest >>= 64n;
      this.word(rest === 0n ? 0 : rest === -1n ? 1 : 2);
    } while (rest !== 0n && rest !== -1n);
    return this;
  }

  text(value: string): this {
    this.word(value.length);
    for (let index = 0; index < value.length; index++) this.word(value.charCodeAt(index));
    return this;
  }

  /** The hash as four words, to be kept and fed to another hasher. */
  digest(): number[] {
    this.word(1).word(2);
    return [this.a, this.b, this.c, this.d];
  }

  /** The hash as a compact key for a map. */
  key(): string {
    const [a, b, c, d] = this.digest();
    return String.fromCharCode(a, a >>> 16, b, b >>> 16, c, c >>> 16, d, d >>> 16);
  }
}

function scramble(value: number, multiplier: number): number {
  const product = Math.imul(value, multiplier);
  return product ^ (product >>> 15);
}
