import { has } from '../common/signal-set';
import type { Thread } from '../kernel-host';
import { SIG } from './abi';
import { abort, pushContext } from './handlers';
import { addSignal, presentIn, takeSignal } from './pending';
import {
  type HandlingStage,
  type FtlSystem,
  type ThreadBlock,
  actionOf,
  blockOf,
  emptyMailbox,
  signalsInMailbox,
} from './state';

/** Gives the next stage, or none to go back to user mode. */
type Step = (system: FtlSystem, thread: Thread, block: ThreadBlock) => HandlingStage | undefined;

/** `handle_signal` runs on every way back to user mode, and takes one signal at most. */
const STEPS: Readonly<Record<HandlingStage, Step>> = {
  peek_mailbox(_system, _thread, { mailbox }) {
    return mailbox.standard !== 0n || mailbox.realTime.length > 0 ? 'merge_mailbox' : 'take_thread_signal';
  },

  merge_mailbox({ host }, thread, block) {
    for (const signal of signalsInMailbox(block.mailbox)) {
      if (!addSignal(block.pending, signal)) {
        host.record('merged', thread, signal, "its bit in the thread's set is set already");
      } else if (has(block.mask, signal)) {
        host.record('deferred', thread, signal, "it moves to the thread's set, and stays there while it is blocked");
      }
    }
    block.mailbox = emptyMailbox();
    return 'take_thread_signal';
  },

  take_thread_signal(_system, _thread, block) {
    block.taken = takeSignal(block.pending, block.mask);
    return block.taken === undefined ? 'peek_process_set' : 'run_action';
  },

  peek_process_set({ state }, _thread, { mask }) {
    return (presentIn(state.pending) & ~mask) === 0n ? undefined : 'take_process_signal';
  },

  // The peek was made without the lock, so another thread may have taken the signal since.
  take_process_signal({ state }, _thread, block) {
    block.taken = takeSignal(state.pending, block.mask);
    return block.taken === undefined ? undefined : 'run_action';
  },

  run_action(system, thread, { taken }) {
    const signal = taken!;
    const action = actionOf(system, signal);
    if (action.handler === SIG.DFL) abort(system, thread, signal, 'its handler is 0, which aborts');
    else if (action.handler === SIG.IGN)
      system.host.record('dropped', thread, signal, 'its handler is 1, which ignores');
    else pushContext(system, thread, signal, action);
    return undefined;
  },
};

/** A system call or an interrupt is over. A thread that is in `handle_signal` already goes on from where it is. */
export function beginHandleSignal(system: FtlSystem, thread: Thread): void {
  blockOf(system, thread).stage ??= 'peek_mailbox';
}

/** The instruction cannot go on, so its signal skips the mailbox and the sets, and cannot be put off. */
export function raiseFault(system: FtlSystem, thread: Thread, signal: number): void {
  const block = blockOf(system, thread);
  if (has(block.mask, signal)) return abort(system, thread, signal, 'a fault raised it while it was blocked');
  if (actionOf(system, signal).handler === SIG.IGN) {
    return abort(system, thread, signal, 'a fault raised it while it was ignored');
  }
  block.taken = signal;
  block.stage = 'run_action';
}

export function stepHandleSignal(system: FtlSystem, thread: Thread): void {
  const block = blockOf(system, thread);
  block.stage = STEPS[block.stage!](system, thread, block);
  if (!block.stage) block.taken = undefined;
}
