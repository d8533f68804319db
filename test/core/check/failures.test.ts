import { describe, expect, test } from 'vitest';
import { check, expectFailure, expectPass, run, scenario } from './support';

const THREADS = ['thread main at main', 'thread other at other'];
const SETS_FIRST = 'handler: set first, 1\n ret';

describe('the five kinds', () => {
  test('assertion, with the values', async () => {
    const code = `main: catch SIGUSR1, handler\nwork: set first, 1\n set second, 1\n ret\nhandler: ret`;
    const failure = await expectFailure(
      scenario(code, 'signal SIGUSR1 anywhere during work', 'assert first == second at handler'),
      'assertion',
    );
    expect(failure.message).toBe('assert first == second at handler is false: first is 1, second is 0');
    expect(failure.schedule).toBe('v1:SIGUSR1@main/work+12/mov');
    expect(failure.story[0]).toMatch(/^SIGUSR1 lands on main before work\+12 \(test\.sigstep:\d+\)/);
  });

  test('deadlock: a lost wake-up', async () => {
    const code = `main: catch SIGUSR1, handler\nwork: load x0, first\n cbnz x0, 1f\n sleep_for_ever\n1: ret\n${SETS_FIRST}`;
    const text = scenario(code, 'signal SIGUSR1 anywhere during work');
    await expectFailure(text, 'deadlock');
    const { arrivals } = await check(text, { all: true });
    expect(
      arrivals.map(({ location, blocked, fails }) => `${location}${blocked ? ' wait' : ''}${fails ? ' fails' : ''}`),
    ).toEqual(['work', ...[4, 8, 12, 16, 20, 24, 28].map((offset) => `work+${offset} fails`), 'work+28 wait']);
  });

  test('livelock: a handler spins on what the interrupted code holds', async () => {
    const code = `main: catch SIGUSR1, handler\nwork: set first, 1\n set first, 0\n ret\nhandler: load x0, first\n cbnz x0, handler\n ret`;
    await expectFailure(scenario(code, 'signal SIGUSR1 anywhere during work'), 'livelock');
  });

  test('crash', () => expectFailure(scenario('main: nop\n ret', 'signal SIGTERM anywhere during main'), 'crash'));
  test('exit', () => expectFailure(scenario('main: mov x0, #3\n sys exit_group'), 'exit'));
});

describe('spins', () => {
  test('one that waits for a signal which can still come is no livelock', () =>
    expectPass(
      scenario(`main: catch SIGUSR1, handler\n wait_for first\n ret\n${SETS_FIRST}`, 'signal SIGUSR1 anywhere'),
    ));

  test('nor is one that waits for a runnable thread, even with no preemption to spend', () =>
    expectPass(
      scenario(
        'main: wait_for first\n set second, 1\n ret\nother: set first, 1\n wait_for second\n ret',
        ...THREADS,
        'limit preemptions 0',
      ),
    ));

  test('nor one that waits for a timer', () =>
    expectPass(
      scenario(`main: catch SIGALRM, handler\n alarm_in 5\n wait_for first\n ret\n${SETS_FIRST}`, 'limit timers 0'),
    ));

  test('nor one that keeps taking the lock that the other thread needs', async () => {
    const lock = 'adr x4, first\n1: mov x5, #1\n swp x5, x5, [x4]\n cbnz x5, 1b';
    const code = `main: ${lock}\n load x6, second\n str xzr, [x4]\n cbz x6, main\n ret\nother: ${lock}\n set second, 1\n str xzr, [x4]\n ret`;
    await expectPass(scenario(code, ...THREADS));
    expect((await run(scenario(code, ...THREADS))).verdict).toBe('pass');
  });

  test('a failure behind a spin is found', () =>
    expectFailure(
      scenario('main: wait_for first\n udf #0\nother: set first, 1\n ret', ...THREADS, 'limit preemptions 0'),
      'crash',
    ));

  test.each([
    ['alone', 'main: b main', []],
    ['in a long loop', 'main: mov x0, #200\n1: subs x0, x0, #1\n b.ne 1b\n b main', []],
    ['through the kernel', 'main: sys getpid\n b main', []],
    ['two that wait for each other', 'main: wait_for first\n ret\nother: wait_for second\n ret', THREADS],
    ['two that touch no memory', 'main: b main\nother: b other', THREADS],
    ['two that yield', 'main: sys sched_yield\n b main\nother: sys sched_yield\n b other', THREADS],
    ['one that waits for a blocked thread', 'main: wait_for first\n ret\nother: sleep_for_ever\n ret', THREADS],
  ])('a livelock is found by check and by run: %s', async (_, code, statements) => {
    const text = scenario(code, ...statements);
    await expectFailure(text, 'livelock');
    const { failure } = await run(text);
    expect(failure?.kind).toBe('livelock');
    expect((await run(text, { schedule: failure.schedule })).failure).toEqual(failure);
  });

  test.each([0, 100_000])('a long loop that starts after %i rounds of another is shown in an early lap', async (n) => {
    const countDown = (rounds) => `ldr x0, =${rounds + 1}\n1: subs x0, x0, #1\n b.ne 1b`;
    const { failure, steps } = await check(scenario(`main: ${countDown(n)}\nagain: ${countDown(2500)}\n b again`));
    expect(failure.message).toContain('the same 5004 steps');
    expect(steps).toBeLessThan(4 * n + 20_000);
  });
});

