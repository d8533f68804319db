import { expect, onTestFinished, test } from 'vitest';
import { packageExtension } from '../../scripts/tools.mjs';
import { lostUpdate } from '../core/check/verdicts/choices';
import { temporaryFolder } from '../support/folders';
import { eventually, startVsCode, Workbench } from './workbench';

test('a split instruction is in the timeline, and a click on it goes there', async () => {
  const code = await startVsCode(packageExtension(temporaryFolder()));
  onTestFinished(() => code.stop());
  const window = new Workbench(await code.newPage());
  const { page, timeline } = window;
  await window.load(code.urlOf(temporaryFolder({ 'counter.sigstep': lostUpdate('incq first(%rip)') })));
  await window.open('counter.sigstep');
  await window.lens('Check').first().click();
  await window.lens('Debug this schedule').click();
  await eventually(() => window.cursor()).toBeGreaterThan(1);
  const end = await window.cursor();

  const marker = await timeline.locator('path.choice').last().boundingBox();
  await page.mouse.click(marker.x + marker.width / 2, marker.y + marker.height / 2);
  await eventually(() => window.cursor()).toBeLessThan(end);
  await window.stoppedAt('incq first');
  expect(await timeline.locator('text', { hasText: 'split-access' }).count()).toBe(1);
  await window.snap('split');
});
