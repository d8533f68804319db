import { expect, test } from 'vitest';
import { atEntry, example, fixture } from './fixtures';

const scenario = fixture('calls-arm64');

test('a signal sent in the past starts a new future, which its schedule replays', async () => {
  const editor = await atEntry(scenario, 'arrived');
  await editor.move('sigstep/goToStep', { step: 1e9 });
  const plainLength = editor.step;
  await editor.move('sigstep/goToStep', { step: 12 });
  expect(await editor.move('sigstep/sendSignal', { signal: 'sigusr1', value: '3 + 4' })).toMatchObject({
    reason: 'exception',
  });
  await editor.move('sigstep/goToStep', { step: 1e9 });
  const length = editor.step;
  expect(length).toBeGreaterThan(plainLength);

  await editor.move('sigstep/goToStep', { step: 0 });
  const { schedule } = await editor.ask('sigstep/schedule');
  await editor.move('continue');
  expect(editor.step).toBe(13);

  await editor.move('restart', { arguments: { scenario, schedule } });
  expect(editor.step).toBe(13);
  await editor.move('sigstep/goToStep', { step: 1e9 });
  expect([editor.step, await editor.evaluate('count(delivered)')]).toEqual([length, '2']);
  const revisions = editor.events.filter(({ event }) => event === 'sigstep/position').map(({ body }) => body.revision);
  expect(new Set(revisions).size).toBe(3);
});

test('a signal sent earlier still replaces one sent later', async () => {
  const editor = await atEntry(scenario);
  for (const [step, signal] of [
    [14, 'SIGUSR1'],
    [14, 'SIGWINCH'],
    [12, 'SIGURG'],
  ]) {
    await editor.move('sigstep/goToStep', { step });
    await editor.move('evaluate', { expression: `signal ${signal} to process`, context: 'repl' });
  }
  await editor.move('sigstep/goToStep', { step: 0 });
  await editor.move('sigstep/goToStep', { step: 1e9 });
  expect((await editor.evaluate('events')).match(/arrived \w+/g)).toEqual(['arrived SIGURG', 'arrived SIGUSR1']);
  await expect(editor.ask('sigstep/sendSignal', { signal: 'SIGUSR1' })).rejects.toThrow('the run has ended');
});

test('goto finds an event in the future or the past, and stays put if there is none', async () => {
  const editor = await atEntry(example('fex/arm64/deferred'));
  const go = async (where) => {
    await editor.move('evaluate', { expression: `goto ${where}`, context: 'repl' });
    return editor.step;
  };
  const second = await go('deferred_fault hit 2');
  expect(await editor.evaluate('count(deferred_fault)')).toBe('2');
  const delivery = await go('delivered(SIGUSR1)');
  expect((await editor.frames())[0].name).toBe('fex_host_handler');
  expect(await go('handled(SIGALRM)')).toBe(delivery);
  expect(editor.output('console')).toBe('The run ends before that event.\n');
  expect(await go(second)).toBe(second);
});

test('pause stops an endless loop, a step that never ends and a search of the past', async () => {
  const editor = await atEntry(fixture('endless'));
  const paused = async (command, args) => {
    const stop = editor.move(command, args);
    await expect(editor.ask('stackTrace', { threadId: 1 })).rejects.toThrow('notStopped');
    await editor.ask('pause', { threadId: 1 });
    return (await stop).reason;
  };
  expect(await paused('continue')).toBe('pause');
  expect(await paused('stepOut')).toBe('pause');
  expect(await paused('sigstep/goToStep', { step: 1e15 })).toBe('pause');
  await editor.move('sigstep/goToStep', { step: 3e6 });
  await editor.breakAt(fixture('endless'), { at: 'b main', condition: '0' });
  expect(await paused('reverseContinue')).toBe('pause');
  expect(BigInt(await editor.evaluate('$x0'))).toBe(BigInt(Math.ceil(editor.step / 2)));
});
