import { type AddressSpace, MemoryFault } from '../../../memory/address-space';
import { type Address, toAddress } from '../../../support/architecture';
import { FUTEX } from '../abi/constants';
import { Struct } from '../abi/struct';
import { touchEverything, touchFutex } from '../effects';
import { isSharedFile } from '../layout';
import type { Task, Wait } from '../state';
import { spaceOf, type System, taskOf } from '../system';

/** `ROBUST_LIST_LIMIT`. */
const MAX_ROBUST_LOCKS = 2048;
const WOKEN: Wait = Object.freeze({ kind: 'futex', woken: true });

/** Private and shared operations on one word never meet, as on Linux. A shared mapping's name is its identity. */
export function futexKey(space: AddressSpace, address: Address, isPrivate: boolean): string {
  const mapping = isPrivate ? undefined : space.mappingAt(address);
  const shared = mapping && (mapping.shared || isSharedFile(mapping));
  return `${shared ? mapping.name : space.id}${isPrivate ? '@' : '/'}${address}`;
}

/** Wakes the longest waiters first, and always at least one, as Linux does. Gives the number woken. */
export function wakeFutex(system: System, key: string, count: number, bits = FUTEX.BITSET_MATCH_ANY): number {
  const { state, host } = system;
  const woken = state.futexWaiters.filter((one) => one.key === key && one.bits & bits).slice(0, Math.max(count, 1));
  touchFutex(system, key, false);
  if (woken.length > 0) {
    touchEverything(system);
    const leaving = new Set(woken);
    state.futexWaiters = state.futexWaiters.filter((waiter) => !leaving.has(waiter));
  }
  for (const { thread } of woken) taskOf(system, host.thread(thread))!.sleep!.wait = WOKEN;
  return woken.length;
}

/** As a late wake-up that was meant for an earlier user of the word does. */
export function wakeSpuriously(system: System, task: Task): void {
  touchFutex(system, system.state.futexWaiters.find(({ thread }) => thread === task.thread)!.key, true);
  leaveFutexQueue(system, task);
  task.sleep!.wait = WOKEN;
}

export function leaveFutexQueue({ state }: System, task: Task): void {
  state.futexWaiters = state.futexWaiters.filter(({ thread }) => thread !== task.thread);
}

/** As a thread ends, marks the robust locks that it holds, and tells whoever joins it. Bad pointers are let pass. */
export function releaseFutexes(system: System, task: Task): void {
  leaveFutexQueue(system, task);
  const space = spaceOf(system, task);
  for (const release of [releaseRobustLocks, clearThreadId]) {
    try {
      release(system, task, space);
    } catch (error) {
      if (!(error instanceof MemoryFault)) throw error;
    }
  }
  task.robustList = task.clearChildTid = 0;
}

function clearThreadId(system: System, { clearChildTid }: Task, space: AddressSpace): void {
  if (!clearChildTid) return;
  space.writeUint(clearChildTid, 4, 0n);
  wakeFutex(system, futexKey(space, clearChildTid, false), 1);
}

function releaseRobustLocks(system: System, { robustList, tid }: Task, space: AddressSpace): void {
  if (!robustList) return;
  const head = new Struct(space.read(robustList, 24));
  const underWay = head.long(16) & ~1n;
  const release = (entry: bigint): void => {
    const address = toAddress(entry + head.long(8));
    const word = Number(space.readUint(address, 4));
    const owned = (word & FUTEX.TID_MASK) === tid;
    if (owned) space.writeUint(address, 4, BigInt(((word & FUTEX.WAITERS) | FUTEX.OWNER_DIED) >>> 0));
    if (owned ? word & FUTEX.WAITERS : (word & FUTEX.TID_MASK) === 0 && entry === underWay)
      wakeFutex(system, futexKey(space, address, false), 1);
  };
  let entry = head.long(0) & ~1n;
  for (let count = 0; toAddress(entry) !== robustList && count < MAX_ROBUST_LOCKS; count++) {
    if (entry !== underWay) release(entry);
    entry = space.readUint(toAddress(entry), 8) & ~1n;
  }
  if (underWay) release(underWay);
}
