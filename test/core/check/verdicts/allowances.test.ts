import { describe, expect, test } from 'vitest';
import { check, expectFailure, expectPass } from '../support';
import { bounded, expectIncomplete } from './support';

const FAULTS = 'main: bl risky\n leave 0\nrisky: udf #0\nsafe: ret';
const TERMINATED = 'main: sys getpid\n mov x1, #SIGTERM\n sys kill\n ret';
const SERVER = `main: catch SIGUSR1, handler\n1: sleep_for_ever\n b 1b\nhandler: ret`;
const ANYWHERE = 'signal SIGUSR1 anywhere';

describe.each([
  ['allow exit', 'main: leave 3', 'allow killed SIGTERM'],
  ['allow exit 2, 3', 'main: leave 3', 'allow exit 2'],
  ['allow killed SIGINT, SIGTERM', TERMINATED, 'allow killed SIGINT'],
  ['allow crash in risky', FAULTS, 'allow crash in safe'],
  ['allow crash in risky', 'main: fork_to risky\n reap\n leave 0\nrisky: udf #0', 'allow killed SIGILL'],
  ['allow missing io_uring_setup', 'main: sys io_uring_setup\n ret', 'allow missing socket'],
  [
    'allow missing "/etc/passwd"',
    'main: mov x0, #AT_FDCWD\n adr x1, 1f\n mov x2, #0\n sys openat\n ret\n1: .asciz "/etc/passwd"',
    'allow missing "/etc/group"',
  ],
])('%s', (allowance, code, another) => {
  test('gives a pass that lists it', async () => {
    expect(await expectPass(bounded(code, allowance))).toMatchObject({
      allowed: [allowance],
      gaps: [],
      diagnostics: [],
    });
  });

  test(`is not "${another}"`, async () => {
    const verdict = allowance.includes('missing') ? 'incomplete' : 'fail';
    expect(await check(bounded(code, another))).toMatchObject({ verdict, allowed: [] });
  });

  test('gets a warning where it never applies', async () => {
    const text = bounded('main: leave 0\nrisky: ret', allowance);
    expect(await expectPass(text)).toMatchObject({
      allowed: [],
      diagnostics: [
        {
          severity: 'warning',
          line: text.split('\n').indexOf(allowance) + 1,
          message: expect.stringContaining('never applied'),
        },
      ],
    });
  });
});

describe('allow idle', () => {
  test("lets a server's main loop wait", async () => {
    await expectFailure(bounded(SERVER, ANYWHERE), 'deadlock');
    expect((await expectPass(bounded(SERVER, ANYWHERE, 'allow idle'))).allowed).toEqual(['allow idle']);
  });

  test('hides no lost wake-up', () =>
    expectFailure(
      bounded(
        'main: catch SIGUSR1, handler\n load x0, first\n cbnz x0, 1f\n sleep_for_ever\n1: leave 0\nhandler: set first, 1\n ret',
        ANYWHERE,
        'allow idle',
      ),
      'deadlock',
    ));

  test('hides no wait at another call', () =>
    expectFailure(
      bounded(
        `main: catch SIGUSR1, handler\n1: set first, 1\n set first, 0\n sleep_for_ever\n b 1b
         handler: futex FUTEX_WAIT, first, 1\n ret`,
        ANYWHERE,
        'allow idle',
      ),
      'deadlock',
    ));

  test('hides no assertion that is never reached', () =>
    expectIncomplete(bounded(`${SERVER}\nnever: ret`, ANYWHERE, 'allow idle', 'assert 1 at never'), /never reached/));
});
