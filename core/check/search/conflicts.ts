import { PAGE_SIZE } from '../../memory/address-space';
import type { Address } from '../../support/architecture';

/*
 * A thread need only be preempted just after a step that another thread could notice. Which accesses those are is learnt:
 * each pass records a footprint, and passes repeat until the footprint shows no conflict that the pass did not allow for.
 * Footprints pool all the runs of a pass, so two accesses conflict even if no one run makes both.
 */

export const GRANULE = 8;
/** For each granule of a page, a set of threads for reads and another for writes. */
export type PageSets = Int32Array;
export const PAGE_SETS_LENGTH = (PAGE_SIZE / GRANULE) * 2;

/** Stands for the scenario's conditions that every thread tries after every step. */
export const ONLOOKER = 1;
const LAST_OWN_BIT = 28;
/** Past this many, a thread counts as open to disturbance for ever. */
export const MOST_DISTURBANCES = 4;

interface RangeAccess {
  readonly from: number;
  readonly to: number;
  readonly threads: number;
  readonly write: boolean;
}

export interface Footprint {
  /** Who read and wrote what, by `pageKey`, while there was another thread. */
  readonly accesses: Map<number, PageSets>;
  /** Who copied which pages, which counts as a read, or took away access to them, which counts as a write. */
  readonly ranges: Map<string, RangeAccess>;
  /** By thread id: the most times in one run that it was stopped in its tracks by something not of its own doing. */
  readonly disturbances: number[];
  /** Code was made or changed. Instruction fetches are not observed, so then any step may matter. */
  changesCode: boolean;
}

export interface Conflicts {
  /** The threads whose reads and writes can be noticed. */
  readonly accesses: ReadonlyMap<number, PageSets>;
  readonly disturbances: readonly number[];
  readonly changesCode: boolean;
}

export function emptyFootprint(): Footprint {
  return { accesses: new Map(), ranges: new Map(), disturbances: [], changesCode: false };
}

/** Threads too many to tell apart share two bits, so that they conflict with each other. */
export function threadSet(id: number): number {
  return id <= LAST_OWN_BIT ? 1 << id : 3 << (LAST_OWN_BIT + 1);
}

const KEYS_A_MAKER = 2 ** 48;

/** Spaces and makers too many to tell apart share keys, which can only add conflicts. */
export function pageKey(space: number, address: Address, maker = 0): number {
  return (maker % 32) * KEYS_A_MAKER + (space % 4096) * 2 ** 36 + Math.floor(address / PAGE_SIZE);
}

/** Adds `other` into `into`. */
export function mergeFootprints(into: Footprint, other: Footprint): Footprint {
  for (const [key, sets] of other.accesses) {
    const own = into.accesses.get(key);
    into.accesses.set(key, own ? own.map((set, index) => set | sets[index]) : sets);
  }
  for (const [key, range] of other.ranges) into.ranges.set(key, range);
  other.disturbances.forEach((count, id) => (into.disturbances[id] = Math.max(count ?? 0, into.disturbances[id] ?? 0)));
  into.changesCode ||= other.changesCode;
  return into;
}

export function conflictsIn({ accesses, ranges, disturbances, changesCode }: Footprint): Conflicts {
  const conflicts = new Map<number, PageSets>();
  for (const [key, sets] of accesses) {
    let revokers = 0;
    let copiers = 0;
    const page = key % KEYS_A_MAKER;
    for (const { from, to, threads, write } of ranges.values()) {
      if (page < from || page >= to) continue;
      if (write) revokers |= threads;
      else copiers |= threads;
    }
    const noticed = new Int32Array(PAGE_SETS_LENGTH);
    for (let index = 0; index < PAGE_SETS_LENGTH; index += 2) {
      const readers = sets[index];
      const writers = sets[index + 1];
      noticed[index] = thoseFacingAnother(readers & ~ONLOOKER, writers | revokers);
      noticed[index + 1] = thoseFacingAnother(writers, readers | writers | revokers | copiers);
    }
    if (noticed.some((set) => set !== 0)) conflicts.set(key, noticed);
  }
  return { accesses: conflicts, disturbances: Array.from(disturbances, (count) => count ?? 0), changesCode };
}

/** The members of `threads` for which `others` holds someone else. */
function thoseFacingAnother(threads: number, others: number): number {
  if (others === 0) return 0;
  return (others & (others - 1)) === 0 ? threads & ~others : threads;
}

/** Conflicts only ever grow, so this tells whether `later` has any that `earlier` lacks. */
export function hasGrown(earlier: Conflicts, later: Conflicts): boolean {
  if (later.changesCode !== earlier.changesCode) return true;
  if (later.disturbances.some((count, id) => count !== (earlier.disturbances[id] ?? 0))) return true;
  return [...later.accesses].some(([key, sets]) => {
    const before = earlier.accesses.get(key);
    return sets.some((set, index) => set !== (before?.[index] ?? 0));
  });
}
