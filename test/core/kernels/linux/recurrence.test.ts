import { describe, expect, test } from 'vitest';
import { Struct } from '../../../../core/kernels/linux/abi/struct';
import { Hasher } from '../../../../core/support/hasher';
import { hashPlain } from '../../../../core/support/plain-data';
import { Caller, SCRATCH } from './caller';

const PAGE = 4096;
const MILLISECOND = 1_000_000n;
const [SIGALRM, SIG_IGN, HANDLER] = [14, 1, 0x1000];

function stateOf({ machine }: Caller): number[] {
  const hasher = new Hasher();
  hashPlain(hasher, machine.kernel.state);
  machine.memory.hash(hasher);
  return hasher.digest();
}

function setHandler(caller: Caller, handler: number): void {
  expect(caller.call('rt_sigaction', SIGALRM, Struct.ofLongs([handler, 0, 0, 0]).bytes, 0, 8)).toBe(0);
}

function withIgnoredTimer(): Caller {
  const caller = Caller.idle('x86-64');
  setHandler(caller, SIG_IGN);
  expect(caller.call('timer_create', 1, 0, SCRATCH)).toBe(0);
  expect(caller.call('timer_settime', 0, 0, Struct.ofLongs([0, MILLISECOND, 0, MILLISECOND]).bytes, 0)).toBe(0);
  caller.machine.passTime(MILLISECOND);
  return caller;
}

// The checker knows a loop, and merges schedules, by equal states.
describe('the state recurs', () => {
  function expectRecurrence(caller: Caller, lap: () => void): void {
    lap();
    const before = stateOf(caller);
    lap();
    expect(stateOf(caller)).toEqual(before);
    expect(caller.machine.warnings).toEqual([]);
  }

  test('while a timer whose signal is ignored goes on expiring', () => {
    const caller = withIgnoredTimer();
    expectRecurrence(caller, () => caller.machine.passTime(MILLISECOND));
  });

  test('when a file is mapped shared again', () => {
    const caller = Caller.idle('x86-64');
    const file = caller.call('open', '/dev/zero', 0);
    expectRecurrence(caller, () => {
      expect(caller.call('mmap', 2 ** 32, PAGE, 1, 0x11, file, 0)).toBe(2 ** 32);
    });
  });

  test('however the same pages came to be locked', () => {
    const caller = Caller.idle('x86-64');
    const unlocked = stateOf(caller);
    caller.call('mlock', SCRATCH, 3 * PAGE);
    const locked = stateOf(caller);
    expect(locked).not.toEqual(unlocked);
    caller.call('munlock', SCRATCH + PAGE, PAGE);
    caller.call('mlock', SCRATCH + PAGE, PAGE);
    expect(stateOf(caller)).toEqual(locked);
    caller.call('munlockall');
    expect(stateOf(caller)).toEqual(unlocked);
  });

  test('in whatever order an epoll was given files that are not ready', () => {
    const [first, second] = [
      [4, 5],
      [5, 4],
    ].map((order) => {
      const caller = Caller.idle('x86-64');
      expect([caller.call('epoll_create1'), caller.call('eventfd'), caller.call('eventfd')]).toEqual([3, 4, 5]);
      for (const file of order) expect(caller.call('epoll_ctl', 3, 1, file, Uint8Array.of(1))).toBe(0);
      return stateOf(caller);
    });
    expect(first).toEqual(second);
  });
});

test('overruns that went uncounted for its sake give a warning', () => {
  const caller = withIgnoredTimer();
  caller.machine.passTime(MILLISECOND);
  setHandler(caller, HANDLER);
  expect(caller.machine.warnings).toEqual(['the overruns of a timer whose signal was ignored']);
});
