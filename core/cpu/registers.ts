import type { Address } from '../support/architecture';

/** Slots that every architecture has. Its own start at `FIRST_OWN_SLOT`. */
export const PC_SLOT = 0;
/** Non-zero while an exclusive monitor is armed. A signal, a trap or a thread switch zeroes it. */
export const MONITOR_SLOT = 1;
export const FIRST_OWN_SLOT = 2;

/** One thread's processor state: 64-bit slots, whose meaning its instruction set defines. */
export class Registers {
  /** Each slot's low half, then its high half. */
  readonly words: Int32Array;
  private readonly slots: BigUint64Array;

  constructor(slotCount: number) {
    this.words = new Int32Array(slotCount * 2);
    this.slots = new BigUint64Array(this.words.buffer);
  }

  get(slot: number): bigint {
    return this.slots[slot];
  }

  set(slot: number, value: bigint): void {
    this.slots[slot] = value;
  }

  address(slot: number): Address {
    return (this.words[slot * 2 + 1] >>> 0) * 2 ** 32 + (this.words[slot * 2] >>> 0);
  }

  get pc(): Address {
    return this.address(PC_SLOT);
  }

  set pc(address: Address) {
    this.slots[PC_SLOT] = BigInt(address);
  }

  clone(): Registers {
    const copy = new Registers(this.slots.length);
    copy.words.set(this.words);
    return copy;
  }
}

/** The registers' words, with these slots as zeros. */
export function wordsWithout({ words }: Registers, slots: readonly number[] = []): Int32Array {
  if (slots.length === 0) return words;
  const rest = words.slice();
  for (const slot of slots) rest.fill(0, 2 * slot, 2 * slot + 2);
  return rest;
}
