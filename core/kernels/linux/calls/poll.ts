import { MemoryFault } from '../../../memory/address-space';
import { type Address, toAddress } from '../../../support/architecture';
import { POLL } from '../abi/constants';
import { fail } from '../abi/errno';
import { Struct } from '../abi/struct';
import { READABLE, TROUBLE, WRITABLE, watchedEvents } from '../files/readiness';
import { descriptorLimit } from '../files/table';
import { MAX_DESCRIPTORS } from '../limits';
import type { FileWatch, RestartPolicy } from '../state';
import { MICROSECOND, MILLISECOND, SECOND, decodeTime, encodeTimes } from '../time/clocks';
import { type Call, type Result, type SystemCalls, int, pointer, size, takes, uint } from './call';

const POLLFD_SIZE = 8;
const FIRST_TABLE_SIZE = 64;
/** What makes a descriptor ready in each of `select`'s three sets. */
const SELECT_EVENTS = [READABLE | TROUBLE, WRITABLE | POLL.ERR, POLL.PRI];

/** A ready file wins over a signal, and a signal over the timeout. */
function isOver({ task }: Call, readyCount: number, timeout: bigint | undefined): boolean {
  return readyCount > 0 || (timeout === 0n && !task.signalled);
}

function sleepOn(call: Call, watches: FileWatch[], restart: RestartPolicy, timeout: bigint | undefined): Result {
  return call.sleep({ kind: 'files', watches }, restart, timeout);
}

export function millisecondTimeout(call: Call, milliseconds: number): bigint | undefined {
  return call.timeout(() => (milliseconds < 0 ? undefined : BigInt(milliseconds) * MILLISECOND));
}

function poll(
  call: Call,
  address: Address,
  count: number,
  timeout: bigint | undefined,
  restart: RestartPolicy,
): Result {
  if (count > descriptorLimit(call.process)) fail('EINVAL');
  const entries = call.read(address, POLLFD_SIZE * count);
  const watches: FileWatch[] = [];
  const answers = Array.from({ length: count }, (_, index) => {
    const number = entries.int(POLLFD_SIZE * index);
    const descriptor = call.process.descriptors[number];
    if (!descriptor) return number < 0 ? 0 : POLL.NVAL;
    const watch = { file: descriptor.file, events: (entries.int(POLLFD_SIZE * index + 4) & 0xffff) | TROUBLE };
    watches.push(watch);
    return watchedEvents(call.system, call.task, watch);
  });
  const readyCount = answers.filter(Boolean).length;
  const over = isOver(call, readyCount, timeout);
  if (over || call.signalled) {
    answers.forEach((events, index) => call.space.writeUint(address + POLLFD_SIZE * index + 6, 2, BigInt(events)));
  }
  return over ? readyCount : sleepOn(call, watches, restart, timeout);
}

/** Linux overlooks a closed descriptor beyond the end of its table, whose size depends on all that was ever open. */
function refuseClosed(call: Call, number: number): never {
  const mayBeOverlooked = number >= Math.max(FIRST_TABLE_SIZE, 64 * Math.ceil(call.process.descriptors.length / 64));
  return mayBeOverlooked ? call.unsupported('a closed descriptor far above the open ones', 'EBADF') : fail('EBADF');
}

/** A descriptor that is closed during the sleep counts as ready. */
function select(call: Call, limit: number, addresses: readonly Address[], timeout: bigint | undefined): Result {
  if (limit < 0) fail('EINVAL');
  const count = Math.min(limit, MAX_DESCRIPTORS);
  const length = 8 * Math.ceil(count / 64);
  const watches: FileWatch[] = [];
  let readyCount = 0;
  const answers = addresses.map((address, set) => {
    const answer = new Struct(address ? length : 0);
    const asked = call.read(address, answer.bytes.length).bytes;
    for (let number = 0; number < count; number++) {
      const bit = asked[number >> 3] & (1 << (number & 7));
      if (!bit) continue;
      const descriptor = call.process.descriptors[number];
      if (descriptor) {
        const watch = { file: descriptor.file, events: SELECT_EVENTS[set] };
        watches.push(watch);
        if (!watchedEvents(call.system, call.task, watch)) continue;
      } else if (!call.woken) refuseClosed(call, number);
      answer.bytes[number >> 3] |= bit;
      readyCount++;
    }
    return answer;
  });
  if (!isOver(call, readyCount, timeout)) return sleepOn(call, watches, 'unless-handled', timeout);
  addresses.forEach((address, set) => call.write(address, answers[set]));
  return readyCount;
}

/** These calls leave what remains in the guest's timeout, which is how they can restart. A fault there is let pass. */
function withTimeout(call: Call, address: Address, unit: bigint, run: (timeout: bigint | undefined) => Result): Result {
  const timeout = call.timeout(() => (address ? readTimeout(call, address, unit) : undefined));
  const result = run(timeout);
  try {
    if (call.woken && timeout !== undefined) call.write(address, encodeTimes([timeout], unit));
  } catch (error) {
    if (!(error instanceof MemoryFault)) throw error;
  }
  return result;
}

/** `select` alone takes a `timeval` with a second or more in its microseconds. */
function readTimeout(call: Call, address: Address, unit: bigint): bigint {
  const time = call.read(address, 16);
  if (unit === 1n) return decodeTime(time);
  const perSecond = SECOND / unit;
  return decodeTime(Struct.ofLongs([time.long(0) + time.long(8) / perSecond, time.long(8) % perSecond]), 0, unit);
}

export const POLL_CALLS: SystemCalls = {
  poll: takes([pointer, uint, int], (call, address, count, milliseconds) =>
    poll(call, address, count, millisecondTimeout(call, milliseconds), 'resume'),
  ),
  ppoll: takes([pointer, uint, pointer, pointer, size], (call, address, count, time, mask, setSize) =>
    withTimeout(call, time, 1n, (timeout) => {
      call.swapMask(mask, setSize);
      return poll(call, address, count, timeout, 'unless-handled');
    }),
  ),
  select: takes([int, pointer, pointer, pointer, pointer], (call, limit, reads, writes, others, time) =>
    withTimeout(call, time, MICROSECOND, (timeout) => select(call, limit, [reads, writes, others], timeout)),
  ),
  pselect6: takes(
    [int, pointer, pointer, pointer, pointer, pointer],
    (call, limit, reads, writes, others, time, extra) => {
      const maskAndSize = extra ? call.read(extra, 16) : new Struct(16);
      return withTimeout(call, time, 1n, (timeout) => {
        call.swapMask(toAddress(maskAndSize.long(0)), toAddress(maskAndSize.long(8)));
        return select(call, limit, [reads, writes, others], timeout);
      });
    },
  ),
};
