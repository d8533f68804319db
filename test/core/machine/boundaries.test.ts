import { describe, expect, test } from 'vitest';
import { check, run, scenario } from '../check/support';

const THREADS = ['thread main at main', 'thread other at other'];
const COUNTS = 'handler: load x0, first\n add x0, x0, #1\n store x0, first\n ret';
const LOOP = `main: catch SIGUSR1, handler\n mov x5, #3\nagain: subs x5, x5, #1\n b.ne again\ndone: ret\n${COUNTS}`;

const names = ({ events }) => events.map(({ name }) => name);
const arrivalOf = ({ events }) => events.find(({ name }) => name === 'arrived');

async function passing(text) {
  const report = await run(text);
  expect([report.verdict, report.reason ?? report.failure?.message]).toEqual(['pass', undefined]);
  return report;
}

describe('a boundary', () => {
  test('has its assertions first, then its events, then its signals', async () => {
    const statements = [
      'event top at again',
      'signal SIGUSR1 at again',
      'assert count(top) == 3 - $x5 + first * ($x5 == 3) at again',
    ];
    expect(names(await passing(scenario(LOOP, ...statements))).slice(0, 3)).toEqual(['top', 'arrived', 'delivered']);
  });

  test('counts no event or hit again when a handler returns to it', async () => {
    const statements = ['event top at again', 'signal SIGUSR1 at again', 'signal SIGUSR1 at again hit 2'];
    const report = await passing(scenario(LOOP, ...statements, 'assert first == 3 - $x5 at handler'));
    const signal = ['arrived', 'delivered', 'returned'];
    expect(names(report)).toEqual(['top', ...signal, 'top', ...signal, 'top']);
  });

  test('tries its assertions again when a handler returns to it', async () => {
    const { failure } = await run(scenario(LOOP, 'signal SIGUSR1 at done', 'assert first == 0 at done'));
    expect(failure.message).toBe('assert first == 0 at done is false: first is 1');
  });

  test('counts the next visit, after a handler has stepped over it', async () => {
    const code = `main: catch SIGILL, skip\n mov x5, #3\nagain: udf #0\n subs x5, x5, #1\n b.ne again\n ret
skip: ldr x0, [x2, #440]\n add x0, x0, #4\n str x0, [x2, #440]\n ret`;
    await passing(scenario(code, 'event top at again', 'expect count(top) == 3', 'expect count(fault, SIGILL) == 3'));
  });

  test('is not reached while a signal waits to be delivered', async () => {
    const code = `main: catch SIGUSR1, handler\n mask SIG_BLOCK, SIGUSR1\nsend: mask SIG_UNBLOCK, SIGUSR1\nafter: ret\n${COUNTS}`;
    await passing(scenario(code, 'signal SIGUSR1 at send', 'assert first == 1 at after'));
  });

  test('a signal clears the exclusive monitor', async () => {
    const code = `main: catch SIGUSR1, handler\n ldxr x4, [sp]\nbetween: stxr w5, x4, [sp]\n ret\nhandler: ret`;
    await passing(scenario(code, 'expect $x5 == 0'));
    await passing(scenario(code, 'signal SIGUSR1 at between', 'expect $x5 == 1'));
  });

  test('each iteration of rep is one', async () => {
    const text = `arch x86-64\nasm {\nmain: lea -64(%rsp), %rdi\n mov $5, %ecx\nfill: rep stosb\nend: ret\n}
signal SIGWINCH anywhere between fill and end`;
    expect((await check(text)).schedules).toBe(6);
  });
});

