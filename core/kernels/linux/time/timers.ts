import { has } from '../../common/signal-set';
import type { Timer } from '../../kernel';
import { SI } from '../abi/constants';
import { infoFromTimer, type SignalInfo, signalInfo } from '../abi/signal-info';
import { changeSharedSignals } from '../effects';
import { isAlarm, isExpectedBy, pendingSet, type QueueOwner, spliceQueue } from '../signals/pending';
import { sendToProcess, sendToThread, wouldBeDropped } from '../signals/send';
import type { ProcessTimer, Task, TaskGroup } from '../state';
import { findTask, FIRST_PID, liveTasks, processOf, type System } from '../system';

const INTERVAL_TIMER_NAMES = ['alarm', 'itimer-virtual', 'itimer-prof'];
/** `DELAYTIMER_MAX`. */
const MAX_OVERRUN = 2 ** 31 - 1;

export function timerName(process: TaskGroup, { id }: ProcessTimer): string {
  const name = id < 0 ? INTERVAL_TIMER_NAMES[-1 - id] : `timer-${id}`;
  return process.pid === FIRST_PID ? name : `${name}.${process.pid}`;
}

/** Processor time passes while the process has a thread that is not asleep. */
function isBusy(system: System, process: TaskGroup): boolean {
  return !process.stopped && liveTasks(system, process).some(({ sleep }) => !sleep);
}

function isRunning(system: System, task: Task | undefined): boolean {
  return task !== undefined && !task.exited && !task.sleep && !processOf(system, task).stopped;
}

function isTicking(system: System, process: TaskGroup, { remaining, clock }: ProcessTimer): boolean {
  if (remaining === undefined) return false;
  if (typeof clock === 'number') return isRunning(system, findTask(system, clock));
  return clock !== 'processor' || isBusy(system, process);
}

function queueOwner(system: System, process: TaskGroup, { tid }: ProcessTimer): QueueOwner | undefined {
  return tid === undefined ? process : findTask(system, tid);
}

function isQueued(system: System, process: TaskGroup, timer: ProcessTimer): boolean {
  const owner = queueOwner(system, process, timer);
  if (!owner) return false;
  if (timer.id < 0) return has(pendingSet(owner), timer.signal);
  return owner.pending.some((info) => info.timer === timer.id && !info.withdrawn);
}

/** A periodic timer whose signal goes nowhere must not keep a deadlocked run going. */
function isIdle(system: System, process: TaskGroup, timer: ProcessTimer): boolean {
  const addressee = findTask(system, timer.tid ?? process.pid);
  if (timer.signal === 0 || !addressee || timer.parked) return true;
  if (timer.interval === 0n || isAlarm(timer)) return false;
  return isQueued(system, process, timer) || (timer.id < 0 && wouldBeDropped(process, addressee, timer.signal));
}

export function armedTimers(system: System): Timer[] {
  const timers: Timer[] = [];
  for (const process of system.state.processes) {
    for (const timer of process.timers) {
      if (!isTicking(system, process, timer) || isIdle(system, process, timer)) continue;
      const isCaught = liveTasks(system, process).some((task) => isExpectedBy(system, task, timer.signal));
      timers.push({ name: timerName(process, timer), remaining: timer.remaining!, sendsSignal: true, isCaught });
    }
  }
  for (const { thread, sleep } of system.state.tasks) {
    if (sleep?.timeout)
      timers.push({ name: `sleep-${thread}`, remaining: sleep.timeout, sendsSignal: false, sleeper: thread });
  }
  return timers.sort((a, b) => Number(a.remaining - b.remaining));
}

export function expireTimer(system: System, name: string): void {
  const chosen = armedTimers(system).find((timer) => timer.name === name);
  if (chosen) passTime(system, chosen.remaining);
}

export function passTime(system: System, elapsed: bigint): void {
  const { state } = system;
  system.host.noteTime(elapsed);
  if (state.uptime !== undefined) state.uptime += elapsed;
  for (const task of state.tasks) {
    if (task.processorTime !== undefined && isRunning(system, task)) task.processorTime += elapsed;
    for (const sleep of [task.sleep, task.interrupted, task.restartBlock]) {
      if (sleep?.timeout) sleep.timeout = sleep.timeout > elapsed ? sleep.timeout - elapsed : 0n;
    }
  }
  const due: { process: TaskGroup; timer: ProcessTimer; late: bigint }[] = [];
  for (const process of state.processes) {
    if (process.processorTime !== undefined && isBusy(system, process)) process.processorTime += elapsed;
    for (const timer of process.timers) {
      if (!isTicking(system, process, timer)) continue;
      timer.remaining! -= elapsed;
      if (timer.remaining! <= 0n) due.push({ process, timer, late: -timer.remaining! });
    }
  }
  due.sort((a, b) => Number(b.late - a.late));
  for (const { process, timer, late } of due) fire(system, process, timer, late);
}

/** `late` is how long ago it came due. A periodic timer may have come due again since. */
export function fire(system: System, process: TaskGroup, timer: ProcessTimer, late: bigint): void {
  const { id, interval, signal } = timer;
  changeSharedSignals(system);
  const idle = isIdle(system, process, timer);
  timer.remaining = interval > 0n ? interval - (late % interval) : undefined;
  if (id < 0) {
    timer.parked = isAlarm(timer) && interval > 0n;
    if (!idle) sendToProcess(system, process, signalInfo(signal, SI.KERNEL));
    return;
  }
  const missed = interval > 0n ? Number(late / interval) : 0;
  if (timer.parked) {
    timer.overrun = 1;
  } else if (isQueued(system, process, timer)) {
    timer.overrun = Math.min(timer.overrun + missed + 1, MAX_OVERRUN);
  } else if (!idle) {
    timer.overrun = Math.min(missed, MAX_OVERRUN);
    notify(system, process, timer);
  }
}

function notify(system: System, process: TaskGroup, timer: ProcessTimer): void {
  const { id, signal, tid, value } = timer;
  const info = infoFromTimer(signal, id, 0, value);
  if (replaceQueued(system, process, timer, () => info)) return;
  const task = tid === undefined ? undefined : findTask(system, tid);
  if (task) sendToThread(system, task, info);
  else if (tid === undefined) sendToProcess(system, process, info);
  timer.parked = timer.interval > 0n && !isQueued(system, process, timer);
}

/** A POSIX timer has one place in its queue. False if it is not there. */
function replaceQueued(
  system: System,
  process: TaskGroup,
  timer: ProcessTimer,
  replace: (info: SignalInfo) => SignalInfo,
): boolean {
  const owner = queueOwner(system, process, timer);
  const index = owner?.pending.findIndex((info) => info.timer === timer.id) ?? -1;
  if (!owner || index < 0) return false;
  spliceQueue(owner, index, 1, Object.freeze(replace(owner.pending[index])));
  return true;
}

/** Since Linux 6.13, a timer that is set again or deleted takes back its pending signal. */
export function withdrawSignal(system: System, process: TaskGroup, timer: ProcessTimer, deleted: boolean): void {
  changeSharedSignals(system);
  replaceQueued(system, process, timer, (info) => ({
    ...info,
    timer: deleted ? undefined : timer.id,
    withdrawn: true,
  }));
}

/** The signal is no longer ignored, so the POSIX timers that have lost it send it again at once. */
export function resumeTimers(system: System, process: TaskGroup, signal: number): void {
  for (const timer of process.timers) {
    if (timer.id < 0 || !timer.parked || timer.signal !== signal) continue;
    if (timer.overrun > 0) system.host.unsupported('the overruns of a timer whose signal was ignored');
    notify(system, process, timer);
  }
}
