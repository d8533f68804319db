import { type Address, toAddress } from '../../../support/architecture';
import { FUTEX } from '../abi/constants';
import { fail } from '../abi/errno';
import { futexKey, leaveFutexQueue, wakeFutex } from '../processes/futexes';
import type { Sleep } from '../state';
import { decodeTime, timeUntil } from '../time/clocks';
import { type Call, type Result, type SystemCalls, int, long, pointer, takes } from './call';

interface Futex {
  readonly address: Address;
  readonly key: string;
}

const LAST_OPERATION = 13;
/** `FUTEX_FD`, which Linux has dropped. */
const DROPPED_OPERATION = 2;

function futexAt(call: Call, address: Address, operation: number): Futex {
  if (address % 4) fail('EINVAL');
  const isPrivate = (operation & FUTEX.PRIVATE_FLAG) !== 0;
  call.requireUserRange(address, 4);
  if (!isPrivate && !call.space.mappingAt(address)?.protection) fail('EFAULT');
  return { address, key: futexKey(call.space, address, isPrivate) };
}

function valueOf(call: Call, { address }: Futex): number {
  return call.read(address, 4).int(0);
}

function wait(call: Call, futex: Futex, expected: number, bits: number, timeout: bigint | undefined): Result {
  if (bits === 0) fail('EINVAL');
  if (valueOf(call, futex) !== expected) fail('EAGAIN');
  if (timeout === 0n) fail('ETIMEDOUT');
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
  if (wakeCount < 0 || moveCount < 0) fail('EINVAL');
  if (expected !== undefined && valueOf(call, from) !== expected) fail('EAGAIN');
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
  const old = valueOf(call, second);
  const results = [operand, old + operand, old | operand, old & ~operand, old ^ operand];
  call.writeInt(second.address, results[(packed >> 28) & 7] ?? fail('ENOSYS'));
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
  if (command < 0 || command > LAST_OPERATION || command === DROPPED_OPERATION) fail('ENOSYS');
  if (clock === 'wall' && command < FUTEX.WAIT_BITSET) fail('ENOSYS');
  const first = futexAt(call, address, operation);
  const second = (): Futex => futexAt(call, other, operation);
  const time = (): bigint => decodeTime(call.read(toAddress(fourth), 16));
  switch (command) {
    case FUTEX.WAIT:
      return wait(call, first, value, -1, fourth ? call.timeout(time) : undefined);
    case FUTEX.WAIT_BITSET: {
      const left = (): bigint => timeUntil(call.system, call.process, clock, time());
      return wait(call, first, value, last, fourth ? call.timeout(left) : undefined);
    }
    case FUTEX.WAKE:
      return wakeFutex(call.system, first.key, value);
    case FUTEX.WAKE_BITSET:
      return wakeFutex(call.system, first.key, value, last || fail('EINVAL'));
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
