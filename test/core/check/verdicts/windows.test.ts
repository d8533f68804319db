import { describe, expect, test } from 'vitest';
import { expectFailure, expectPass } from '../support';
import { bounded, expectIncomplete, TWO_THREADS } from './support';

/** x19 holds the number of the call, but only inside `work`. */
const threeCalls = (when, assertion) =>
  bounded(
    `main: catch SIGUSR1, handler\n mov x20, #0
     1: add x20, x20, #1\n bl work\n cmp x20, #3\n b.lo 1b\n leave 0
     work: mov x19, x20\nmiddle: mov x19, #0\nlast: ret\nhandler: ret`,
    `signal SIGUSR1 ${when}`,
    `assert ${assertion} at handler`,
  );

describe.each(['anywhere during work', 'anywhere between work and last'])('%s', (window) => {
  test.each([1, 2, 3])('covers call %i', (call) => expectFailure(threeCalls(window, `$x19 != ${call}`), 'assertion'));

  test('with hit 2 covers the second call and no other', async () => {
    await expectFailure(threeCalls(`${window} hit 2`, '$x19 != 2'), 'assertion');
    await expectPass(threeCalls(`${window} hit 2`, '$x20 == 2'));
  });

  test('with a hit that never comes is no pass', () =>
    expectIncomplete(threeCalls(`${window} hit 4`, '1'), /never sent/));

  test('still sends its signal once', () => expectPass(`${threeCalls(window, '1')}expect count(arrived) == 1\n`));
});

describe.each(['anywhere', 'anywhere during work'])('%s', (window) => {
  const twoWorkers = (to) =>
    bounded(
      `main: catch SIGUSR1, handler\n set first, 1\n mov x20, #1\n b 1f
       other: wait_for first\n mov x20, #2
       1: mov x21, x30\n bl work\n ret x21
       work: mov x19, x20\n mov x19, #0\n ret\nhandler: ret`,
      TWO_THREADS,
      `signal SIGUSR1 ${to} ${window}`,
      'assert $x19 != 2 at handler',
    );

  test('covers every thread', async () =>
    expect((await expectFailure(twoWorkers(''), 'assertion')).thread).toBe('other'));
  test('is narrowed by "to"', () => expectPass(twoWorkers('to main')));
});

describe('a plain anywhere', () => {
  test('is not opened by blocking the signal for a moment', () =>
    expectPass(
      bounded(
        'main: mask SIG_BLOCK, SIGUSR1\n mask SIG_UNBLOCK, SIGUSR1\n catch SIGUSR1, handler\nhandler: ret',
        'signal SIGUSR1 anywhere',
      ),
    ));

  test('lasts to the last instruction', () =>
    expectFailure(
      bounded(
        'main: catch SIGUSR1, handler\n mov x0, #0\n mov x8, #SYS_exit_group\n mov x19, #1\n svc #0\nhandler: ret',
        'signal SIGUSR1 anywhere',
        'assert $x19 == 0 at handler',
      ),
      'assertion',
    ));

  test('covers a child', async () => {
    const text = bounded(
      'main: catch SIGUSR1, handler\n fork_to 1f\n leave 0\n1: mov x19, #1\n leave 0\nhandler: ret',
      'signal SIGUSR1 anywhere',
      'assert $x19 == 0 at handler',
    );
    expect((await expectFailure(text, 'assertion')).thread).toBe('thread2');
  });

  test('passes over a thread that blocks the signal', () =>
    expectPass(
      bounded(
        `main: mask SIG_BLOCK, SIGUSR1\n catch SIGUSR1, handler\n wait_for first\n leave 0
         other: sleep_for_ever\n b other\nhandler: set first, 1\n ret`,
        TWO_THREADS,
        'signal SIGUSR1 anywhere',
      ),
    ));
});