describe('bounds', () => {
  const increment = 'load x1, first\n add x1, x1, #1\n store x1, first\n ret';
  const racy = (...more) =>
    scenario(`main: ${increment}\nother: ${increment}`, ...THREADS, 'expect first == 2', ...more);

  test('the failure has the fewest preemptions', async () => {
    const { story } = await expectFailure(racy('limit preemptions 3'), 'assertion');
    expect(story.filter((sentence) => sentence.includes('preempted'))).toHaveLength(1);
  });

  test('a pass states them', async () => {
    const { bounds } = await expectPass(racy('limit preemptions 0'));
    expect(bounds).toEqual({
      windows: [],
      preemptions: 0,
      reached: ['preemptions'],
      memoryModel: 'sequential consistency',
    });
  });

  test('a timer is tried early', async () => {
    const code = `main: catch SIGALRM, handler\n alarm_in 5\n load x0, first\n cbnz x0, 1f\n sleep_for_ever\n1: ret\n${SETS_FIRST}`;
    expect((await expectFailure(scenario(code), 'deadlock')).schedule).toMatch(/^v1:timer=/);
    expect((await expectPass(scenario(code, 'limit timers 0'))).bounds.timers).toBe(0);
  });

  test('each thread is tried for a signal to the process', async () => {
    const code = `main: catch SIGUSR1, handler\n mov x28, #1\nsend: wait_for first\n ret\nother: wait_for first\n ret\n${SETS_FIRST}`;
    const text = scenario(code, ...THREADS, 'signal SIGUSR1 to process at send', 'assert $x28 == 1 at handler');
    expect((await expectFailure(text, 'assertion')).schedule).toContain('route=other');
  });
});

describe('expect failure', () => {
  const code = `main: catch SIGUSR1, handler\nwork: set first, 1\n set first, 2\n set first, 0\n ret
handler: load x0, first\n cmp x0, #1\n b.eq 1f\n b.gt handler\n ret\n1: udf #0`;
  const expecting = (kind) => scenario(code, 'signal SIGUSR1 anywhere during work', `expect failure ${kind}`);

  test('the search goes on past other kinds, and run finds it too', async () => {
    for (const report of [await check(expecting('livelock')), await run(expecting('livelock'))]) {
      expect(report).toMatchObject({ verdict: 'pass', failure: { kind: 'livelock', expected: true } });
    }
  });

  test('another kind does not satisfy it', async () => {
    expect(await check(expecting('deadlock'))).toMatchObject({
      verdict: 'fail',
      failure: { kind: 'crash', expected: false },
    });
  });

  test('nor does a scenario that holds', async () => {
    const report = await check(scenario('main: ret', 'expect failure crash'));
    expect([report.verdict, report.failure]).toEqual(['fail', undefined]);
  });
});

