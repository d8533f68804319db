import { describe, expect, test } from 'vitest';
import { tellVerdict } from '../../../core/debug/narration';
import { Run } from '../../../core/schedule/run';
import { filesWith, loadText } from '../../support/scenario';
import { check, expectFailure, expectPass, run, scenario } from './support';

const THREADS = ['thread main at main', 'thread other at other'];
const SETS_FIRST = 'handler: set first, 1\n ret';

describe('a signal whose condition another thread makes true', () => {
  test('lands wherever its own thread can have been preempted', () => {
    const code = `main: catch SIGUSR1, handler\n set first, 1\n ret
other: mov x5, #1\n mov x5, #2\n mov x5, #3\n ret\nhandler: ret`;
    const lines = ['signal SIGUSR1 to other when first == 1', 'assert $x5 != 2 at handler'];
    return expectFailure(scenario(code, ...THREADS, ...lines), 'assertion');
  });
});

describe('a spin', () => {
  test('that signals its own process still waits for the thread that it starves', () => {
    const code = `main: catch SIGUSR1, handler
1: sys getpid\n mov x1, #SIGUSR1\n sys kill\n load x0, first\n cbz x0, 1b\n mov x0, #0\n sys exit_group
other: set first, 1\n sleep_for_ever\n b other\nhandler: ret`;
    return expectPass(scenario(code, ...THREADS, 'limit preemptions 0'));
  });

  test.each([1, 2, 3, 4, 5])('that waits for a timer can be ended at any boundary: %i', (place) => {
    const moves = [1, 2, 3, 4, 5].map((value) => `mov x5, #${value}`).join('\n');
    const code = `main: catch SIGALRM, handler\n alarm_in 5\n1: ${moves}\n mov x5, #0\n nop\n load x0, first\n cbz x0, 1b\n ret\n${SETS_FIRST}`;
    return expectFailure(scenario(code, `assert $x5 != ${place} at handler`, 'limit timers 0'), 'assertion');
  });

  test('is a livelock even where showing its laps takes more steps than the budget', async () => {
    const verdicts = new Set();
    for (let steps = 20; steps <= 70; steps += 2) {
      verdicts.add((await check(scenario('main: nop\n nop\n nop\n b main', `limit steps ${steps}`))).verdict);
    }
    expect([...verdicts]).toEqual(['incomplete', 'fail']);
  });
});

test('a failure that is expected does not pass where a system call was missing', async () => {
  const text = scenario('main: sys io_setup\n cbz x0, 1f\n udf #0\n1: ret', 'expect failure crash');
  for (const report of [await check(text), await run(text), await run(text, { schedule: 'v1:plain' })]) {
    expect([report.verdict, report.reason]).toEqual(['incomplete', expect.stringMatching(/io_setup/)]);
  }
  const debugged = new Run(loadText(text), filesWith(text));
  debugged.advanceTo(Infinity);
  expect(tellVerdict(debugged.machine, debugged.machine.outcome)).toMatch(/^incomplete after .*io_setup/);
});

test('but a call that is missing in some other schedule does not count against it', async () => {
  const code = `main: catch SIGUSR1, handler\n b work\nwork: set first, 1\n nop\n ret
handler: load x0, first\n cbnz x0, 1f\n sys io_setup\n ret\n1: udf #0`;
  const { verdict, failure } = await check(
    scenario(code, 'signal SIGUSR1 anywhere during work', 'expect failure crash'),
  );
  expect([verdict, failure.kind]).toEqual(['pass', 'crash']);
});

test('an instruction that a handler jumped away from counts when it is reached again', async () => {
  const code = `main: catch SIGUSR1, handler\n mov x19, sp
again: adr x0, moment\n mov x1, #0\n sys nanosleep\nwoken: ret
handler: mov sp, x19\n mov x30, #0xf00\n b again\n.data\nmoment: .quad 0, 1000`;
  await expectPass(scenario(code, 'signal SIGUSR1 at woken', 'event woke at woken', 'expect count(woke) == 2'));
});

describe('an alternate stack', () => {
  const start = `main: adr x0, stack\n mov x1, #0\n sys sigaltstack\n catch SIGUSR1, handler, SA_ONSTACK
work: mov x5, #300\n1: subs x5, x5, #1\n b.ne 1b\nlast: mov x6, #3000\n2: subs x6, x6, #1\n b.ne 2b`;
  const data = '.data\nstack: .quad bytes, 0, 16384\n.balign 16\nbytes: .zero 16384';
  const WINDOW = 'signal SIGUSR1 anywhere between work and last';

  test('does not keep landings apart', async () => {
    const { states, schedules } = await expectPass(scenario(`${start}\n ret\n${SETS_FIRST}\n${data}`, WINDOW));
    expect(states).toBeLessThan(3 * schedules);
  });

  test('unless its dead frame is read', async () => {
    const code = `${start}\n load x1, first\n ldr x1, [x1, #(184 + 8 * 5)]\n store x1, second\n ret\nhandler: store x2, first\n ret\n${data}`;
    const failure = await expectFailure(scenario(code, WINDOW, 'expect second != 7'), 'assertion');
    expect(failure.schedule).toBe('v1:SIGUSR1@main/work+8/b.ne#293');
  });
});

test("a fork copies another thread's private data as it is at any moment", () => {
  const code = `main: mov x0, #SIGCHLD\n mov x1, #0\n sys clone\n cbz x0, child
  mov x0, #-1\n mov x1, #0\n mov x2, #0\n mov x3, #0\n sys wait4\n ret
child: ret\nother: set first, 1\n set first, 0\n ret`;
  return expectFailure(scenario(code, ...THREADS, 'assert first == 0 at child'), 'assertion');
});

test("a child's exit does not make every instruction a place to switch", async () => {
  const code = `main: mov x0, #SIGCHLD\n mov x1, #0\n sys clone\n mov x5, #300\n1: subs x5, x5, #1\n b.ne 1b\n ret`;
  expect((await expectPass(scenario(code))).schedules).toBeLessThan(100);
});

test('the story says when an expectation fails in a run that left a signal unsent', async () => {
  const text = scenario(`main: ret\n${SETS_FIRST}`, 'signal SIGUSR1 when blocked', 'expect first == 1');
  const { story } = await expectFailure(text, 'assertion');
  expect(story).toEqual([expect.stringMatching(/^The run ends without sending SIGUSR1 when blocked \(line \d+\)$/)]);
});

test('a search of many short passes can be interrupted', async () => {
  const text = scenario('main: ret\nother: ret', ...THREADS, 'limit preemptions 3');
  expect(await check(text, { keepGoing: () => false })).toMatchObject({
    verdict: 'incomplete',
    reason: 'It was interrupted',
  });
});
