import { EVERYTHING } from '../kernel-host';
import type { Task } from './state';
import type { System } from './system';

/*
 * What the search is told of the kernel's steps. Most count as touching everything. A confined step changes nothing but
 * its own thread's record, and depends on no more than that, the futex words that it names, and `SHARED_SIGNALS`.
 */

/** The actions, the processes' queues and parents, and the room in the queues; and all threads' masks at once. */
const SHARED_SIGNALS = 'signals';

// prettier-ignore
const CALLS_THAT_READ_CONSTANTS = new Set([
  'getpid', 'gettid', 'getuid', 'geteuid', 'getgid', 'getegid', 'getresuid', 'getresgid', 'uname', 'clone3', 'futex',
]);
// prettier-ignore
const CALLS_ON_OWN_THREAD = new Set([
  'getppid', 'set_tid_address', 'set_robust_list', 'rt_sigprocmask', 'rt_sigreturn', 'sigaltstack',
]);

/** For the start of a system call. One that sleeps, or wakes a sleeper, goes on to `touchEverything`. */
export function declareCall(system: System, task: Task, name: string): void {
  const isConstant = CALLS_THAT_READ_CONSTANTS.has(name);
  if (isConstant || CALLS_ON_OWN_THREAD.has(name)) system.host.confine();
  if (!isConstant) touchThread(system, task);
}

export function touchThread({ host }: System, { thread }: Task, write = true): void {
  host.touch(`thread ${thread}`, write);
  host.touch(SHARED_SIGNALS, false);
}

export function touchFutex({ host }: System, key: string, write: boolean): void {
  host.touch(`futex ${key}`, write);
}

export function changeSharedSignals(system: System): void {
  system.host.touch(SHARED_SIGNALS, true);
  touchEverything(system);
}

export function touchEverything({ host }: System): void {
  host.touch(EVERYTHING, true);
}