describe('never a false "holds"', () => {
  const WINDOW = 'signal SIGUSR1 anywhere during work';
  const long = `main: catch SIGUSR1, handler\nwork: mov x5, #8000\n1: subs x5, x5, #1\n b.ne 1b\n ret\n${SETS_FIRST}`;

  test.each([
    [
      'the steps run out',
      scenario('main: add x0, x0, #1\n cbnz x0, main', 'limit steps 100000'),
      /still \w+ after 100000 steps/,
    ],
    ['a signal is never sent', scenario('main: ret\nwork: ret', WINDOW), /never sent: SIGUSR1 anywhere during work/],
    ['a signal is never caught', scenario('main: ret', 'signal SIGUSR1 anywhere'), /never sent/],
    ['an instruction is missing', scenario('main: .inst 0x4e284820\n ret'), /is not implemented: aese/],
    ['a system call is missing', scenario('main: sys io_setup\n ret'), /io_setup/],
  ])('%s', async (_, text, reason) => {
    for (const report of [await check(text), await run(text)]) {
      expect([report.verdict, report.reason]).toEqual(['incomplete', expect.stringMatching(reason)]);
    }
  });

  test.each([
    ['the states run out', ['limit states 50'], () => ({}), /50 states/],
    ['it is interrupted', [], (hasBegun) => ({ keepGoing: () => !hasBegun() }), /interrupted/],
    ['memory runs out', [], (hasBegun) => ({ memoryIsLow: hasBegun }), /Memory ran out/],
  ])('%s', async (_, more, controls, reason) => {
    let seen = 0;
    const onProgress = ({ schedules }) => (seen = schedules);
    const report = await check(scenario(long, WINDOW, ...more), { onProgress, ...controls(() => seen > 0) });
    expect([report.verdict, report.reason]).toEqual(['incomplete', expect.stringMatching(reason)]);
    expect(report.schedules).toBeGreaterThan(0);
  });

  test('a failure before the window closes counts, though its signal is unsent', async () => {
    const code = `main: catch SIGUSR1, handler\nwork: nop\nlast: ret\n${SETS_FIRST}`;
    const failure = await expectFailure(scenario(code, WINDOW, 'assert first == 1 at last'), 'assertion');
    expect(failure.schedule).toBe('v1:withhold=SIGUSR1');
  });

  test('an assertion that is never reached is no pass', async () => {
    const { verdict, reason, diagnostics } = await check(scenario('main: ret\nwork: ret', 'assert 0 at work'));
    expect([verdict, reason]).toEqual(['incomplete', expect.stringMatching(/:\d+: This assertion was never reached/)]);
    expect(diagnostics).toMatchObject([{ severity: 'warning', message: 'This assertion was never reached' }]);
  });

  test('landings merge, so the states grow in step with the window', async () => {
    const { verdict, states, schedules } = await check(scenario(long, WINDOW, 'expect first == 1'), { all: true });
    expect([verdict, schedules]).toEqual(['pass', 16_002]);
    expect(states).toBeLessThan(3 * schedules);
  });

  test('but not when the dead frame is read, however much later', async () => {
    const code = `main: catch SIGUSR1, handler
work: mov x5, #300\n1: subs x5, x5, #1\n b.ne 1b
last: mov x6, #3000\n2: subs x6, x6, #1\n b.ne 2b
  load x1, first\n cbz x1, 3f\n ldr x1, [x1, #(184 + 8 * 5)]\n store x1, second\n3: ret
handler: store x2, first\n ret`;
    const text = scenario(code, 'signal SIGUSR1 anywhere between work and last', 'expect second != 7');
    expect((await expectFailure(text, 'assertion')).schedule).toBe('v1:SIGUSR1@main/work+8/b.ne#293');
  });
});
