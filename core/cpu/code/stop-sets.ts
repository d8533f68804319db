import type { Address } from '../../support/architecture';

/** One bit of a record's word is `INTERRUPT`. */
const MAX_KNOWN_SETS = 31;

/** Gives each recently used set of stop addresses a bit, so that going back to one costs nothing. */
export class StopSets {
  /** The least recently used comes first. */
  private readonly bits = new Map<ReadonlySet<Address>, number>();
  private last: ReadonlySet<Address> | undefined;
  private lastBit = 0;

  /** `mark` sets or clears a bit in the records of an address. */
  constructor(private readonly mark: (address: Address, bit: number, isStop: boolean) => void) {}

  bitOf(stops: ReadonlySet<Address>): number {
    if (stops.size === 0) return 0;
    if (stops === this.last) return this.lastBit;
    const bit = this.bits.get(stops) ?? this.learn(stops);
    this.bits.delete(stops);
    this.bits.set(stops, bit);
    this.last = stops;
    return (this.lastBit = bit);
  }

  /** The bits of the known sets that hold this address. */
  bitsAt(address: Address): number {
    if (this.bits.size === 0) return 0;
    let found = 0;
    this.bits.forEach((bit, stops) => (found |= stops.has(address) ? bit : 0));
    return found;
  }

  private learn(stops: ReadonlySet<Address>): number {
    let bit = 1 << this.bits.size;
    if (this.bits.size === MAX_KNOWN_SETS) {
      const [[oldest, freed]] = this.bits;
      this.bits.delete(oldest);
      for (const address of oldest) this.mark(address, freed, false);
      bit = freed;
    }
    for (const address of stops) this.mark(address, bit, true);
    return bit;
  }
}
