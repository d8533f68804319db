import { Hasher } from '../../support/hasher';
import type { PassRequest } from './pass';

/**
 * Deals the departures from the plain runs among searchers. The deal goes by the registers, which equal states have in
 * common, so no departure falls between two searchers that merge differently.
 */
export class Dealer {
  private readonly owners = new Map<number, number>();
  private isSingleFile = true;

  constructor(private readonly share: PassRequest['share']) {}

  /** The plain runs have forked, and from here on searchers may meet states in different orders. */
  noteFork(): void {
    this.isSingleFile = false;
  }

  isOurs(registers: Int32Array): boolean {
    const { index, count } = this.share;
    if (count === 1) return true;
    const key = new Hasher().words(registers).digest()[0] >>> 2;
    // Neighbouring landings often merge, so while all searchers meet them in one order they go out in growing batches.
    if (this.isSingleFile && !this.owners.has(key)) this.owners.set(key, Math.floor(2 * Math.sqrt(this.owners.size)));
    return (this.owners.get(key) ?? key) % count === index;
  }
}
