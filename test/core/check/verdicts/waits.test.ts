import { describe, expect, test } from 'vitest';
import { expectFailure, expectPass, run } from '../support';
import { slowHandler } from './choices';
import { bounded, expectIncomplete, TWO_THREADS } from './support';

const SETTER = 'other: set first, 1\n ret';
const counting = (count) => `main: ${count}\n load x0, first\n cbz x0, main\nout: ret`;

describe.each(['add x19, x19, #1', 'bump second'])('a wait that counts by %j', (count) => {
  test('ends when another thread ends it', async () => {
    expect((await expectPass(bounded(`${counting(count)}\n${SETTER}`, TWO_THREADS))).bounds.laps).toBe(8);
  });

  test('is a livelock if nothing does, in a check and in a run', async () => {
    await expectFailure(bounded(counting(count)), 'livelock');
    expect((await run(bounded(counting(count)))).failure.kind).toBe('livelock');
  });
});

test('limit laps says how far into a wait others cut in', async () => {
  const text = (laps) =>
    bounded(
      `${counting('add x19, x19, #1')}\n${SETTER}`,
      TWO_THREADS,
      'assert $x19 != 100 at out',
      `limit laps ${laps}`,
    );
  expect((await expectPass(text(4))).bounds.laps).toBe(4);
  await expectFailure(text(120), 'assertion');
});

describe('a wait that gives up', () => {
  const giving = (laps, then) =>
    bounded(
      `main: ldr x19, =${laps}\n1: load x0, first\n cbnz x0, 2f\n subs x19, x19, #1\n b.ne 1b\n ${then}\n2: ret\n${SETTER}`,
      TWO_THREADS,
    );

  test('is followed into its sleep', () => expectFailure(giving(10_000, 'sleep_for_ever'), 'deadlock'));
  test('is not, if that keeps another thread waiting for too long', () =>
    expectPass(`${giving(1_000_000, 'leave 1')}limit stall 1 ms\n`));
});

test('a loop that acts on its count is no livelock', () =>
  expectIncomplete(
    bounded('main: add x19, x19, #1\n tbz x19, #60, main\n ret', 'limit steps 100000'),
    /still running/,
  ));

describe('a handler that takes longer than its period', () => {
  test('starves the program in a run too', async () => {
    const { failure } = await run(slowHandler());
    expect(failure).toMatchObject({ kind: 'livelock', message: expect.stringContaining('Handlers starve main') });
    expect((await run(slowHandler(), { schedule: failure.schedule })).failure).toEqual(failure);
  });

  test('does not if it stops the timer by a count', async () => {
    const text = slowHandler('bump first\n cmp x0, #50\n b.lo 3f\n ring_in 0\n3:').replace('timers 1', 'timers 0');
    await expectPass(text);
    expect((await run(text)).verdict).toBe('pass');
  });
});

describe('two threads that yield to each other', () => {
  const yielding = (other) =>
    bounded(
      `main: sys sched_yield\n load x0, first\n cbz x0, main\n leave 0\nother: ${other}\n sys sched_yield\n b other`,
      TWO_THREADS,
    );

  test('for ever are a livelock', () => expectFailure(yielding('nop'), 'livelock'));
  test('are none if a preemption would let one finish', () => expectPass(yielding('set first, 1\n set first, 0')));
});
