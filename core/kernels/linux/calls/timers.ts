import type { Address } from '../../../support/architecture';
import { LAST_SIGNAL, Signal } from '../../common/posix-signals';
import { ITIMER, SIGEV, TIMER } from '../abi/constants';
import { fail } from '../abi/errno';
import { Struct } from '../abi/struct';
import { isAlarm } from '../signals/pending';
import { hasQueueRoom } from '../signals/send';
import type { ProcessTimer } from '../state';
import { findTask } from '../system';
import { MICROSECOND, SECOND, clockWithId, decodeTime, encodeTimes, now } from '../time/clocks';
import { fire, withdrawSignal } from '../time/timers';
import { type Call, type Result, type SystemCalls, int, pointer, takes, uint } from './call';
import { requireTimerClock } from './clocks';

const INTERVAL_SIGNALS = [Signal.SIGALRM, Signal.SIGVTALRM, Signal.SIGPROF];
const SIGEVENT_SIZE = 64;
const DISARMED = { remaining: undefined, interval: 0n, parked: false, overrun: 0, lastOverrun: 0 } as const;

function addTimer({ process }: Call, timer: ProcessTimer): void {
  process.timers.splice(process.timers.findLastIndex(({ id }) => id < timer.id) + 1, 0, timer);
}

function removeTimer({ process }: Call, id: number): void {
  process.timers = process.timers.filter((timer) => timer.id !== id);
}

/** Linux does not arm a periodic alarm again until its signal is taken. */
function timeLeft(timer: ProcessTimer | undefined): bigint {
  return !timer || (timer.parked && isAlarm(timer)) ? 0n : (timer.remaining ?? 0n);
}

/** An armed timer never reads as zero. */
function encodeSetting(timer: ProcessTimer | undefined, unit: bigint): Struct {
  const remaining = timeLeft(timer);
  return encodeTimes([timer?.interval ?? 0n, remaining > 0n && remaining < unit ? unit : remaining], unit);
}

function intervalTimer({ process }: Call, which: number): ProcessTimer | undefined {
  if (!INTERVAL_SIGNALS[which]) fail('EINVAL');
  return process.timers.find(({ id }) => id === -1 - which);
}

/** Gives the timer that it replaces. */
function setIntervalTimer(call: Call, which: number, remaining: bigint, interval: bigint): ProcessTimer | undefined {
  const old = intervalTimer(call, which);
  const clock = which === ITIMER.REAL ? 'monotonic' : 'processor';
  const id = -1 - which;
  removeTimer(call, id);
  // A disarmed timer of processor time keeps its interval.
  if (remaining || (interval && clock === 'processor'))
    addTimer(call, {
      id,
      clock,
      signal: INTERVAL_SIGNALS[which],
      value: 0n,
      tid: undefined,
      ...DISARMED,
      remaining: remaining || undefined,
      interval,
    });
  return old;
}

function alarm(call: Call, seconds: number): Result {
  const left = timeLeft(setIntervalTimer(call, ITIMER.REAL, BigInt(seconds) * SECOND, 0n));
  return left > 0n && left < SECOND ? 1 : (left + SECOND / 2n) / SECOND;
}

function setitimer(call: Call, which: number, next: Address, previous: Address): Result {
  const setting = next ? call.read(next, 32) : new Struct(32);
  const old = setIntervalTimer(call, which, decodeTime(setting, 16, MICROSECOND), decodeTime(setting, 0, MICROSECOND));
  if (previous) call.write(previous, encodeSetting(old, MICROSECOND));
  return 0;
}

function notificationOf(call: Call, event: Struct): Pick<ProcessTimer, 'signal' | 'value' | 'tid'> {
  const [value, signal, how] = [event.unsignedLong(0), event.int(8), event.int(12)];
  if (how === SIGEV.NONE) return { signal: 0, value, tid: undefined };
  const tid = how === SIGEV.THREAD_ID ? event.int(16) : undefined;
  if (!Object.values(SIGEV).includes(how) || signal < 1 || signal > LAST_SIGNAL) fail('EINVAL');
  if (tid !== undefined && findTask(call.system, tid)?.pid !== call.process.pid) fail('EINVAL');
  return { signal, value, tid };
}

function timerCreate(call: Call, clockId: number, eventAddress: Address, idAddress: Address): Result {
  const { system, process } = call;
  const event = eventAddress ? call.read(eventAddress, SIGEVENT_SIZE) : undefined;
  const clock = clockWithId(system, call.task, clockId);
  requireTimerClock(clockId);
  if (!hasQueueRoom(system, process)) fail('EAGAIN');
  let id = 0;
  for (const timer of process.timers) if (timer.id === id) id++;
  const notification = event
    ? notificationOf(call, event)
    : { signal: Signal.SIGALRM, value: BigInt(id), tid: undefined };
  call.writeInt(idAddress, id);
  addTimer(call, { id, clock, ...notification, ...DISARMED });
  return 0;
}

function posixTimer({ process }: Call, id: number): ProcessTimer {
  return process.timers.find((timer) => timer.id === id && id >= 0) ?? fail('EINVAL');
}

function timerSettime(call: Call, id: number, flags: number, next: Address, previous: Address): Result {
  const { system, process } = call;
  const setting = next ? call.read(next, 32) : fail('EINVAL');
  const [interval, value] = [decodeTime(setting), decodeTime(setting, 16)];
  const timer = posixTimer(call, id);
  if (typeof timer.clock === 'number' && !findTask(system, timer.clock)) fail('ESRCH');
  const old = encodeSetting(timer, 1n);
  withdrawSignal(system, process, timer, false);
  Object.assign(timer, DISARMED);
  if (value) {
    timer.interval = interval;
    timer.remaining = flags & TIMER.ABSTIME ? value - now(system, process, timer.clock) : value;
    if (timer.remaining <= 0n) fire(system, process, timer, -timer.remaining);
  }
  if (previous) call.write(previous, old);
  return 0;
}

export const TIMER_CALLS: SystemCalls = {
  alarm: takes([uint], alarm),
  setitimer: takes([int, pointer, pointer], setitimer),
  getitimer: takes([int, pointer], (call, which, address) => {
    call.write(address, encodeSetting(intervalTimer(call, which), MICROSECOND));
    return 0;
  }),
  timer_create: takes([int, pointer, pointer], timerCreate),
  timer_settime: takes([int, int, pointer, pointer], timerSettime),
  timer_gettime: takes([int, pointer], (call, id, address) => {
    call.write(address, encodeSetting(posixTimer(call, id), 1n));
    return 0;
  }),
  timer_getoverrun: takes([int], (call, id) => posixTimer(call, id).lastOverrun),
  timer_delete: takes([int], (call, id) => {
    withdrawSignal(call.system, call.process, posixTimer(call, id), true);
    removeTimer(call, id);
    return 0;
  }),
};
