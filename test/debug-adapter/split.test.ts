import { expect, test } from 'vitest';
import { onX86, TWO_THREADS } from '../core/check/verdicts/support';
import { changesOf, timelineOf } from '../core/timeline/support';
import { temporaryFile } from '../support/folders';
import { connect } from './fixtures';

const TEXT = onX86(
  `main: mov $SIGUSR1, %edi; lea action(%rip), %rsi; xor %edx, %edx; mov $8, %r10d; mov $SYS_rt_sigaction, %eax; syscall
   work: incq first(%rip)
   nop
   ret
   other: addq $10, first(%rip); ret
   handler: mov first(%rip), %rax; mov %rax, second(%rip); ret
   back: mov $SYS_rt_sigreturn, %eax; syscall
   .data; action: .quad handler, SA_RESTORER, back, 0`,
  TWO_THREADS,
  'expect 0',
);
const schedule = 'v2:split=other:1@main/work/inc';

async function atSplit() {
  const editor = connect();
  await editor.launch({ scenario: temporaryFile('split.sigstep', TEXT), schedule, stopOnEntry: true }, () =>
    editor.filters('failure'),
  );
  await editor.move('evaluate', { expression: 'goto split-access', context: 'repl' });
  return editor;
}

test('a thread says that it is in the middle of an instruction, until a step finishes that', async () => {
  const editor = await atSplit();
  expect((await editor.frames(1))[0].name).toMatch(/\[mid-instruction\]$/);
  const line = await editor.line();
  await editor.move('next', { threadId: 1 });
  expect((await editor.frames(1))[0].name).not.toContain('mid-instruction');
  expect([await editor.line(), await editor.evaluate('u64[&first]')]).toEqual([expect.not.stringContaining(line), '1']);
});

test('a signal that is sent to it waits for the rest of the instruction', async () => {
  const editor = await atSplit();
  await editor.move('evaluate', { expression: 'signal SIGUSR1 to main', context: 'repl' });
  await editor.move('continue');
  expect([await editor.evaluate('u64[&first]'), await editor.evaluate('u64[&second]')]).toEqual(['1', '1']);
});

test('the timeline shows it running up to the split', async () => {
  const timeline = await timelineOf(TEXT, { schedule });
  const [{ step }] = timeline.events;
  const upToSplit = changesOf(timeline, 'thread').filter(([from]) => from <= step);
  expect(upToSplit.slice(-2)).toEqual([
    [expect.any(Number), 'running'],
    [step, 'ready'],
  ]);
});
