import { describe, expect, test } from 'vitest';
import { atEntry } from '../../../debug-adapter/fixtures';
import { temporaryFile } from '../../../support/folders';
import { expectFailure, expectPass, run } from '../support';
import { bounded, expectIncomplete } from './support';

describe('a gap', () => {
  const GAPS = [expect.stringContaining('io_uring_setup')];

  test('is no pass', async () => {
    expect((await expectIncomplete(bounded('main: sys io_uring_setup\n ret'), /io_uring_setup/)).gaps).toEqual(GAPS);
  });

  test('before a failure leaves it shown, but no verdict', async () => {
    const text = bounded('main: sys io_uring_setup\n leave 1');
    const shown = { verdict: 'incomplete', gaps: GAPS, failure: { kind: 'exit' } };
    expect(await expectIncomplete(text, /may come of that/)).toMatchObject(shown);
    expect(await run(text)).toMatchObject(shown);
  });

  test('after a failure does not excuse it', () =>
    expectFailure(bounded('main: nop\nhere: sys io_uring_setup\n ret', 'assert 0 at here'), 'assertion'));

  test('in a future that the debugger has left does not count against the next', async () => {
    const text = bounded('main: nop\n nop\n cbnz x19, 1f\n sys io_uring_setup\n nop\n1: nop\n leave 0');
    const editor = await atEntry(temporaryFile('gap.sigstep', text));
    for (const step of [6, 1, 6, 1]) await editor.move('sigstep/goToStep', { step });
    await editor.evaluate('set $x19 = 1');
    await editor.move('continue');
    expect(editor.output('console').match(/Not modelled|\w+ after \d+ steps/g)).toEqual([
      'Not modelled',
      expect.stringMatching(/^pass/),
    ]);
  });
});

describe('always', () => {
  const pointing = (code, condition) =>
    bounded(`main: ${code}\n ret`, 'watch depth = u64[u64[&first]]', `always ${condition}`);
  const POINT = 'adr x0, second\n store x0, first';

  test('waits for its watch to have a value', async () => {
    await expectPass(pointing(POINT, 'depth == 0'));
    await expectFailure(pointing(`${POINT}\n set second, 1`, 'depth == 0'), 'assertion');
  });

  test('is no pass if the watch never has one', () => expectIncomplete(pointing('nop', 'depth == 0'), /never tried/));

  test('is no pass if the watch loses it, unless it is guarded', async () => {
    await expectIncomplete(pointing(`${POINT}\n set first, 0`, 'depth == 0'), /can no longer be tried/);
    await expectPass(pointing(`${POINT}\n set first, 0`, '!u64[&first] || depth == 0'));
  });

  test('fails by the half that it can read', () =>
    expectFailure(pointing('set third, 1', 'depth == 0 && u64[&third] == 0'), 'assertion'));
});
