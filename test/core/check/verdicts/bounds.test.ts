import { expect, test } from 'vitest';
import { expectFailure, expectPass } from '../support';
import { TWO_THREADS, unbounded } from './support';

const SECOND_TICK = unbounded(
  'main: catch SIGALRM, tick\n ring_in 1000, 1000\n nop\n leave 0\ntick: ret',
  'expect count(delivered) < 2',
);

/** `other` must look after each of `main`'s first two stores, and before the next. */
const THREE_PREEMPTIONS = unbounded(
  `main: set first, 1\n set first, 2\n set first, 3\n ret
   other: load x4, first\n load x5, first\nseen: ret`,
  TWO_THREADS,
  'assert !($x4 == 1 && $x5 == 2) at seen',
);

test.each([
  ['timers', 1, SECOND_TICK],
  ['preemptions', 2, THREE_PREEMPTIONS],
])('the search goes past the default on %s, unless the scenario sets %i', async (bound, count, text) => {
  await expectFailure(text, 'assertion');
  expect((await expectPass(`${text}limit ${bound} ${count}\n`)).bounds).toMatchObject({
    [bound]: count,
    reached: [bound],
  });
});

test('a pass says when no schedule needed more', async () => {
  expect((await expectPass(THREE_PREEMPTIONS.replace('$x5 == 2', '$x5 == 0'))).bounds.reached).toEqual([]);
});
