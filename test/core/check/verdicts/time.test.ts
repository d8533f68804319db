import { describe, expect, test } from 'vitest';
import { expectFailure, expectPass } from '../support';
import { sleeper } from './choices';
import { bounded, onX86, TWO_THREADS } from './support';

const MS = 1_000_000;

describe('a sleep', () => {
  test.each([
    [100 * MS, ''],
    [2000 * MS, 'limit stall 2 s'],
  ])('of %i ns can end while another thread runs %s', (time, limit) =>
    expectFailure(sleeper(time, limit), 'assertion'),
  );

  test.each([
    [101 * MS, '', 100],
    [MS, 'limit stall 0 ms', 0],
  ])('of %i ns cannot %s', async (time, limit, stall) => {
    expect((await expectPass(sleeper(time, limit))).bounds.stall).toBe(stall);
  });

  test('that ends early costs a timer', () => expectPass(sleeper(MS).replace('timers 1', 'timers 0')));
});

describe('deadlines', () => {
  test('pass in order, and the clock moves to each', () =>
    expectPass(
      bounded(
        `main: catch SIGALRM, rang\n mrs x19, cntvct_el0\n ring_in 5000\n1: nap ${MS}\n load x0, first\n cbz x0, 1b\n leave 0
         rang: mrs x0, cntvct_el0\n sub x0, x0, x19\n store x0, first\n ret`,
        `expect u64[&first] >= ${5 * MS}`,
      ),
    ));

  test('that may not pass early hold back later ones', async () => {
    const behind = (sleep) =>
      bounded(
        `main: nap ${sleep}\n ret
         other: catch SIGALRM, rang\n nap ${1000 * MS}\n alarm_in 60\n mov x19, #1\n mov x19, #0\n wait_for first\n ret
         rang: set first, 1\n ret`,
        TWO_THREADS,
        'assert $x19 == 0 at rang',
      ).replace('preemptions 1', 'preemptions 0');
    await expectFailure(behind(0), 'assertion');
    await expectPass(behind(30_000 * MS));
  });

  test('a timer that would kill fires early only if it is near', async () => {
    await expectPass(bounded('main: alarm_in 60\n leave 0'));
    await expectFailure(bounded('main: ring_in 1000\n leave 0'), 'crash');
  });

  test('a watchdog still ends a program that hangs', () =>
    expectFailure(bounded('main: alarm_in 60\n sleep_for_ever'), 'crash'));

  test('a spin with a distant deadline lets a runnable thread run', () =>
    expectPass(
      bounded(
        `main: mrs x4, cntvct_el0\n ldr x5, =${5000 * MS}\n add x4, x4, x5
         1: load x0, first\n cbnz x0, 2f\n mrs x5, cntvct_el0\n cmp x5, x4\n b.lo 1b\n leave 1\n2: ret
         other: set first, 1\n ret`,
        TWO_THREADS,
      ),
    ));
});

describe("the processor's counter is the one clock", () => {
  const LATER = 'assert u64[&second] > u64[&first] at done';

  test('on ARM64', () =>
    expectPass(
      bounded(
        `main: wait_for first\n mrs x0, cntvct_el0\n store x0, second\ndone: ret
         other: nap ${1000 * MS}\n mrs x0, cntvct_el0\n store x0, first\n ret`,
        TWO_THREADS,
        LATER,
        `expect u64[&first] >= ${1000 * MS}`,
      ),
    ));

  test('on x86-64', () =>
    expectPass(
      onX86(
        `.macro stamp name; rdtsc; shl $32, %rdx; or %rdx, %rax; mov %rax, \\name(%rip); .endm
         main: cmpq $0, first(%rip); je main; stamp second\ndone: ret
         other: rdtsc; rdtsc; stamp first; ret`,
        TWO_THREADS,
        LATER,
      ),
    ));
});
