const EDGES = [0n, 1n, 2n, 63n, 64n, 0x7fn, 0x80n, 0xffn, 0x8000n, 2n ** 31n, 2n ** 32n - 1n, 2n ** 32n, 2n ** 63n];

/** A small seeded generator. */
export class Random {
  constructor(private state: number) {}

  below(limit: number): number {
    this.state = (this.state + 0x9e3779b9) | 0;
    let mixed = Math.imul(this.state ^ (this.state >>> 16), 0x21f0aaad);
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return ((mixed ^ (mixed >>> 15)) >>> 0) % limit;
  }

  oneIn(count: number): boolean {
    return this.below(count) === 0;
  }

  pick<T>(choices: readonly T[]): T {
    return choices[this.below(choices.length)];
  }

  bytes(length: number): Uint8Array {
    return Uint8Array.from({ length }, () => this.below(256));
  }

  /** 64 bits, often at an edge. */
  quad(): bigint {
    if (this.oneIn(2)) return (BigInt(this.below(2 ** 32)) << 32n) | BigInt(this.below(2 ** 32));
    return BigInt.asUintN(64, this.oneIn(3) ? ~this.pick(EDGES) : this.pick(EDGES));
  }
}
