import { membersOf, setOf, type SignalSet } from '../common/signal-set';
import type { KernelHost, Thread } from '../kernel-host';
import { SIG } from './abi';
import type { FtlPort } from './context';
import { emptyPendingSet, type PendingSet, presentIn } from './pending';

export interface FtlAction {
  readonly handler: bigint;
  readonly flags: number;
  readonly restorer: bigint;
  readonly mask: SignalSet;
}

/** Senders may not touch a thread's own set. They leave signals here, under a lock, for the thread to fetch. */
export interface Mailbox {
  standard: SignalSet;
  readonly realTime: number[];
}

/** The steps of `handle_signal`. Whatever it does under a lock is one step. */
export type HandlingStage =
  'peek_mailbox' | 'merge_mailbox' | 'take_thread_signal' | 'peek_process_set' | 'take_process_signal' | 'run_action';

export interface ThreadBlock {
  mailbox: Mailbox;
  readonly pending: PendingSet;
  mask: SignalSet;
  /** The address of the newest context, or 0. All else about handlers in progress is in user memory. */
  context: bigint;
  /** For the signals whose actions have `SA_ONSTACK`. */
  signalStack?: { readonly base: bigint; readonly size: bigint };
  /** Its next step, or none in user mode. */
  stage?: HandlingStage;
  /** The signal that `handle_signal` has taken, for `run_action`. */
  taken?: number;
}

export interface FtlState {
  /** By signal. Frozen. */
  actions: readonly (FtlAction | undefined)[];
  readonly pending: PendingSet;
  /** By thread id, less one. */
  readonly threads: ThreadBlock[];
}

export interface FtlSystem {
  readonly host: KernelHost;
  readonly port: FtlPort;
  readonly state: FtlState;
}

const DEFAULT_ACTION: FtlAction = { handler: SIG.DFL, flags: 0, restorer: 0n, mask: 0n };

export function initialState(): FtlState {
  return { actions: Object.freeze([]), pending: emptyPendingSet(), threads: [] };
}

export function emptyMailbox(): Mailbox {
  return { standard: 0n, realTime: [] };
}

export function newThreadBlock(): ThreadBlock {
  return { mailbox: emptyMailbox(), pending: emptyPendingSet(), mask: 0n, context: 0n };
}

export function blockOf({ state }: FtlSystem, thread: Thread): ThreadBlock {
  return state.threads[thread.id - 1];
}

export function liveThreads({ host }: FtlSystem): Thread[] {
  return host.threads.filter(({ exited }) => !exited);
}

export function actionOf({ state }: FtlSystem, signal: number): FtlAction {
  return state.actions[signal] ?? DEFAULT_ACTION;
}

export function signalsInMailbox({ standard, realTime }: Mailbox): number[] {
  return [...membersOf(standard), ...realTime];
}

export function presentInMailbox({ standard, realTime }: Mailbox): SignalSet {
  return standard | setOf(...new Set(realTime));
}

/** In its mailbox, its own set or the process's. */
export function pendingFor(system: FtlSystem, thread: Thread): SignalSet {
  const { mailbox, pending } = blockOf(system, thread);
  return presentInMailbox(mailbox) | presentIn(pending) | presentIn(system.state.pending);
}

export function hasUnblockedSignal(system: FtlSystem, thread: Thread): boolean {
  return (pendingFor(system, thread) & ~blockOf(system, thread).mask) !== 0n;
}
