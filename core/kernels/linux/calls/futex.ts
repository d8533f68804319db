import { type Mapping, Protection } from '../../../memory/address-space';
import { type Address, toAddress } from '../../../support/architecture';
import { FUTEX } from '../abi/constants';
import { fail } from '../abi/errno';
import { touchEverything, touchFutex } from '../effects';
import { isFileBacked } from '../layout';
import { futexKey, leaveFutexQueue, wakeFutex } from '../processes/futexes';
import type { Sleep } from '../state';
import { decodeTime, timeUntil } from '../time/clocks';
import { type Call, int, long, pointer, type Result, type SystemCalls, takes } from './call';

interface Futex {
  readonly address: Address;
  readonly key: string;
}

/** Those that take `FUTEX_CLOCK_REALTIME`. */
const DATED_OPERATIONS = [FUTEX.WAIT_BITSET, FUTEX.WAIT_REQUEUE_PI, FUTEX.LOCK_PI2];
const LAST_WAKE_OPERATION = 4;
/** `FUTEX_FD`, which Linux has dropped. */
const DROPPED_OPERATION = 2;

/** Linux refuses a shared futex in memory where nothing could ever change it. */
function canShare(mapping: Mapping | undefined): boolean {
  if (!mapping?.protection) return false;
  return (mapping.protection & Protection.Write) !== 0 || mapping.shared || isFileBacked(mapping);
}

function futexAt(call: Call, address: Address, operation: number): Futex {
  if (address % 4) fail('EINVAL');
  const isPrivate = (operation & FUTEX.PRIVATE_FLAG) !== 0;
  call.requireUserRange(address, 4);
  // The key of a shared one depends on the mappings.
  if (!isPrivate) touchEverything(call.system);
  if (!isPrivate && !canShare(call.space.mappingAt(address))) fail('EFAULT');
  return { address, key: futexKey(call.space, address, isPrivate) };
}

function valueOf(call: Call, { address }: Futex): number {
  return call.read(address, 4).int(0);
}

function wait(call: Call, futex: Futex, expected: number, bits: number, timeout: bigint | undefined): Result {
  if (valueOf(call, futex) !== expected) fail('EAGAIN');
  if (timeout === 0n) fail('ETIMEDOUT');
  touchFutex(call.system, futex.key, true);
  call.system.state.futexWaiters.push(Object.freeze({ thread: call.task.thread, key: futex.key, bits }));
  return sleepOnFutex(call, timeout);
}

function sleepOnFutex(call: Call, timeout: bigint | undefined): Result {
  return call.sleep({ kind: 'futex', woken: false }, timeout === undefined ? 'if-asked' : 'resume', timeout);
}

/** A wake-up that came before the thread could run wins over its timeout, and that over a signal. */
function finishWait(call: Call, { wait, timeout }: Sleep): Result {
  if (wait.kind === 'futex' && wait.woken) return 0;
  leaveFutexQueue(call.system, call.task);
  return timeout === 0n ? fail('ETIMEDOUT') : sleepOnFutex(call, timeout);
}

function requeue(call: Call, from: Futex, to: Futex, wakeCount: number, moveCount: number, expected?: number): Result {
  const { system } = call;
  if (expected !== undefined && valueOf(call, from) !== expected) fail('EAGAIN');
  for (const { key } of [from, to]) touchFutex(system, key, true);
  touchEverything(system);
  const woken = wakeCount > 0 ? wakeFutex(system, from.key, wakeCount) : 0;
  const { state } = system;
  const moved = new Set(state.futexWaiters.filter(({ key }) => key === from.key).slice(0, moveCount));
  const arrivals = Array.from(moved, (waiter) => Object.freeze({ ...waiter, key: to.key }));
  state.futexWaiters = [...state.futexWaiters.filter((waiter) => !moved.has(waiter)), ...arrivals];
  return woken + moved.size;
}

/** `FUTEX_WAKE_OP` packs an operation, a comparison and a 12-bit operand for each into one word. */
function wakeWithOperation(call: Call, first: Futex, second: Futex, counts: [number, number], packed: number): Result {
  const field = (packed << 8) >> 20;
  const operand = packed < 0 ? 1 << field : field;
  const bound = (packed << 20) >> 20;
  const kind = (packed >> 28) & 7;
  if (kind > LAST_WAKE_OPERATION) fail('ENOSYS');
  const old = valueOf(call, second);
  const results = [operand, old + operand, old | operand, old & ~operand, old ^ operand];
  call.writeInt(second.address, results[kind]);
  const comparisons = [old === bound, old !== bound, old < bound, old <= bound, old > bound, old >= bound];
  const wakesSecond = comparisons[(packed >> 24) & 15] ?? fail('ENOSYS');
  return (
    wakeFutex(call.system, first.key, counts[0]) + (wakesSecond ? wakeFutex(call.system, second.key, counts[1]) : 0)
  );
}

function futex(
  call: Call,
  address: Address,
  operation: number,
  value: number,
  fourth: bigint,
  other: Address,
  last: number,
): Result {
  if (call.woken) return finishWait(call, call.woken);
  const command = operation & ~(FUTEX.PRIVATE_FLAG | FUTEX.CLOCK_REALTIME);
  const clock = operation & FUTEX.CLOCK_REALTIME ? 'wall' : 'monotonic';
  const readTimeout = (): bigint => {
    touchEverything(call.system);
    const time = decodeTime(call.read(toAddress(fourth), 16));
    return command === FUTEX.WAIT ? time : timeUntil(call.system, call.process, clock, time);
  };
  const timeout =
    fourth && (command === FUTEX.WAIT || command === FUTEX.WAIT_BITSET) ? call.timeout(readTimeout) : undefined;
  if (command < 0 || command > FUTEX.LOCK_PI2 || command === DROPPED_OPERATION) fail('ENOSYS');
  if (clock === 'wall' && !DATED_OPERATIONS.includes(command)) fail('ENOSYS');
  if (last === 0 && (command === FUTEX.WAIT_BITSET || command === FUTEX.WAKE_BITSET)) fail('EINVAL');
  if ((command === FUTEX.REQUEUE || command === FUTEX.CMP_REQUEUE) && (value < 0 || int(fourth) < 0)) fail('EINVAL');
  const first = futexAt(call, address, operation);
  const second = (): Futex => futexAt(call, other, operation);
  switch (command) {
    case FUTEX.WAIT:
      return wait(call, first, value, -1, timeout);
    case FUTEX.WAIT_BITSET:
      return wait(call, first, value, last, timeout);
    case FUTEX.WAKE:
      return wakeFutex(call.system, first.key, value);
    case FUTEX.WAKE_BITSET:
      return wakeFutex(call.system, first.key, value, last);
    case FUTEX.REQUEUE:
      return requeue(call, first, second(), value, int(fourth));
    case FUTEX.CMP_REQUEUE:
      return requeue(call, first, second(), value, int(fourth), last);
    case FUTEX.WAKE_OP:
      return wakeWithOperation(call, first, second(), [value, int(fourth)], last);
    default:
      return call.unsupported('priority inheritance', 'ENOSYS');
  }
}

export const FUTEX_CALLS: SystemCalls = { futex: takes([pointer, int, int, long, pointer, int], futex) };
