import type { Address } from '../../../support/architecture';
import { EPOLL, EPOLL_CTL, O, POLL } from '../abi/constants';
import { fail } from '../abi/errno';
import { Struct } from '../abi/struct';
import { TROUBLE, interestEvents } from '../files/readiness';
import { arrangeInterests, descriptorOf, fileAt, install } from '../files/table';
import type { EpollInterest, FileOf } from '../state';
import { decodeTime } from '../time/clocks';
import { type Call, type Result, type SystemCalls, int, pointer, size, takes } from './call';
import { fileOf } from './descriptors';
import { millisecondTimeout } from './poll';

const EXCLUSIVE_EVENTS = EPOLL.EXCLUSIVE | EPOLL.WAKEUP | EPOLL.ET | EPOLL.IN | EPOLL.OUT | TROUBLE;

function create({ system, process }: Call, flags: number): Result {
  if (flags & ~O.CLOEXEC) fail('EINVAL');
  return install(system, process, { kind: 'epoll', interests: [], flags: flags | O.RDWR });
}

/** One epoll may watch another, level-triggered, but no deeper. */
function checkNesting(call: Call, outerId: number, inner: FileOf<'epoll'>, events: number): void {
  const { system } = call;
  if (inner.interests.some(({ file }) => file === outerId)) fail('ELOOP');
  const holdsEpoll = inner.interests.some(({ file }) => fileAt(system, file).kind === 'epoll');
  const isHeld = system.state.files.some(
    (one) => one?.kind === 'epoll' && one.interests.some(({ file }) => file === outerId),
  );
  if (holdsEpoll || isHeld || events & EPOLL.ET) call.unsupported('epolls nested deeply or edge-triggered', 'ELOOP');
}

/** Linux wakes only one of the exclusive watchers of a file. */
function noteRivals({ system }: Call, id: number): void {
  const isRival = ({ file, events }: EpollInterest): boolean => file === id && (events & EPOLL.EXCLUSIVE) !== 0;
  if (system.state.files.some((one) => one?.kind === 'epoll' && one.interests.some(isRival))) {
    system.host.unsupported('several EPOLLEXCLUSIVE watches on one file');
  }
}

function control(call: Call, epollDescriptor: number, operation: number, descriptor: number, address: Address): Result {
  const eventSize = call.system.port.epollEventSize;
  const event = operation === EPOLL_CTL.DEL ? new Struct(eventSize) : call.read(address, eventSize);
  const [epoll, target] = [fileOf(call, epollDescriptor), fileOf(call, descriptor)];
  if (target.kind === 'regular' || target.kind === 'device') fail('EPERM');
  if (epoll.kind !== 'epoll' || epoll === target) fail('EINVAL');

  const { file } = descriptorOf(call.process, descriptor);
  const events = event.int(0) | TROUBLE;
  const wanted: EpollInterest = { descriptor, file, events, data: event.unsignedLong(eventSize - 8), stirred: true };
  if (target.kind === 'epoll' && operation !== EPOLL_CTL.DEL)
    checkNesting(call, descriptorOf(call.process, epollDescriptor).file, target, events);
  const index = epoll.interests.findIndex((interest) => interest.descriptor === descriptor && interest.file === file);
  if (operation === EPOLL_CTL.MOD && (events | (epoll.interests[index]?.events ?? 0)) & EPOLL.EXCLUSIVE) fail('EINVAL');
  if (events & EPOLL.EXCLUSIVE && (target.kind === 'epoll' || events & ~EXCLUSIVE_EVENTS)) fail('EINVAL');
  if (events & EPOLL.EXCLUSIVE && operation === EPOLL_CTL.ADD && index < 0) noteRivals(call, file);
  const keepsPlace = operation === EPOLL_CTL.MOD && index >= 0 && epoll.interests[index].stirred;
  if (operation === EPOLL_CTL.ADD) epoll.interests.push(index < 0 ? wanted : fail('EEXIST'));
  else if (operation !== EPOLL_CTL.MOD && operation !== EPOLL_CTL.DEL) fail('EINVAL');
  else if (index < 0) fail('ENOENT');
  else if (keepsPlace) epoll.interests[index] = wanted;
  else epoll.interests = [...epoll.interests.toSpliced(index, 1), ...(operation === EPOLL_CTL.MOD ? [wanted] : [])];
  wanted.stirred = keepsPlace || interestEvents(call.system, call.task, wanted) !== 0;
  arrangeInterests(epoll, epoll.interests);
  return 0;
}

/** Unlike `poll`, it lets its timeout win over a signal, and never restarts. */
function wait(call: Call, descriptor: number, address: Address, capacity: number, timeout: bigint | undefined): Result {
  const { system, task, woken } = call;
  const eventSize = system.port.epollEventSize;
  if (capacity <= 0 || capacity * eventSize >= 2 ** 31) fail('EINVAL');
  call.requireUserRange(address, capacity * eventSize);
  const id = woken?.wait.kind === 'files' ? woken.wait.watches[0].file : descriptorOf(call.process, descriptor).file;
  const epoll = fileAt(system, id);
  if (epoll.kind !== 'epoll') fail('EINVAL');

  for (const interest of epoll.interests) interest.stirred = interestEvents(system, task, interest) !== 0;
  arrangeInterests(epoll, epoll.interests);
  const ready = epoll.interests.filter(({ stirred }) => stirred).slice(0, capacity);
  if (ready.length === 0 && timeout !== 0n) {
    return call.sleep({ kind: 'files', watches: [{ file: id, events: POLL.IN }] }, 'never', timeout);
  }
  const events = new Struct(eventSize * ready.length);
  ready.forEach((interest, index) => {
    events
      .setInt(eventSize * index, interestEvents(system, task, interest))
      .setLong(eventSize * (index + 1) - 8, interest.data);
  });
  call.write(address, events);
  for (const interest of ready) {
    if (interest.events & (EPOLL.ET | EPOLL.ONESHOT)) interest.stirred = false;
    if (interest.events & EPOLL.ONESHOT) interest.events = 0;
  }
  // Those reported go to the back, so that a small buffer starves none.
  const reported = new Set(ready);
  arrangeInterests(epoll, [...epoll.interests.filter((interest) => !reported.has(interest)), ...ready]);
  return ready.length;
}

export const EPOLL_CALLS: SystemCalls = {
  epoll_create: takes([int], (call, hint) => (hint > 0 ? create(call, 0) : fail('EINVAL'))),
  epoll_create1: takes([int], create),
  epoll_ctl: takes([int, int, int, pointer], control),
  epoll_wait: takes([int, pointer, int, int], (call, descriptor, address, capacity, milliseconds) =>
    wait(call, descriptor, address, capacity, millisecondTimeout(call, milliseconds)),
  ),
  epoll_pwait: takes(
    [int, pointer, int, int, pointer, size],
    (call, descriptor, address, capacity, milliseconds, mask, setSize) => {
      call.swapMask(mask, setSize);
      return wait(call, descriptor, address, capacity, millisecondTimeout(call, milliseconds));
    },
  ),
  epoll_pwait2: takes(
    [int, pointer, int, pointer, pointer, size],
    (call, descriptor, address, capacity, time, mask, setSize) => {
      const timeout = call.timeout(() => (time ? decodeTime(call.read(time, 16)) : undefined));
      call.swapMask(mask, setSize);
      return wait(call, descriptor, address, capacity, timeout);
    },
  ),
};