describe('when a signal lands', () => {
  test.each([
    ['after 8 steps', 'again+4'],
    ['when $x5 == 1', 'again+4'],
    ['anywhere', 'main+24'],
    ['anywhere during again', 'again'],
    ['anywhere between again+4 and done', 'again+4'],
  ])('%s', async (when, location) => {
    expect(arrivalOf(await passing(scenario(LOOP, `signal SIGUSR1 ${when}`, 'expect first == 1'))).location).toBe(
      location,
    );
  });

  test('when blocked', async () => {
    const text = scenario(
      `main: catch SIGUSR1, handler\n sleep_for_ever\n ret\n${COUNTS}`,
      'signal SIGUSR1 when blocked',
      'expect $x0 == -EINTR',
    );
    expect(names(await passing(text))).toContain('interrupted');
  });

  test('`to` picks the thread that WHEN is about', async () => {
    const code = `main: catch SIGUSR1, handler\nother: nop\n ret\n${COUNTS}`;
    expect(arrivalOf(await passing(scenario(code, ...THREADS, 'signal SIGUSR1 at other'))).thread).toBe('main');
    expect(arrivalOf(await passing(scenario(code, ...THREADS, 'signal SIGUSR1 to other at other'))).thread).toBe(
      'other',
    );
  });

  test('with hit 1, a window covers the first call alone, with its callees and its return', async () => {
    const code = `main: mov x21, x30\n catch SIGUSR1, handler\n bl work\n bl work\n ret x21
work: mov x22, x30\n bl leaf\n ret x22\nleaf: ret\nhandler: ret`;
    const { arrivals, schedules } = await check(scenario(code, 'signal SIGUSR1 anywhere during work hit 1'), {
      all: true,
    });
    expect([schedules, ...arrivals.map(({ location }) => location)]).toEqual([4, 'work', 'work+4', 'work+8', 'leaf']);
  });

  test('a window covers the handlers that run inside it', async () => {
    const code = `main: catch SIGUSR1, handler\n catch SIGUSR2, handler\nwork: ret\nhandler: ret`;
    const { arrivals } = await check(scenario(code, 'signal SIGUSR1 at work', 'signal SIGUSR2 anywhere during work'), {
      all: true,
    });
    expect(arrivals.map(({ location }) => location)).toEqual(expect.arrayContaining(['work', 'handler']));
  });
});

describe('always', () => {
  test('sees a state that lasts for one instruction', async () => {
    const { failure } = await run(scenario('main: mov x5, #7\n mov x5, #0\n ret', 'always $x5 != 7'));
    expect(failure.message).toBe('always $x5 != 7 is false: $x5 is 7');
  });

  test('waits until its watches can be read, and warns if they never can', async () => {
    const watch = ['watch depth = u64[$x28]', 'always depth == 1'];
    expect((await run(scenario('main: nop\n adr x28, first\n ret', ...watch))).verdict).toBe('fail');
    expect((await passing(scenario('main: ret', ...watch))).diagnostics).toMatchObject([{ severity: 'warning' }]);
  });

  test('fails on any other value that cannot be read', async () => {
    expect((await run(scenario('main: ret', 'always u64[$x28] == 0'))).failure.message).toMatch(
      /nothing is mapped at 0x0/,
    );
  });
});

describe('the end of a run', () => {
  const EXITS = 'main: mov x0, #3\n sys exit_group';

  test.each([
    ['main: mov x0, #9\n ret', [], 'pass', undefined],
    [EXITS, ['expect exit 3'], 'pass', undefined],
    [EXITS, ['expect exit 4'], 'fail', 'exit'],
    ['main: ret', ['expect exit 4'], 'fail', 'assertion'],
    ['main: udf #0', ['expect killed SIGILL'], 'pass', undefined],
    ['main: udf #0', ['expect killed SIGSEGV'], 'fail', 'crash'],
    ['main: ret', ['expect u64[0] == 0'], 'fail', 'assertion'],
    ['main: sleep_for_ever', [], 'fail', 'deadlock'],
  ])('%j with %j', async (code, statements, verdict, kind) => {
    const report = await run(scenario(code, ...statements));
    expect([report.verdict, report.failure?.kind]).toEqual([verdict, kind]);
  });

  test('an order says which event was missing', async () => {
    const { failure } = await run(
      scenario(LOOP, 'signal SIGUSR1 at done', 'expect order arrived, returned, delivered(SIGUSR1)'),
    );
    expect(failure.message).toMatch(/delivered\(SIGUSR1\) never happened after arrived, returned$/);
  });

  test('threads take turns, so a counting spin ends', async () => {
    const code = 'main: add x5, x5, #1\n load x0, first\n cbz x0, main\n ret\nother: set first, 1\n ret';
    await passing(scenario(code, ...THREADS, 'expect $x5 > 1'));
  });
});
