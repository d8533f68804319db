import type { Address } from '../../../support/architecture';
import { CLOCK, TIMER } from '../abi/constants';
import { fail } from '../abi/errno';
import { Struct } from '../abi/struct';
import { CLOCK_TICKS } from '../loading/load';
import type { Clock } from '../state';
import { clockWithId, decodeTime, encodeTimes, MICROSECOND, SECOND, timeUntil } from '../time/clocks';
import { readClock } from '../time/reading';
import { type Call, int, pointer, type Result, type SystemCalls, takes } from './call';
import { RUSAGE_SIZE } from './wait';

const READING_TIME = 10n * MICROSECOND;
const TICK = SECOND / BigInt(CLOCK_TICKS);
const Usage = { Children: -1, Thread: 1 } as const;

/** These leave a thread's `pollingTime` as it is. */
export const POLLING_CALLS = new Set(['clock_gettime', 'gettimeofday', 'time', 'times', 'getrusage', 'sched_yield']);

function timeOn({ system, task }: Call, clock: Clock): bigint {
  return readClock(system, task, clock, READING_TIME);
}

/** These clocks can be read, but not slept on or given timers. */
export function requireTimerClock(id: number): void {
  if ([CLOCK.MONOTONIC_RAW, CLOCK.REALTIME_COARSE, CLOCK.MONOTONIC_COARSE].includes(id)) fail('EOPNOTSUPP');
}

function nanosleep(call: Call, id: number, flags: number, request: Address, remainder: Address): Result {
  const { system, process } = call;
  const clock = clockWithId(system, call.task, id);
  requireTimerClock(id);
  if (id === CLOCK.THREAD_CPUTIME_ID) fail('EOPNOTSUPP');
  if (clock === call.task.tid) fail('EINVAL');
  if (clock === 'processor' || typeof clock === 'number') call.unsupported('a processor-time clock');
  const absolute = (flags & TIMER.ABSTIME) !== 0;
  const timeout = call.timeout(() => {
    const time = decodeTime(call.read(request, 16));
    return absolute ? timeUntil(system, process, clock, time) : time;
  });
  if (!timeout) {
    if (!call.woken) system.host.yield();
    return 0;
  }
  if (call.signalled && remainder && !absolute) call.write(remainder, encodeTimes([timeout]));
  return call.sleep({ kind: 'nothing' }, absolute ? 'unless-handled' : 'resume', timeout);
}

export const CLOCK_CALLS: SystemCalls = {
  nanosleep: takes([pointer, pointer], (call, request, remainder) =>
    nanosleep(call, CLOCK.MONOTONIC, 0, request, remainder),
  ),
  clock_nanosleep: takes([int, int, pointer, pointer], nanosleep),
  clock_gettime: takes([int, pointer], (call, id, address) => {
    call.write(address, encodeTimes([timeOn(call, clockWithId(call.system, call.task, id))]));
    return 0;
  }),
  clock_getres: takes([int, pointer], (call, id, address) => {
    clockWithId(call.system, call.task, id);
    if (address) call.write(address, encodeTimes([1n]));
    return 0;
  }),
  gettimeofday: takes([pointer, pointer], (call, address, zone) => {
    if (address) call.write(address, encodeTimes([timeOn(call, 'wall')], MICROSECOND));
    if (zone) call.write(zone, new Struct(8));
    return 0;
  }),
  time: takes([pointer], (call, address) => {
    const seconds = timeOn(call, 'wall') / SECOND;
    if (address) call.space.writeUint(address, 8, seconds);
    return seconds;
  }),
  times: takes([pointer], (call, address) => {
    if (address) call.write(address, Struct.ofLongs([timeOn(call, 'processor') / TICK, 0, 0, 0]));
    return timeOn(call, 'monotonic') / TICK;
  }),
  getrusage: takes([int, pointer], (call, who, address) => {
    if (who < Usage.Children || who > Usage.Thread) fail('EINVAL');
    const used = who === Usage.Children ? 0n : timeOn(call, who === Usage.Thread ? call.task.tid : 'processor');
    call.write(address, new Struct(RUSAGE_SIZE).setBytes(0, encodeTimes([used], MICROSECOND).bytes));
    return 0;
  }),
};
