import { ObjectSignal, Request, Status, TIME_INFINITE } from './abi';
import { type Awaited, isAsserted, objectName, type ZirconSystem, type ZirconThread, taskOf } from './state';

/** The check that comes before an interruptible wait, and now and then in a long operation. Kill beats suspend. */
export function checkKillOrSuspend(task: ZirconThread): number {
  if (isAsserted(task, Request.KILL)) return Status.INTERNAL_INTR_KILLED;
  return isAsserted(task, Request.SUSPEND) ? Status.INTERNAL_INTR_RETRY : Status.OK;
}

export function objectSignalsOf({ state }: ZirconThread): number {
  if (state === 'DEATH') return ObjectSignal.TERMINATED;
  return state === 'SUSPENDED' ? ObjectSignal.SUSPENDED : ObjectSignal.RUNNING;
}

/** The status that ends a wait for this, if it need not go on. */
export function outcomeOf(system: ZirconSystem, awaited: Awaited): number | undefined {
  const { objects, handles } = system.state;
  switch (awaited.kind) {
    case 'packet': {
      const port = objects[awaited.object];
      return port.kind === 'port' && port.packets.length > 0 ? Status.OK : undefined;
    }
    case 'lock':
      return objects[awaited.object].lockOwner === undefined ? Status.OK : undefined;
    case 'thread':
      if (handles[awaited.handle]?.kind !== 'thread') return Status.CANCELED;
      return objectSignalsOf(taskOf(system, awaited.thread)) & awaited.signals ? Status.OK : undefined;
    case 'deadline':
      return undefined;
  }
}

export function block({ state }: ZirconSystem, task: ZirconThread, as: 'BLOCKED' | 'SLEEPING'): void {
  task.state = as;
  state.waiters.push(task.id);
}

export function leaveWaitQueue({ state }: ZirconSystem, task: ZirconThread): void {
  state.waiters = state.waiters.filter((id) => id !== task.id);
  task.wait = undefined;
}

/** Makes a blocked, sleeping or suspended thread run, and gives it `status`. */
export function unblock(system: ZirconSystem, task: ZirconThread, status: number): void {
  leaveWaitQueue(system, task);
  task.state = 'RUNNING';
  task.stack[task.stack.length - 1].received = status;
}

/** Wakes the thread that has waited longest for a packet from this object, or for its lock. */
export function wakeOne(system: ZirconSystem, kind: 'packet' | 'lock', object: number): void {
  const task = waitersOf(system).find(({ wait }) => wait?.awaited.kind === kind && wait.awaited.object === object);
  if (task) unblock(system, task, Status.OK);
}

/** For after a thread's object signals have changed, or a handle has been closed. */
export function wakeObservers(system: ZirconSystem): void {
  for (const task of waitersOf(system)) {
    const awaited = task.wait?.awaited;
    if (awaited?.kind !== 'thread') continue;
    const status = outcomeOf(system, awaited);
    if (status !== undefined) unblock(system, task, status);
    if (status === Status.OK) noteObserved(system, task, awaited.thread);
  }
}

/** The signals may have changed again by the time that the waiter runs. */
export function noteObserved(system: ZirconSystem, waiter: ZirconThread, thread: number): void {
  const call = waiter.stack.find(({ name }) => name === 'sys_object_wait_one');
  if (call) call.observed = objectSignalsOf(taskOf(system, thread));
}

/** The waits that will end by themselves, soonest first. */
export function deadlinesOf(system: ZirconSystem): { task: ZirconThread; deadline: bigint }[] {
  return waitersOf(system)
    .flatMap((task) => (task.wait && task.wait.deadline < TIME_INFINITE ? { task, deadline: task.wait.deadline } : []))
    .sort((a, b) => Number(a.deadline - b.deadline));
}

export function advanceClock(system: ZirconSystem, to: bigint): void {
  system.host.noteTime(to - system.state.now);
  system.state.now = to;
  for (const { task, deadline } of deadlinesOf(system)) if (deadline <= to) unblock(system, task, Status.TIMED_OUT);
}

export function describeAwaited(system: ZirconSystem, awaited: Awaited): string {
  switch (awaited.kind) {
    case 'packet':
      return `a packet on ${objectName(system, awaited.object)}`;
    case 'lock':
      return `the lock of ${objectName(system, awaited.object)}, ${describeLock(system, awaited.object)}`;
    case 'thread':
      return `a change in thread ${system.host.thread(awaited.thread).name}`;
    case 'deadline':
      return 'its deadline';
  }
}

export function describeLock({ host, state }: ZirconSystem, object: number): string {
  const { lockOwner } = state.objects[object];
  if (lockOwner === undefined) return 'free';
  const { name, exited } = host.thread(lockOwner);
  return `held by ${name}${exited ? ', which is dead' : ''}`;
}

function waitersOf(system: ZirconSystem): ZirconThread[] {
  return system.state.waiters.map((id) => taskOf(system, id));
}
