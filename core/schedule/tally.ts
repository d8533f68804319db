import type { Module } from '../image/image';
import { symbolAddress } from '../image/modules';
import { THREAD_RETURN } from '../kernels/kernel-host';
import type { Machine } from '../machine/machine';
import { NO_ADDRESSES } from '../support/address-sets';
import type { Address } from '../support/architecture';
import type { Place } from './schedule';

interface Resolved {
  readonly stops: ReadonlySet<Address>;
  /** Each place's counter. Places that are the same share one. */
  readonly counters: readonly (number | undefined)[];
  readonly byKey: ReadonlyMap<string, number>;
}

const keyOf = (thread: string, address: Address | 'end', blocked: boolean): string => `${thread} ${address} ${blocked}`;

/** Counts the steps that a run takes from each of a few places, which is how a schedule tells their visits apart. */
export class Tally {
  /** Immutable, by counter. */
  counts: readonly number[];
  private readonly resolved = new WeakMap<readonly Module[], Resolved>();

  constructor(
    private readonly machine: Machine,
    private readonly places: readonly Place[],
  ) {
    this.counts = places.map(() => 0);
  }

  /** The run must stop at these, or steps from them would go uncounted. */
  get stops(): ReadonlySet<Address> {
    return this.places.length === 0 ? NO_ADDRESSES : this.resolve().stops;
  }

  /** The counter of the place where the current thread stands, if it is one of ours. */
  counterHere(): number | undefined {
    if (this.places.length === 0) return undefined;
    const { current } = this.machine;
    if (current.exited) return this.resolve().byKey.get(keyOf(current.name, 'end', false));
    const { pc, blocked } = this.machine.placeOf(current);
    return this.resolve().byKey.get(keyOf(current.name, pc, blocked && pc !== THREAD_RETURN));
  }

  /** Which visit this is to the place at `index`; undefined if the current thread is elsewhere. */
  hitAt(index: number): number | undefined {
    const counter = this.counterHere();
    return counter !== undefined && counter === this.resolve().counters[index] ? this.counts[counter] + 1 : undefined;
  }

  /** The steps taken so far from the place at `index`. */
  countAt(index: number): number {
    return this.counts[this.resolve().counters[index] ?? index];
  }

  count(counter: number | undefined): void {
    if (counter !== undefined) this.counts = this.counts.with(counter, this.counts[counter] + 1);
  }

  private resolve(): Resolved {
    const { modules } = this.machine.current.process;
    let resolved = this.resolved.get(modules);
    if (resolved) return resolved;
    const stops = new Set<Address>();
    const byKey = new Map<string, number>();
    const counters = this.places.map((place, index) => {
      const address = addressOf(modules, place);
      if (address === undefined) return undefined;
      if (address !== 'end') stops.add(address);
      const key = keyOf(place.thread, address, place.kind === 'instruction' && place.blocked);
      if (!byKey.has(key)) byKey.set(key, index);
      return byKey.get(key);
    });
    this.resolved.set(modules, (resolved = { stops, counters, byKey }));
    return resolved;
  }
}

function addressOf(modules: readonly Module[], place: Place): Address | 'end' | undefined {
  if (place.kind !== 'instruction') return place.kind === 'end' ? 'end' : THREAD_RETURN;
  const base = place.symbol === undefined ? 0 : symbolAddress(modules, place.symbol);
  return base === undefined ? undefined : base + place.offset;
}
