const WORDS = 4;
const FIRST_CAPACITY = 1 << 10;
const MOST_LOAD = 0.7;

/**
 * Maps 96 bits of a state's hash to a non-zero integer, in 16 bytes an entry and outside the garbage-collected heap.
 * Among ten million states, the chance that two collide is about one in 10^15.
 */
export class StateTable {
  size = 0;
  private entries = new Int32Array(FIRST_CAPACITY * WORDS);

  /** 0 if the state is new. */
  get(digest: readonly number[]): number {
    return this.entries[this.find(digest[0], digest[1], digest[2]) + 3];
  }

  /** Throws a `RangeError` when there is no memory left to grow into. */
  set(digest: readonly number[], value: number): void {
    if (this.size * WORDS >= this.entries.length * MOST_LOAD) this.grow();
    const at = this.find(digest[0], digest[1], digest[2]);
    if (this.entries[at + 3] === 0) this.size++;
    this.put(at, digest[0], digest[1], digest[2], value);
  }

  delete(digest: readonly number[]): void {
    const { entries } = this;
    const mask = entries.length - 1;
    let hole = this.find(digest[0], digest[1], digest[2]);
    this.size--;
    // Entries that probed past the hole move back into it.
    for (let at = (hole + WORDS) & mask; entries[at + 3] !== 0; at = (at + WORDS) & mask) {
      if (((at - (entries[at] << 2)) & mask) < ((at - hole) & mask)) continue;
      entries.copyWithin(hole, at, at + WORDS);
      hole = at;
    }
    entries[hole + 3] = 0;
  }

  private find(a: number, b: number, c: number): number {
    const { entries } = this;
    const mask = entries.length - 1;
    let at = (a << 2) & mask;
    while (entries[at + 3] !== 0 && (entries[at] !== a || entries[at + 1] !== b || entries[at + 2] !== c)) {
      at = (at + WORDS) & mask;
    }
    return at;
  }

  private put(at: number, a: number, b: number, c: number, value: number): void {
    this.entries[at] = a;
    this.entries[at + 1] = b;
    this.entries[at + 2] = c;
    this.entries[at + 3] = value;
  }

  private grow(): void {
    const old = this.entries;
    this.entries = new Int32Array(old.length * 2);
    for (let at = 0; at < old.length; at += WORDS) {
      if (old[at + 3] === 0) continue;
      this.put(this.find(old[at], old[at + 1], old[at + 2]), old[at], old[at + 1], old[at + 2], old[at + 3]);
    }
  }
}
