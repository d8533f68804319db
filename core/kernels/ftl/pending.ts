import { type SignalSet, has, membersOf, setOf } from '../common/signal-set';
import { FIRST_REAL_TIME } from './abi';
import { type RealTimeQueue, dequeue, enqueue, queueOf, signalsIn } from './real-time-queue';

/** Real-time signals that may wait for one thread, its mailbox included, or for the process. */
export const MAX_QUEUED_SIGNALS = 4096;
/** Indexes and counts depend on a queue's past. One this short is numbered afresh, so that equal queues hash alike. */
export const RENUMBERED_LENGTH = 64;

/** A thread's or the process's pending signals. */
export interface PendingSet {
  standard: SignalSet;
  realTime: RealTimeQueue;
}

export function emptyPendingSet(): PendingSet {
  return { standard: 0n, realTime: queueOf() };
}

export function presentIn({ standard, realTime }: PendingSet): SignalSet {
  return standard | realTime.present;
}

/** False if it is a standard signal that is there already. */
export function addSignal(set: PendingSet, signal: number): boolean {
  if (signal >= FIRST_REAL_TIME) enqueue(set.realTime, signal);
  else if (has(set.standard, signal)) return false;
  else set.standard |= setOf(signal);
  return true;
}

/** The lowest unblocked standard signal, or else the oldest unblocked real-time one. */
export function takeSignal(set: PendingSet, mask: SignalSet): number | undefined {
  const standard = membersOf(set.standard & ~mask).at(0);
  if (standard !== undefined) {
    set.standard &= ~setOf(standard);
    return standard;
  }
  const signal = dequeue(set.realTime, mask);
  if (signal !== undefined && set.realTime.length <= RENUMBERED_LENGTH) set.realTime = queueOf(signalsIn(set.realTime));
  return signal;
}
