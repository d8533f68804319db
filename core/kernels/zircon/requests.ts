import type { Ending, KernelEvent } from '../kernel-host';
import { Request, Status, statusName, type ThreadSignal } from './abi';
import { bitOf, isAsserted, locksOf, objectName, type ZirconSystem, type ZirconThread } from './state';
import { leaveWaitQueue, unblock, wakeObservers } from './waits';

/* The sender's side. It sets a bit and pokes the target, and all the rest is up to the target. */

export function record(
  { host }: ZirconSystem,
  event: KernelEvent,
  task: ZirconThread,
  signal: number,
  detail: string,
): void {
  host.record(event, host.thread(task.id), signal, detail);
}

/** `Thread::Suspend`, behind the count. False if the thread is dying, and so was not asked. */
export function suspend(system: ZirconSystem, task: ZirconThread): boolean {
  record(system, 'arrived', task, Request.SUSPEND, whereabouts(task));
  if (isDying(task)) {
    record(system, 'dropped', task, Request.SUSPEND, 'the thread is dying');
    return false;
  }
  if (++task.suspendCount > 1) {
    record(system, 'merged', task, Request.SUSPEND, `the suspend count rises to ${task.suspendCount}`);
  } else {
    task.signals |= bitOf(Request.SUSPEND);
    poke(system, task, Request.SUSPEND);
  }
  return true;
}

/** `Thread::Resume`, behind the count. Takes back one `suspend`. */
export function resume(system: ZirconSystem, task: ZirconThread): void {
  record(system, 'arrived', task, Request.RESUME, `the suspend count falls to ${--task.suspendCount}`);
  if (task.suspendCount > 0) return;
  if (task.state === 'SUSPENDED') {
    unblock(system, task, Status.OK);
    wakeObservers(system);
  } else if (isAsserted(task, Request.SUSPEND)) {
    task.signals &= ~bitOf(Request.SUSPEND);
    record(system, 'dropped', task, Request.SUSPEND, 'it was taken back before the thread could suspend itself');
  }
}

/** `Thread::Kill`. A thread that kills itself needs no poke. */
export function kill(system: ZirconSystem, task: ZirconThread, sender?: ZirconThread): void {
  record(system, 'arrived', task, Request.KILL, whereabouts(task));
  if (isDying(task)) return record(system, 'merged', task, Request.KILL, 'the thread is dying already');
  task.signals |= bitOf(Request.KILL);
  if (task === sender) return;
  if (system.killsByForce) terminate(system, task);
  else poke(system, task, Request.KILL);
}

export function killProcess(system: ZirconSystem, ending: Ending, sender?: ZirconThread): void {
  system.state.ending ??= ending;
  for (const task of system.state.tasks) if (task.state !== 'DEATH') kill(system, task, sender);
}

/** Ends the thread where it stands. Nothing unwinds, so a lock that it holds stays held. */
export function terminate(system: ZirconSystem, task: ZirconThread): void {
  const { host, state } = system;
  const thread = host.thread(task.id);
  const wasKilled = isAsserted(task, Request.KILL);
  if (wasKilled) {
    const held = locksOf(system, task).map((object) => `, holding the lock of ${objectName(system, object)}`);
    record(system, 'handled', task, Request.KILL, `the thread dies${held.join('')}`);
  }
  if (wasKilled && task.id === 1) state.firstThreadKilled = true;
  leaveWaitQueue(system, task);
  task.state = 'DEATH';
  task.signals = 0;
  task.stack = [];
  host.endThread(thread);
  wakeObservers(system);
  if (state.tasks.some((other) => other.state !== 'DEATH')) return;
  const ending: Ending = state.firstThreadKilled
    ? { kind: 'killed', signal: Request.KILL }
    : { kind: 'exit', status: 0 };
  host.endProcess(thread.process, state.ending ?? ending);
}

/** An inter-processor interrupt, for a running thread. One that has not been taken yet absorbs the next. */
export function interrupt({ stack }: ZirconThread, ...causes: ThreadSignal[]): void {
  const top = stack.at(-1);
  // A virtual CPU leaves its guest for any interrupt of the host's: a VMEXIT.
  if (top?.name === 'guest') stack.pop();
  if (top?.name === 'interrupt_handler') top.causes = [...new Set([...(top.causes ?? []), ...causes])];
  else stack.push({ name: 'interrupt_handler', stage: 'enter', causes });
}

/** Sees that the thread comes to a safe point soon. The sender cannot tell user mode from kernel mode. */
function poke(system: ZirconSystem, task: ZirconThread, signal: ThreadSignal): void {
  const status = signal === Request.KILL ? Status.INTERNAL_INTR_KILLED : Status.INTERNAL_INTR_RETRY;
  if (task.state === 'RUNNING') {
    if (system.sendsIpis) interrupt(task, signal);
    else record(system, 'deferred', task, signal, 'no IPI is sent, so it waits for the thread to enter the kernel');
  } else if (task.state === 'SUSPENDED') {
    record(system, 'deferred', task, signal, `the thread is unblocked with ${statusName(status)}`);
    unblock(system, task, status);
    wakeObservers(system);
  } else if (task.wait?.interruptible) {
    record(system, 'deferred', task, signal, 'the thread must first unwind to a safe point');
    record(system, 'interrupted', task, signal, `it is unblocked with ${statusName(status)}`);
    unblock(system, task, status);
  } else {
    record(system, 'deferred', task, signal, 'the wait is uninterruptible');
  }
}

function isDying(task: ZirconThread): boolean {
  return task.state === 'DEATH' || isAsserted(task, Request.KILL);
}

function whereabouts({ state, stack }: ZirconThread): string {
  const inside = stack.at(-1)?.name ?? 'user mode';
  return state === 'DEATH' ? 'dead' : `${state.toLowerCase()} in ${inside}`;
}
