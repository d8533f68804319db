import type { Machine } from '../../machine/machine';
import { Hasher } from '../../support/hasher';

const BUCKETS = 1 << 21;
const BATCHES = 1 << 16;

/** Who has taken what in one pass, in memory that its searchers share. An owner is a searcher's index plus one. */
export interface WorkPartition {
  /** By a hash of the registers. */
  readonly owners: Uint16Array;
  readonly batchOwners: Uint16Array;
  /** By index: set before that searcher owns anything. The pass is whole only with the results of all these. */
  readonly takers: Uint16Array;
}

export interface Share {
  readonly partition: WorkPartition;
  readonly index: number;
}

export function newWorkPartition(searchers: number): WorkPartition {
  const shared = (length: number): Uint16Array => new Uint16Array(new SharedArrayBuffer(2 * length));
  return { owners: shared(BUCKETS), batchOwners: shared(BATCHES), takers: shared(searchers) };
}

export function hasTaken({ partition, index }: Share): boolean {
  return Atomics.load(partition.takers, index) !== 0;
}

/**
 * Neighbouring landings often merge, so while all searchers meet them in one order they go out in growing batches. Each
 * new batch repeats a little of its neighbour's work, and the last keeps the others waiting.
 */
function batchOf(state: number, searchers: number): number {
  return Math.floor(2 * searchers * Math.cbrt(state));
}

/**
 * Every searcher walks all the plain runs, and the departures from a state go to the first that comes to it. So one can
 * join late, and none waits while there is work. States are known by their registers, which equal states have in common,
 * so that no departure falls between two searchers that merge differently.
 */
export class PartitionClaimer {
  private statesInSingleFile: number | undefined = 0;

  constructor(private readonly share: Share) {}

  /** The plain runs have forked, and from here on searchers may meet states in different orders. */
  noteFork(): void {
    this.statesInSingleFile = undefined;
  }

  isOurs({ current, liveThreads }: Machine): boolean {
    // The registers of a thread that has ended are no part of the state.
    const { words } = (current.exited ? (liveThreads.at(0) ?? current) : current).registers;
    const { partition, index } = this.share;
    const self = index + 1;
    const heir =
      this.statesInSingleFile === undefined
        ? self
        : this.settle(partition.batchOwners, batchOf(this.statesInSingleFile++, partition.takers.length), self);
    return this.settle(partition.owners, new Hasher().words(words).digest()[0], heir) === self;
  }

  /** The owner of an entry, which is `heir` if it had none. */
  private settle(owners: Uint16Array, key: number, heir: number): number {
    const entry = key & (owners.length - 1);
    const owner = Atomics.load(owners, entry);
    if (owner !== 0) return owner;
    Atomics.store(this.share.partition.takers, heir - 1, 1);
    return Atomics.compareExchange(owners, entry, 0, heir) || heir;
  }
}
