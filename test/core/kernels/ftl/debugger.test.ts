import { describe, expect, test } from 'vitest';
import { ARCHITECTURES } from '../../../../core/architectures';
import { atEntry, example } from '../../../debug-adapter/fixtures';

const namesOfFrames = async (editor) => (await editor.frames()).map(({ name }) => name);

async function open(editor, scope, ...path) {
  let rows = await editor.variables(await editor.scopeReference(scope));
  for (const name of path) rows = await editor.variables(rows.find((row) => row.name === name).variablesReference);
  return Object.fromEntries(rows.map(({ name, value }) => [name, value]));
}

describe.each(ARCHITECTURES)('on %s', (architecture) => {
  const lesson = (name) => example(`ftl/${architecture}/${name}`);

  test('stops on each signal breakpoint', async () => {
    const editor = await atEntry(lesson('self-masking'), 'arrived', 'deferred', 'delivered', 'handled', 'returned');
    const stops = [];
    while (stops.length < 6 && (await editor.move('continue'))) {
      stops.push((await editor.ask('exceptionInfo', { threadId: editor.stop.threadId })).exceptionId);
    }
    expect(stops).toEqual(['arrived', 'delivered', 'handled', 'arrived', 'deferred', 'returned']);
  });

  test('shows each step of handle_signal as a frame, and the signal on its way', async () => {
    const editor = await atEntry(lesson('nested-handlers'), 'arrived');
    await editor.move('continue');
    const seen = [];
    for (let step = 0; step < 4; step++) {
      const { mailbox, thread_set } = await editor.scope('Deferral');
      seen.push(`${(await namesOfFrames(editor)).join(' < ')} ${mailbox} ${thread_set}`);
      await editor.move('stepIn', { granularity: 'instruction' });
    }
    expect(seen).toEqual([
      'peek_mailbox [kernel] < handle_signal [kernel] < work < main {SIGUSR1} {}',
      'merge_mailbox [kernel] < handle_signal [kernel] < work < main {SIGUSR1} {}',
      'take_thread_signal [kernel] < handle_signal [kernel] < work < main {} {SIGUSR1}',
      'run_action [kernel] < handle_signal [kernel] < work < main {} {}',
    ]);
  });

  test('unwinds through the chain of contexts', async () => {
    const editor = await atEntry(lesson('nested-handlers'), 'handled');
    await editor.move('continue');
    await editor.move('continue');
    const frames = (await namesOfFrames(editor)).join(' < ');
    expect(frames).toMatch(/^on_usr2 < .*SIGUSR2.* < on_usr1 < .*SIGUSR1.* < work < main$/);
    const contexts = await open(editor, 'Kernel', 'contexts');
    expect(Object.values(contexts)).toEqual(['SIGUSR2 interrupted on_usr1', 'SIGUSR1 interrupted work']);
    const [context, previous] = Object.keys(contexts);
    expect(await editor.scope('Deferral')).toMatchObject({ context, previous, mask: '{SIGUSR1, SIGUSR2}' });
    expect(await editor.scope('Signals')).toMatchObject({ 'handlers in progress': '[SIGUSR2, SIGUSR1]' });
  });

  test('shows the real-time queue with its chains', async () => {
    const file = lesson('blocked-queue-head');
    const editor = await atEntry(file);
    await editor.breakAt(file, { at: 'ftl_exit' });
    await editor.move('continue');
    expect(await open(editor, 'Kernel', 'thread set', 'chains')).toEqual({
      SIGRTMIN: expect.stringMatching(/^\[node 0, .*, and 4 more\]$/),
      'SIGRTMIN+1': '[node 13]',
      'SIGRTMIN+5': '[node 12]',
    });
    expect((await open(editor, 'Kernel', 'thread set', 'real-time queue'))['node 12']).toBe(
      'SIGRTMIN+5, count 12, previous node 11, next node 13, next of its signal null',
    );
  });
});
