import { has } from '../../common/signal-set';
import type { Timer } from '../../kernel';
import { SI } from '../abi/constants';
import { infoFromTimer, signalInfo } from '../abi/signal-info';
import { pendingSet } from '../signals/pending';
import { sendToProcess, sendToThread, wouldBeDropped } from '../signals/send';
import type { ProcessTimer, TaskGroup } from '../state';
import { FIRST_PID, type System, findTask, liveTasks } from '../system';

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

function isTicking(system: System, process: TaskGroup, timer: ProcessTimer): boolean {
  return timer.remaining !== undefined && (timer.clock !== 'processor' || isBusy(system, process));
}

function isQueued(system: System, process: TaskGroup, { id, tid, signal }: ProcessTimer): boolean {
  const owner = tid === undefined ? process : findTask(system, tid);
  if (!owner) return false;
  return id < 0 ? has(pendingSet(owner), signal) : owner.pending.some(({ timer }) => timer === id);
}

/** A periodic timer whose signal goes nowhere must not keep a deadlocked run going. */
function isIdle(system: System, process: TaskGroup, timer: ProcessTimer): boolean {
  const addressee = findTask(system, timer.tid ?? process.pid);
  if (timer.signal === 0 || !addressee) return true;
  return timer.interval > 0n && (isQueued(system, process, timer) || wouldBeDropped(process, addressee, timer.signal));
}

export function armedTimers(system: System): Timer[] {
  const timers: Timer[] = [];
  for (const process of system.state.processes) {
    for (const timer of process.timers) {
      if (!isTicking(system, process, timer) || isIdle(system, process, timer)) continue;
      timers.push({ name: timerName(process, timer), remaining: timer.remaining!, sendsSignal: true });
    }
  }
  for (const { thread, sleep } of system.state.tasks) {
    if (sleep?.timeout) timers.push({ name: `sleep-${thread}`, remaining: sleep.timeout, sendsSignal: false });
  }
  return timers.sort((a, b) => Number(a.remaining - b.remaining));
}

export function expireTimer(system: System, name: string): void {
  const armed = armedTimers(system);
  const chosen = armed.find((timer) => timer.name === name);
  if (!chosen) return;
  if (chosen.remaining === armed[0].remaining) return passTime(system, chosen.remaining);
  for (const process of system.state.processes) {
    const timer = process.timers.find((one) => timerName(process, one) === name);
    if (timer) fire(system, process, timer, 0n);
  }
  for (const { thread, sleep } of system.state.tasks) if (sleep && name === `sleep-${thread}`) sleep.timeout = 0n;
}

export function passTime(system: System, elapsed: bigint): void {
  const { state } = system;
  if (state.uptime !== undefined) state.uptime += elapsed;
  for (const task of state.tasks) {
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
  const { id, interval, signal, tid } = timer;
  const idle = isIdle(system, process, timer);
  timer.remaining = interval > 0n ? interval - (late % interval) : undefined;
  if (id < 0) {
    if (!idle) sendToProcess(system, process, signalInfo(signal, SI.KERNEL));
    return;
  }
  const missed = interval > 0n ? Number(late / interval) : 0;
  if (isQueued(system, process, timer)) {
    timer.overrun = Math.min(timer.overrun + missed + 1, MAX_OVERRUN);
  } else if (!idle) {
    timer.overrun = Math.min(missed, MAX_OVERRUN);
    const info = infoFromTimer(signal, id, 0, timer.value);
    if (tid === undefined) sendToProcess(system, process, info);
    else sendToThread(system, findTask(system, tid)!, info);
  }
}
