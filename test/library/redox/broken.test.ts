import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { ARCHITECTURES } from '../../../core/architectures';
import { check } from '../../core/check/support';
import { checkExample, examplePath } from '../../core/kernels/redox/support';

const told = ({ thread, name, signal }) => `${thread} ${name} ${signal}`;

describe.each(ARCHITECTURES)('%s', (architecture) => {
  test('check-before-unmask misses a signal that is sent between its load and its fetch-and-add', async () => {
    const { failure, events } = await checkExample(architecture, 'check-before-unmask');
    expect(failure.message).toMatch(/count\(handled, SIGUSR1\) is 0/);
    expect(failure.schedule).toMatch(/^v1:switch=thread2@main\/unmask_now\/\w+$/);
    expect(events.map(told)).toEqual(['main arrived SIGUSR1', 'main masked SIGUSR1']);
  });

  test('unsafe-trampoline-tail spins on the last jump', async () => {
    const { failure } = await checkExample(architecture, 'unsafe-trampoline-tail');
    expect(failure.schedule).toMatch(/^v1:SIGUSR2@main\/redox_tail_jump\//);
    expect(failure.message).toMatch(/main spins at redox_tail_jump/);
  });

  test('without its guard, the trampoline fails at the guarded instructions and nowhere else', async () => {
    const text = fs.readFileSync(examplePath(architecture, 'unsafe-trampoline-tail'), 'utf8');
    const { arrivals } = await check(text.replace('expect failure livelock', ''), { all: true });
    const guarded = architecture === 'arm64' ? ['redox_tail', 'redox_tail+4', 'redox_tail+8'] : ['redox_tail'];
    const failing = arrivals.filter(({ fails }) => fails).map(({ location }) => location);
    expect(failing).toEqual([...guarded, 'redox_tail_jump']);
  });

  test('stranded-signal is lost when main is chosen inside the sigprocmask that masks it', async () => {
    const { failure, events } = await checkExample(architecture, 'stranded-signal');
    expect(failure.message).toMatch(/main waits in pause\(\).*thread2 waits in pause\(\)/);
    expect(events.map(told)).toEqual(['main arrived SIGUSR1', 'main deferred SIGUSR1']);
    expect(failure.schedule).toMatch(/^v1:SIGUSR1@main\/redox_sigprocmask\+\d+\/\w+$/);
  });

  test('stale-allowset takes a signal for masked in a thread that never masked it', async () => {
    const { failure, events } = await checkExample(architecture, 'stale-allowset');
    expect(failure.message).toMatch(/thread2 waits in pause\(\)/);
    expect(events.map(told)).toEqual(['thread2 arrived SIGUSR1', 'thread2 masked SIGUSR1']);
  });
});
