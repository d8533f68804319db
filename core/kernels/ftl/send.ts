import { has, setOf } from '../common/signal-set';
import type { Thread } from '../kernel-host';
import { FIRST_REAL_TIME } from './abi';
import { MAX_QUEUED_SIGNALS, addSignal } from './pending';
import { type HandlingStage, type FtlSystem, blockOf, liveThreads } from './state';

/* A sender only leaves the signal. It is for a thread to find, the next time that it passes through `handle_signal`. */

const PAST_THE_MAILBOX: readonly (HandlingStage | undefined)[] = [
  'take_thread_signal',
  'peek_process_set',
  'take_process_signal',
  'run_action',
];
const QUEUE_IS_FULL = `${MAX_QUEUED_SIGNALS} real-time signals are waiting, which is the limit`;

/** False if the queue is full. */
export function sendToThread(system: FtlSystem, thread: Thread, signal: number): boolean {
  const { host } = system;
  const { mailbox, pending, mask, stage } = blockOf(system, thread);
  host.record('arrived', thread, signal, "in the thread's mailbox");
  if (signal >= FIRST_REAL_TIME) {
    if (mailbox.realTime.length + pending.realTime.length >= MAX_QUEUED_SIGNALS) {
      host.record('dropped', thread, signal, QUEUE_IS_FULL);
      return false;
    }
    mailbox.realTime.push(signal);
  } else if (has(mailbox.standard, signal)) {
    host.record('merged', thread, signal, 'its bit in the mailbox is set already');
    return true;
  } else {
    mailbox.standard |= setOf(signal);
  }

  if (has(mask, signal)) {
    host.record('masked', thread, signal, "the thread's mask blocks it");
  } else if (PAST_THE_MAILBOX.includes(stage)) {
    host.record('deferred', thread, signal, 'handle_signal is past the mailbox, so it waits for the next pass');
  }
  return true;
}

/** The events go to `witness`. False if the queue is full. */
export function sendToProcess(system: FtlSystem, witness: Thread, signal: number): boolean {
  const { host, state } = system;
  host.record('arrived', witness, signal, 'in the process set');
  if (signal >= FIRST_REAL_TIME && state.pending.realTime.length >= MAX_QUEUED_SIGNALS) {
    host.record('dropped', witness, signal, QUEUE_IS_FULL);
    return false;
  }
  if (!addSignal(state.pending, signal)) {
    host.record('merged', witness, signal, 'its bit in the process set is set already');
  } else if (threadsOpenTo(system, signal).length === 0) {
    host.record('masked', witness, signal, "every thread's mask blocks it");
    host.record('deferred', witness, signal, 'it stays in the process set until a thread unblocks it');
  }
  return true;
}

export function threadsOpenTo(system: FtlSystem, signal: number): Thread[] {
  return liveThreads(system).filter((thread) => !has(blockOf(system, thread).mask, signal));
}
