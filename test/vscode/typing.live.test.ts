import fs from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, test } from 'vitest';
import { packageExtension } from '../../scripts/tools.mjs';
import { temporaryFolder } from '../support/folders';
import { eventually, startVsCode, Workbench } from './workbench';

const CODE = 'outer:\nb.ne ';
const FILES = {
  'block.sigstep': `arch arm64\nasm "file.s"\nasm {\nmain:\n${CODE.replace('outer', 'outmost')}\n}\n`,
  'file.s': CODE,
};

let code;
let folder;
let window: Workbench;

beforeAll(async () => {
  folder = temporaryFolder(FILES);
  code = await startVsCode(packageExtension(temporaryFolder()));
  window = new Workbench(await code.newPage());
  await window.load(code.urlOf(folder));
});
afterAll(() => code?.stop());

test.each(Object.keys(FILES))('in %s, Enter keeps a label that is still to come, and Tab completes', async (name) => {
  const { page } = window;
  const typeUntilOffered = async (text) => {
    await page.keyboard.type(text);
    // The list is filled once, when the server may not have started.
    await eventually(async () => {
      for (const key of ['Escape', 'Control+Space']) await page.keyboard.press(key);
      const row = page.locator('.suggest-widget.visible .monaco-list-row.focused', { hasText: 'outer' });
      return row.waitFor({ timeout: 5000 }).then(
        () => true,
        () => false,
      );
    }).toBe(true);
  };
  await window.open(name);
  await window.clickOn('b.ne', 'b.ne');
  await page.keyboard.press('End');
  await typeUntilOffered('out');
  await window.snap(`typing-${name}`);
  await page.keyboard.press('Enter');
  await typeUntilOffered('b.eq out');
  await page.keyboard.press('Tab');
  await window.command('File: Save All Files');
  await eventually(() => fs.readFileSync(path.join(folder, name), 'utf8')).toMatch(/b\.ne out\n\s*b\.eq outer/);
});
