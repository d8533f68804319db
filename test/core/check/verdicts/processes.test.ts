import { expect, test } from 'vitest';
import { expectFailure, expectPass, run } from '../support';
import { CHILD_LOSES_WAKE_UP } from './choices';
import { bounded } from './support';

const withChild = (parent, child, ...statements) =>
  bounded(`main: fork_to child\n ${parent}\n leave 0\nchild: ${child}\n leave 0`, ...statements);
const raise = (signal) => `sys getpid\n mov x1, #${signal}\n sys kill`;

test.each([
  ['faults', 'reap', 'udf #0'],
  ['aborts', 'reap', raise('SIGABRT')],
  ['faults after the first process has ended', '', 'nap 5000000000\n udf #0'],
])('a child that %s is a crash', async (_, parent, child) => {
  expect(await expectFailure(withChild(parent, child), 'crash')).toMatchObject({ thread: 'thread2' });
  expect((await run(withChild(parent, child))).failure.message).toMatch(/^The child process of thread2 was killed/);
});

test.each(['leave 3', raise('SIGTERM')])("a child that ends by %j is its parent's business", (child) =>
  expectPass(withChild('reap', child)),
);

test('so is a child that its parent sends SIGSEGV', () =>
  expectPass(withChild('mov x1, #SIGSEGV\n sys kill\n reap', 'sleep_for_ever')));

test('expectations wait for the last process', () =>
  expectPass(
    withChild('', 'nap 5000000000\nlate: nop', 'event came at late', 'expect count(came) == 1', 'expect exit 0'),
  ));

test.each(['sleep_for_ever', '1: nap 1000000000\n b 1b'])('a child that always does %j was left behind', (child) =>
  expectPass(withChild('', child)),
);

test('a parent that waits for such a child is in deadlock', () =>
  expectFailure(withChild('reap', 'sleep_for_ever'), 'deadlock'));

test('a child that waits for ever only in some schedules is in deadlock, as its schedule must say', async () => {
  const { schedule, thread } = await expectFailure(CHILD_LOSES_WAKE_UP, 'deadlock');
  expect(thread).toBe('thread2');
  expect((await run(CHILD_LOSES_WAKE_UP, { schedule: schedule.replace(',deadlock', '') })).failure).toBeUndefined();
});
