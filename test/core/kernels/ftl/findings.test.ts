import fs from 'node:fs';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { ARCHITECTURES } from '../../../../core/architectures';
import { FtlKernel } from '../../../../core/kernels/ftl/ftl-kernel';
import { check } from '../../check/support';
import { example } from '../../../debug-adapter/fixtures';

const told = ({ name, signal }) => `${name} ${signal}`;

describe.each(ARCHITECTURES)('on %s', (architecture) => {
  const text = (name) => fs.readFileSync(example(`ftl/${architecture}/${name}`), 'utf8');

  test('stack-overflow is own-stack without SA_ONSTACK, and aborts with no handler entered', async () => {
    const code = (name) => /^asm \{.*^\}/ms.exec(text(name))[0];
    expect(code('stack-overflow')).toBe(code('own-stack').replace('SA_ONSTACK', '0'));
    const { failure, events } = await check(text('stack-overflow'));
    expect(failure.message).toMatch(/killed by SIGSEGV: the stack has no room at 0x\w+ for the context of SIGSEGV/);
    expect(events.map(told)).toEqual(['fault SIGSEGV']);
  });

  test('shared-stack loops because a context is its own predecessor', async () => {
    const { failure, events } = await check(text('shared-stack'));
    expect(failure.kind).toBe('livelock');
    expect(events.filter(({ name }) => name === 'delivered').map(({ detail }) => detail)).toEqual([
      expect.stringMatching(/previous null$/),
      expect.stringMatching(/^context at (0x\w+) on the signal stack, previous \1$/),
    ]);
    expect(events.map(told)).not.toContain('returned SIGUSR1');
  });

  test('shared-stack holds once the second signal stays on the interrupted stack', async () => {
    const mended = text('shared-stack')
      .replace(/(on_usr2.*\n.*)SA_ONSTACK/, (_, before) => `${before}0`)
      .replace('expect failure livelock', 'expect count(returned) == 2');
    const { verdict, failure } = await check(mended);
    expect([verdict, failure]).toEqual(['pass', undefined]);
  });

  test('the check of mailbox tries a signal that misses the peek', async () => {
    const { failure } = await check(`${text('mailbox')}expect count(deferred, SIGUSR2) == 0\n`);
    expect(failure.story.join('\n')).toContain('puts SIGUSR2 off: handle_signal is past the mailbox');
  });

  test('the check of process-race makes each thread lose a signal that it had seen', async () => {
    const losers = new Set();
    const { step } = FtlKernel.prototype;
    const spy = vi.spyOn(FtlKernel.prototype, 'step').mockImplementation(function (thread) {
      const [stage] = this.view.kernelFrames(thread);
      step.call(this, thread);
      if (stage === 'take_process_signal' && this.activity(thread) === 'user') losers.add(thread.name);
    });
    onTestFinished(() => spy.mockRestore());
    expect((await check(text('process-race'))).verdict).toBe('pass');
    expect(losers).toEqual(new Set(['first', 'second']));
  });

  test('the check tries the tick that nests the second of two waiting signals', async () => {
    const together = text('nested-handlers').replace(/^signal .*/ms, '');
    const lines = ['signal SIGUSR1 at work', 'signal SIGUSR2 at work', 'assert previous == 0 at on_usr2'];
    expect((await check([together, ...lines, 'limit timers 0'].join('\n'))).verdict).toBe('pass');
    expect((await check([together, ...lines].join('\n'))).failure.schedule).toContain('tick-1');
  });
});
