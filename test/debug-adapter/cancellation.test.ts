import { once } from 'node:events';
import { expect, test } from 'vitest';
import { atEntry, connect, connectToProcess, distantLaunch, fixture } from './fixtures';

const scenario = fixture('endless');

test('a launch that is still trying its schedule can be cancelled, and another made', async () => {
  const editor = connect();
  await editor.ask('initialize');
  const launch = expect(editor.ask('launch', distantLaunch())).rejects.toThrow('cancelled');
  expect(await editor.ask('threads')).toEqual({ threads: [] });
  await editor.ask('cancel', { requestId: 2 });
  await launch;
  await editor.ask('launch', { scenario });
});

test.each([
  ['disconnects', (editor) => editor.ask('disconnect')],
  ['closes the pipe', (editor) => editor.close()],
])('the process ends when its client %s during a launch', async (_, leave) => {
  const editor = connectToProcess();
  await editor.ask('initialize');
  editor.ask('launch', distantLaunch()).catch(() => {});
  await editor.ask('threads');
  await leave(editor);
  expect(await editor.gone).toBe(0);
});

test.each([
  ['sigstep/schedule', {}],
  ['evaluate', { expression: 'schedule' }],
])('the schedule from %s can be cancelled, or made while the run moves', async (command, args) => {
  const editor = await atEntry(scenario);
  await editor.move('sigstep/goToStep', { step: 600_000 });
  await editor.move('sigstep/sendSignal', { signal: 'SIGURG' });
  const requestId = editor.sequence;
  await Promise.all([
    expect(editor.ask(command, args)).rejects.toThrow('cancelled'),
    editor.ask('cancel', { requestId }),
  ]);
  const [answer] = await Promise.all([editor.ask(command, args), editor.ask('stepBack'), once(editor, 'stopped')]);
  expect(answer.schedule ?? answer.result).toMatch(/SIGURG.*#300001$/);
});
