import { CLOCK } from '../abi/constants';
import { fail } from '../abi/errno';
import { Struct } from '../abi/struct';
import type { Clock, Task, TaskGroup } from '../state';
import { type System, findProcess, findTask, isOutside } from '../system';

export const SECOND = 1_000_000_000n;
export const MILLISECOND = 1_000_000n;
export const MICROSECOND = 1000n;
/** Linux's `KTIME_MAX`. */
const LONGEST = 2n ** 63n - 1n;
const FIRST_UPTIME = 1000n * SECOND;
/** The guest's machine boots at midnight on 1 January 2025, UTC. */
const BOOT_DATE = 1_735_689_600n * SECOND;

const CLOCKS = new Map<number, Clock>([
  [CLOCK.REALTIME, 'wall'],
  [CLOCK.REALTIME_COARSE, 'wall'],
  [CLOCK.TAI, 'wall'],
  [CLOCK.MONOTONIC, 'monotonic'],
  [CLOCK.MONOTONIC_RAW, 'monotonic'],
  [CLOCK.MONOTONIC_COARSE, 'monotonic'],
  [CLOCK.BOOTTIME, 'monotonic'],
  [CLOCK.PROCESS_CPUTIME_ID, 'processor'],
]);
const PER_THREAD = 4;

export function clockWithId(system: System, task: Task, id: number): Clock {
  if (id < 0) return processorClock(system, task, id);
  if (id === CLOCK.THREAD_CPUTIME_ID) return task.tid;
  if (id === CLOCK.REALTIME_ALARM || id === CLOCK.BOOTTIME_ALARM) system.host.unsupported('the alarm clocks');
  return CLOCKS.get(id) ?? fail('EINVAL');
}

/** A negative id names the processor clock of a thread or process, with 0 for the caller's own. */
function processorClock(system: System, task: Task, id: number): Clock {
  const owner = ~(id >> 3) || task.tid;
  if ((id & 3) === 3) fail('EINVAL');
  if (id & PER_THREAD) return findTask(system, owner)?.pid === task.pid ? owner : fail('EINVAL');
  if (owner !== task.tid && owner !== task.pid) {
    if (!findProcess(system, owner) && !isOutside(owner)) fail('EINVAL');
    system.host.unsupported("another process's clock");
  }
  return 'processor';
}

export function now(system: System, process: TaskGroup, clock: Clock): bigint {
  const { state } = system;
  if (clock === 'processor' || typeof clock === 'number') {
    // The process's clock starts no later than a thread's, so that it is never behind.
    process.processorTime ??= 0n;
    if (clock === 'processor') return process.processorTime;
    return ((findTask(system, clock) ?? fail('ESRCH')).processorTime ??= 0n);
  }
  state.uptime ??= FIRST_UPTIME;
  return clock === 'wall' ? BOOT_DATE + state.uptime : state.uptime;
}

export function timeUntil(system: System, process: TaskGroup, clock: Clock, date: bigint): bigint {
  const left = date - now(system, process, clock);
  return left > 0n ? left : 0n;
}

/** Reads a `timespec`, or with a `unit` of a microsecond, a `timeval`. */
export function decodeTime(struct: Struct, offset = 0, unit = 1n): bigint {
  const [seconds, fraction] = [struct.long(offset), struct.long(offset + 8) * unit];
  if (seconds < 0n || fraction < 0n || fraction >= SECOND) fail('EINVAL');
  const time = seconds * SECOND + fraction;
  return time < LONGEST ? time : LONGEST;
}

/** One `timespec` or `timeval` after another. */
export function encodeTimes(times: readonly bigint[], unit = 1n): Struct {
  return Struct.ofLongs(times.flatMap((time) => [time / SECOND, (time % SECOND) / unit]));
}
