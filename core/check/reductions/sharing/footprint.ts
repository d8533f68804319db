import type { KernelKey } from '../../../kernels/kernel-host';
import { PAGE_SIZE } from '../../../memory/address-space';
import { ONLOOKER } from '../../../monitors/monitor';
import type { Address } from '../../../support/architecture';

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
const ONLOOKER_SET = 1 << ONLOOKER;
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
  /** Who read, and who wrote, each of the kernel's objects. */
  readonly kernel: Map<KernelKey, [readers: number, writers: number]>;
  /** By thread id: the most times in one run that it was stopped in its tracks by something not of its own doing. */
  readonly disturbances: number[];
  /** The instructions that have made two visible accesses, between which another thread could run. */
  readonly splitSites: Set<Address>;
  /** Code was made or changed. Instruction fetches are not observed, so then any step may matter. */
  changesCode: boolean;
}

export interface Conflicts {
  /** The threads whose reads and writes are visible. */
  readonly accesses: ReadonlyMap<number, PageSets>;
  readonly kernel: ReadonlyMap<KernelKey, readonly [readers: number, writers: number]>;
  readonly splitSites: ReadonlySet<Address>;
  readonly disturbances: readonly number[];
  readonly changesCode: boolean;
}

export function emptyFootprint(): Footprint {
  return {
    accesses: new Map(),
    ranges: new Map(),
    kernel: new Map(),
    disturbances: [],
    splitSites: new Set(),
    changesCode: false,
  };
}

/** Threads too many to tell apart share two bits, so that they conflict with each other. */
export function threadSet(id: number): number {
  return id <= LAST_OWN_BIT ? 1 << id : 3 << (LAST_OWN_BIT + 1);
}

const KEYS_AN_OWNER = 2 ** 48;

/** Spaces and owners too many to tell apart share keys, which can only add conflicts. */
export function pageKey(space: number, address: Address, owner = 0): number {
  return (owner % 32) * KEYS_AN_OWNER + (space % 4096) * 2 ** 36 + Math.floor(address / PAGE_SIZE);
}

export function mergeFootprints(one: Footprint, other: Footprint): Footprint {
  const into = {
    accesses: new Map(one.accesses),
    ranges: new Map(one.ranges),
    kernel: new Map(one.kernel),
    disturbances: [...one.disturbances],
    splitSites: new Set([...one.splitSites, ...other.splitSites]),
    changesCode: one.changesCode,
  };
  for (const [key, sets] of other.accesses) {
    const own = into.accesses.get(key);
    into.accesses.set(key, own ? own.map((set, index) => set | sets[index]) : sets);
  }
  for (const [key, range] of other.ranges) into.ranges.set(key, range);
  for (const [key, [readers, writers]] of other.kernel) {
    const [ownReaders, ownWriters] = into.kernel.get(key) ?? [0, 0];
    into.kernel.set(key, [readers | ownReaders, writers | ownWriters]);
  }
  other.disturbances.forEach((count, id) => (into.disturbances[id] = Math.max(count ?? 0, into.disturbances[id] ?? 0)));
  into.changesCode ||= other.changesCode;
  return into;
}

export function conflictsIn(footprint: Footprint): Conflicts {
  const { accesses, ranges, kernel, disturbances, splitSites, changesCode } = footprint;
  const conflicts = new Map<number, PageSets>();
  for (const [key, sets] of accesses) {
    let revokers = 0;
    let copiers = 0;
    const page = key % KEYS_AN_OWNER;
    for (const { from, to, threads, write } of ranges.values()) {
      if (page < from || page >= to) continue;
      if (write) revokers |= threads;
      else copiers |= threads;
    }
    const visible = new Int32Array(PAGE_SETS_LENGTH);
    for (let index = 0; index < PAGE_SETS_LENGTH; index += 2) {
      const readers = sets[index];
      const writers = sets[index + 1];
      visible[index] = thoseFacingAnother(readers & ~ONLOOKER_SET, writers | revokers);
      visible[index + 1] = thoseFacingAnother(writers, readers | writers | revokers | copiers);
    }
    if (visible.some((set) => set !== 0)) conflicts.set(key, visible);
  }
  const objects = Array.from(kernel, ([key, [readers, writers]]) => {
    const visible = [
      thoseFacingAnother(readers & ~ONLOOKER_SET, writers),
      thoseFacingAnother(writers, readers | writers),
    ] as const;
    return [key, visible] as const;
  });
  return {
    accesses: conflicts,
    kernel: new Map(objects),
    splitSites,
    disturbances: Array.from(disturbances, (count) => count ?? 0),
    changesCode,
  };
}

/** The members of `threads` for which `others` holds someone else. */
function thoseFacingAnother(threads: number, others: number): number {
  if (others === 0) return 0;
  return (others & (others - 1)) === 0 ? threads & ~others : threads;
}

/** Conflicts only ever grow, so this tells whether `later` has any that `earlier` lacks. */
export function hasGrown(earlier: Conflicts, later: Conflicts): boolean {
  if (later.changesCode !== earlier.changesCode || later.splitSites.size > earlier.splitSites.size) return true;
  if (later.disturbances.some((count, id) => count !== (earlier.disturbances[id] ?? 0))) return true;
  return differs(earlier.accesses, later.accesses) || differs(earlier.kernel, later.kernel);
}

function differs<Key>(
  earlier: ReadonlyMap<Key, ArrayLike<number>>,
  later: ReadonlyMap<Key, ArrayLike<number>>,
): boolean {
  for (const [key, sets] of later) {
    const before = earlier.get(key);
    for (let index = 0; index < sets.length; index++) if (sets[index] !== (before?.[index] ?? 0)) return true;
  }
  return false;
}
