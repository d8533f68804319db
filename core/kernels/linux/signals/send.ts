import { defaultActionOf, LAST_STANDARD_SIGNAL, Signal } from '../../common/posix-signals';
import { has, setOf } from '../../common/signal-set';
import { CLD, RLIMIT, SA, SI, SIG } from '../abi/constants';
import { codeName, infoFromProcess, type SignalInfo, signalInfo } from '../abi/signal-info';
import { changeSharedSignals, touchEverything, touchThread } from '../effects';
import { stirFiles } from '../files/table';
import type { OpenFile, Task, TaskGroup } from '../state';
import { findProcess, findTask, liveTasks, processOf, record, type System, threadOf } from '../system';
import { actionOf, dispositionOf, resetHandler } from './actions';
import { acceptedBy, discard, enqueue, pendingSet, setMask } from './pending';

/* Each of these gives false if the queues are full, and the sender is to get `EAGAIN`. */

export function sendToThread(system: System, task: Task, info: SignalInfo): boolean {
  return send(system, processOf(system, task), task, info);
}

export function sendToProcess(system: System, process: TaskGroup, info: SignalInfo): boolean {
  return send(system, process, undefined, info);
}

function send(system: System, process: TaskGroup, target: Task | undefined, info: SignalInfo): boolean {
  if (process.ended) return true;
  const { signal } = info;
  if (target) touchThread(system, target);
  if (!target || dispositionOf(process, signal) !== 'handle' || isJobControl(signal)) changeSharedSignals(system);
  else if (target.sleep) touchEverything(system);
  const addressee = target ?? findTask(system, process.pid)!;
  const witness = addressee.exited ? liveTasks(system, process)[0] : addressee;
  const note = (event: 'dropped' | 'merged' | 'masked', detail: string): true => {
    record(system, event, witness, signal, detail);
    return true;
  };
  record(system, 'arrived', witness, signal, `${codeName(info)}, for the ${target ? 'thread' : 'process'}`);
  if (process.doomedBy) return note('dropped', 'the process is already being killed');

  applyJobControl(system, process, signal);
  if (wouldBeDropped(process, addressee, signal)) return note('dropped', 'it is ignored');

  const owner = target ?? process;
  const standard = signal <= LAST_STANDARD_SIGNAL;
  const alreadyPending = has(pendingSet(owner), signal);
  // A POSIX timer owns its place in the queue, so its signal is never merged or refused.
  const reserved = info.timer !== undefined;
  if (standard && alreadyPending && !reserved) return note('merged', 'one is already pending');
  if (reserved || (standard && info.code >= 0) || hasQueueRoom(system, process)) enqueue(owner, info);
  else if (!standard && info.code !== SI.USER) return !note('dropped', 'the queue is full');
  else if (alreadyPending) return note('merged', 'the queue is full');
  else enqueue(owner, signalInfo(signal, SI.USER));

  const isTold = (file: OpenFile | undefined): boolean => file?.kind === 'signalfd' && has(file.set, signal);
  if (system.state.files.some(isTold)) changeSharedSignals(system);
  stirFiles(system, isTold);

  const takers = (target ? [target] : liveTasks(system, process)).filter((task) => canTake(task, signal));
  if (takers.length === 0) return note('masked', target ? 'the thread blocks it' : 'every thread blocks it');
  if (endsAtOnce(process, takers, signal)) doom(process, info);
  else if (target) target.signalled = true;
  else system.state.unrouted.push({ pid: process.pid, signal });
  return true;
}

function isJobControl(signal: number): boolean {
  return signal === Signal.SIGCONT || defaultActionOf(signal) === 'stop';
}

/** A stop or a continue that `wait` has not yet reported is forgotten. */
function doom(process: TaskGroup, info: SignalInfo): void {
  process.doomedBy = info;
  process.report = undefined;
}

/** An ignored signal is kept while it is blocked, since its action may change before it is unblocked. */
export function wouldBeDropped(process: TaskGroup, addressee: Task, signal: number): boolean {
  return dispositionOf(process, signal) === 'ignore' && !has(addressee.mask, signal);
}

