import fs from 'node:fs';
import path from 'node:path';
import { afterAll, afterEach, beforeAll, test } from 'vitest';
import { packageExtension, ROOT } from '../../scripts/tools.mjs';
import { compile } from '../programs/cases';
import { lineOf } from '../support/debug-client';
import { temporaryFolder } from '../support/folders';
import { eventually, startVsCode, Workbench } from './workbench';

const SOURCE = path.join(ROOT, 'test/debug-adapter/programs/orders.c');

let code;
let window: Workbench;

beforeAll(async () => {
  const folder = temporaryFolder({
    'orders.sigstep': 'program "./orders"\n',
    'orders.c': fs.readFileSync(SOURCE, 'utf8'),
  });
  compile('x86-64', 'glibc', ['-O0', '-g', '-static', path.join(folder, 'orders.c')], path.join(folder, 'orders'));
  code = await startVsCode(packageExtension(temporaryFolder()));
  window = new Workbench(await code.newPage());
  // The Variables view draws only the rows that fit.
  await window.page.setViewportSize({ width: 1280, height: 1400 });
  await window.load(code.urlOf(folder));
});
afterAll(() => code?.stop());
afterEach(({ task }) => (task.result?.state === 'fail' ? window.snap(`failed-${task.name}`) : undefined));

async function breakWhen(lineText, condition) {
  const { page } = window;
  await page.keyboard.press('Control+G');
  await page.locator('.quick-input-box input').fill(`:${lineOf(SOURCE, lineText)}`);
  await page.keyboard.press('Enter');
  await window.command('Debug: Add Conditional Breakpoint');
  await page.locator('.breakpoint-widget .monaco-editor.focused').waitFor();
  await page.keyboard.insertText(condition);
  await page.keyboard.press('Enter');
  await page.locator('.breakpoint-widget').waitFor({ state: 'detached' });
}

/** The editor asks again only when the mouse has been on another character, so each try comes from a little way off. */
async function hoverShows(word, shift, value) {
  const { page } = window;
  const shown = page.locator('.debug-hover-widget:visible .value:visible');
  await eventually(async () => {
    const { x, y } = await window.pointAt('total += a[', word);
    await page.mouse.move(x + 400, y + 200, { steps: 3 });
    await page.mouse.move(x - 12, y);
    await page.mouse.move(x + shift, y, { steps: 4 });
    await shown.filter({ hasText: value }).waitFor({ timeout: 3000 });
    return shown.textContent();
  }).toBe(value);
}

test('conditions, hovers and data breakpoints have the values of C', async () => {
  const { page } = window;
  await window.open('orders.c');
  await breakWhen('total += a[', 'state == RUNNING && rate > 1.9');
  await breakWhen('gain = 0.1f', 'a[0].idd');
  await window.open('orders.sigstep');
  await window.lens('Debug').first().waitFor();
  await page.keyboard.press('F5');
  await window.stoppedAt('total += a[');
  await eventually(() => window.variables()).toMatch(/state, value RUNNING/);
  await eventually(() => window.rows('.debug-breakpoints')).toMatch(/orders\.c.*[Uu]nverified|no member/);

  await hoverShows('.id', 0, '20');
  await window.snap('c-member-hover');
  // The right half of the last letter of `total`.
  await hoverShows('l', 2, '112');
  await window.snap('c-last-letter-hover');

  await page.locator('.debug-variables .monaco-list-row[aria-label^="left,"]').click({ button: 'right' });
  await window.choose('Break on Value Change');
  await eventually(() => window.rows('.debug-breakpoints')).toMatch(/left \(8 bytes/);
  await page.keyboard.press('F5');
  await window.stoppedAt('int *p');
  await window.command('Debug Console: Focus on Debug Console View');
  await eventually(() => window.rows('.repl')).toMatch('it was 0 and is 18446744073709551615');
  await window.snap('c-data-breakpoint');
});
