import { expect, test } from 'vitest';
import { LONGEST_SCHEDULE } from '../../../core/schedule/schedule-text';
import { MAX_SEARCHED_SCENARIOS } from '../../../server/features/references';
import { atEntry, fixture } from '../../debug-adapter/fixtures';
import { initialized } from '../../server/connect';
import { temporaryFile } from '../../support/folders';
import { scenarioOf } from './excesses';

test('the debugger refuses what is past its limits, and goes on', async () => {
  const scenario = fixture('endless');
  const editor = await atEntry(scenario);
  await expect(editor.evaluate(`${'1+'.repeat(5000)}1`)).rejects.toThrow('at most 4096 characters');
  await expect(editor.evaluate('dump $sp, 65537')).rejects.toThrow('from 1 to 65536');
  const schedule = `v1:${'a'.repeat(LONGEST_SCHEDULE)}`;
  await expect(editor.ask('restart', { arguments: { scenario, schedule } })).rejects.toThrow('longer than 1048576');
  expect(await editor.evaluate('1 + 1')).toBe('2');
});

test('the debugger shows a stack that has overflowed', async () => {
  const editor = await atEntry(temporaryFile('deep.sigstep', scenarioOf('call main')), 'fault');
  expect(await editor.move('continue')).toMatchObject({ reason: 'exception' });
  const { totalFrames } = await editor.ask('stackTrace', { threadId: 1, startFrame: 9999 });
  expect(totalFrames).toBe(10_000);
});

test('a rename that would reach too many scenarios is refused', async () => {
  const client = await initialized();
  client.save({ 'shared.s': 'main: ret\nhelper: ret\n' });
  const text = 'arch arm64\nasm "shared.s"\nassert 1 at hel‸per\n';
  for (let index = 0; index <= MAX_SEARCHED_SCENARIOS; index++)
    client.save({ [`${index}.sigstep`]: text.replace('‸', '') });
  const rename = client.request('rename', { ...client.type('0.sigstep', text), newName: 'other' });
  await expect(rename).rejects.toThrow('the limit for a rename');
});