function canTake(task: Task, signal: number): boolean {
  return !task.exited && has(acceptedBy(task), signal);
}

/** Linux starts killing every thread as it sends a fatal signal, unless that has a core to dump. */
function endsAtOnce(process: TaskGroup, takers: readonly Task[], signal: number): boolean {
  if (signal === Signal.SIGKILL) return true;
  return (
    dispositionOf(process, signal) === 'terminate' && !process.stopped && takers.every(({ mask }) => !has(mask, signal))
  );
}

/** `RLIMIT_SIGPENDING` counts all of a user's queued signals and POSIX timers. A timer pays for its own signal. */
export function hasQueueRoom(system: System, process: TaskGroup): boolean {
  let used = 0;
  const { tasks, processes } = system.state;
  for (const { pending } of [...tasks, ...processes]) for (const { timer } of pending) if (timer === undefined) used++;
  for (const { timers } of processes) for (const { id } of timers) if (id >= 0) used++;
  const { soft } = process.resourceLimits[RLIMIT.SIGPENDING];
  // Near the limit, it matters when each thread takes its signals.
  if (used + tasks.length >= soft) changeSharedSignals(system);
  return used < soft;
}

/** Stopping and continuing cancel each other as they are sent, whatever the masks and actions. */
function applyJobControl(system: System, process: TaskGroup, signal: number): void {
  if (defaultActionOf(signal) === 'stop') {
    discard(system, process, (info) => info.signal === Signal.SIGCONT, 'a stop signal cancels it');
  } else if (signal === Signal.SIGCONT) {
    discard(system, process, (info) => defaultActionOf(info.signal) === 'stop', 'SIGCONT cancels it');
    if (!process.stopped) return;
    process.stopped = false;
    reportJobChange(system, process, CLD.CONTINUED, Signal.SIGCONT);
  }
}

/** Tells the parent of a stop or a continue. */
export function reportJobChange(system: System, process: TaskGroup, code: number, signal: number): void {
  process.report = { code, status: signal };
  const parent = findProcess(system, process.parent);
  if (!parent) return;
  const { handler, flags } = actionOf(parent, Signal.SIGCHLD);
  if (handler === SIG.IGN || flags & SA.NOCLDSTOP) return;
  sendToProcess(system, parent, infoFromProcess(Signal.SIGCHLD, code, process.pid, BigInt(signal)));
}

/** A fault's signal cannot be put off: if it is blocked or ignored, it gets its default action back. */
export function force(system: System, task: Task, info: SignalInfo): void {
  const process = processOf(system, task);
  const { signal } = info;
  touchThread(system, task);
  touchEverything(system);
  if (has(task.mask, signal) || actionOf(process, signal).handler === SIG.IGN) {
    changeSharedSignals(system);
    resetHandler(process, signal);
    setMask(system, task, task.mask & ~setOf(signal));
  }
  if (!has(pendingSet(task), signal)) enqueue(task, info);
  task.signalled = true;
}

/**
 * Finds a thread for each process-directed signal that lacks one. Where there is a choice the machine makes it.
 * Linux's own preference comes first: the main thread, then one with no signal to take.
 */
export function routeSignals(system: System): void {
  for (let next; (next = system.state.unrouted.shift());) {
    const { pid, signal } = next;
    changeSharedSignals(system);
    const process = findProcess(system, pid);
    if (!process || process.doomedBy || !has(pendingSet(process), signal)) continue;
    const takers = liveTasks(system, process).filter((task) => canTake(task, signal));
    const idle = takers.filter((task) => !task.signalled);
    if (takers.length > 1 && idle.length > 0) {
      const threads = [...idle, ...takers.filter((task) => task.signalled)].map((task) => threadOf(system, task));
      system.host.offerRecipients(threads, signal);
    } else {
      for (const task of idle) task.signalled = true;
    }
  }
}
