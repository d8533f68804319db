import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { changedSince } from '../../extension/changes';
import { temporaryFile } from '../support/folders';

/** More than a tick of the clock that dates files. */
const TICK_MS = 25;

test.each([
  ['left alone', false, () => undefined],
  ['written', true, (file) => fs.writeFileSync(file, 'new')],
  ['removed', true, (file) => fs.rmSync(file)],
  ['replaced by an older one', true, (file, older) => fs.renameSync(older, file)],
])('a file that is %s has changed: %s', async (_, hasChanged, act) => {
  const [older, file] = [temporaryFile('older', 'old'), temporaryFile('program', 'checked')];
  const time = Date.now();
  await sleep(TICK_MS);
  act(file, older);
  expect(changedSince([file], time)).toBe(hasChanged);
});
