import { Signal } from '../../common/posix-signals';
import { has, membersOf, setOf, type SignalSet } from '../../common/signal-set';
import { ITIMER, SI } from '../abi/constants';
import { infoFromTimer, type SignalInfo } from '../abi/signal-info';
import { changeSharedSignals } from '../effects';
import type { ProcessTimer, SignalQueue, Task, TaskGroup } from '../state';
import { liveTasks, processOf, record, type System } from '../system';
import { dispositionOf, UNBLOCKABLE } from './actions';

/** A thread or a process. */
export interface QueueOwner {
  pending: SignalQueue;
}

/** Linux takes these before any others, so that a fault's handler sees the context of the fault. */
const SYNCHRONOUS = setOf(Signal.SIGSEGV, Signal.SIGBUS, Signal.SIGILL, Signal.SIGTRAP, Signal.SIGFPE, Signal.SIGSYS);

export function pendingSet({ pending }: QueueOwner): SignalSet {
  let set = 0n;
  let last = 0;
  for (const { signal } of pending) if (signal !== last) set |= setOf((last = signal));
  return set;
}

/** The thread's own pending signals and its process's. */
export function allPending(system: System, task: Task): SignalSet {
  return pendingSet(task) | pendingSet(processOf(system, task));
}

/** V8 spreads a frozen array twenty times as fast as `toSpliced` copies it. */
export function spliceQueue(owner: QueueOwner, index: number, removed: number, ...added: SignalInfo[]): void {
  const queue = [...owner.pending];
  queue.splice(index, removed, ...added);
  owner.pending = Object.freeze(queue);
}

export function enqueue(owner: QueueOwner, info: SignalInfo): void {
  const place = owner.pending.findLastIndex(({ signal }) => signal <= info.signal) + 1;
  spliceQueue(owner, place, 0, info);
}

function remove(owner: QueueOwner, index: number): SignalInfo {
  const info = owner.pending[index];
  spliceQueue(owner, index, 1);
  return info;
}

function takeFrom(owner: QueueOwner, wanted: SignalSet): SignalInfo | undefined {
  const available = pendingSet(owner) & wanted;
  if (!available) return undefined;
  const [first] = membersOf(available & SYNCHRONOUS || available);
  const index = owner.pending.findIndex(({ signal }) => signal === first);
  return remove(owner, index);
}

function takeNext(process: TaskGroup, task: Task, wanted: SignalSet): SignalInfo | undefined {
  const own = takeFrom(task, wanted);
  if (own) return own;
  const shared = takeFrom(process, wanted);
  // Whoever sent it, this is what sets a periodic alarm going again.
  if (shared?.signal === Signal.SIGALRM) for (const timer of process.timers) if (isAlarm(timer)) timer.parked = false;
  return shared;
}

export function isAlarm({ id }: ProcessTimer): boolean {
  return id === -1 - ITIMER.REAL;
}

/** Takes the signal that Linux would: the thread's own before its process's, and then the lowest number. */
export function dequeue(system: System, task: Task, wanted: SignalSet): SignalInfo | undefined {
  const process = processOf(system, task);
  if (process.pending.length > 0 || task.pending.some(({ timer }) => timer !== undefined)) changeSharedSignals(system);
  let info = takeNext(process, task, wanted);
  for (; info?.withdrawn; info = takeNext(process, task, wanted)) {
    record(system, 'dropped', task, info.signal, 'its timer was set again or deleted');
  }
  recalculate(system, task);
  const timer = info && process.timers.find(({ id }) => id === info.timer);
  if (!timer) return info;
  [timer.lastOverrun, timer.overrun] = [timer.overrun, 0];
  return infoFromTimer(timer.signal, timer.id, timer.lastOverrun, timer.value);
}

/** A fault comes before even a lower-numbered signal of its kind that was only sent. */
export function dequeueFault(system: System, task: Task): SignalInfo | undefined {
  const isFault = ({ signal, code }: SignalInfo): boolean => code > SI.USER && has(SYNCHRONOUS & ~task.mask, signal);
  const index = task.pending.findIndex(isFault);
  if (index < 0) return undefined;
  const info = remove(task, index);
  recalculate(system, task);
  return info;
}

/** Drops the matching signals from a process's queue and those of its threads. */
export function discard(system: System, process: TaskGroup, matches: (info: SignalInfo) => boolean, why: string): void {
  const tasks = liveTasks(system, process);
  for (const [owner, witness] of [[process, tasks[0]] as const, ...tasks.map((task) => [task, task] as const)]) {
    const dropped = owner.pending.filter(matches);
    if (dropped.length === 0) continue;
    for (const { signal } of dropped) record(system, 'dropped', witness, signal, why);
    for (const timer of process.timers) {
      timer.parked ||= timer.interval > 0n && dropped.some((info) => info.timer === timer.id && !info.withdrawn);
    }
    owner.pending = Object.freeze(owner.pending.filter((info) => !matches(info)));
  }
}

/** `recalc_sigpending`. Here a thread can come to notice a process's signal for which another thread was woken. */
export function recalculate(system: System, task: Task): void {
  task.signalled = (allPending(system, task) & ~task.mask) !== 0n;
}

/** The signals that can wake the thread. `sigtimedwait` opens the mask to those that it waits for. */
export function acceptedBy(task: Task): SignalSet {
  const wait = task.sleep?.wait;
  return ~task.mask | (wait?.kind === 'signals' ? wait.set : 0n);
}

/** The signal has a handler, or the thread waits for it, or can read it from a `signalfd`. */
export function isExpectedBy(system: System, task: Task, signal: number): boolean {
  const process = processOf(system, task);
  const wait = task.sleep?.wait;
  if (dispositionOf(process, signal) === 'handle' || (wait?.kind === 'signals' && has(wait.set, signal))) return true;
  return process.descriptors.some((descriptor) => {
    const file = descriptor && system.state.files[descriptor.file];
    return file?.kind === 'signalfd' && has(file.set, signal);
  });
}

/** `retarget_shared_pending`: the thread will not take these signals of its process, so others must be told. */
export function handOver(system: System, task: Task, signals: SignalSet): void {
  if (!task.signalled) return;
  const process = processOf(system, task);
  for (const signal of membersOf(pendingSet(process) & signals)) {
    changeSharedSignals(system);
    const taken = liveTasks(system, process).some(
      (other) => other !== task && other.signalled && has(acceptedBy(other), signal),
    );
    if (!taken) system.state.unrouted.push({ pid: process.pid, signal });
  }
}

export function setMask(system: System, task: Task, wanted: SignalSet): void {
  const mask = BigInt.asUintN(64, wanted) & ~UNBLOCKABLE;
  if (mask === task.mask) return;
  handOver(system, task, mask & ~task.mask);
  task.mask = mask;
  recalculate(system, task);
}

/** Swaps the mask until the call ends, or until the handler that cuts it short returns. */
export function setMaskForCall(system: System, task: Task, mask: SignalSet): void {
  task.savedMask = task.mask;
  setMask(system, task, mask);
}

export function restoreSavedMask(system: System, task: Task): void {
  if (task.savedMask === undefined) return;
  setMask(system, task, task.savedMask);
  task.savedMask = undefined;
}
