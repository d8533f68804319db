import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { afterAll, afterEach, beforeAll, expect, onTestFinished, test } from 'vitest';
import { ROOT } from '../../scripts/tools.mjs';
import { compile } from '../programs/cases';
import { writeIn } from '../support/folders';
import { HUGE, RACE, shipped, workspace } from './fixtures';
import { eventually, startVsCode, Workbench } from './workbench';

const SEVEN = 'main:\n  mov x1, #7\ndone:\n  mov x0, #0\n  ret\n';
const bare = (source) => `arch arm64\nasm "${source}"\nassert $x1 == 7 at done\n`;
const CRASH = `#include <signal.h>
static int cell, *volatile target = &cell;
static void on_signal(int signo) { *target = signo; }
void work(void) {
  target = 0;
  target = &cell;
}
int main(void) {
  signal(SIGUSR1, on_signal);
  work();
}
`;
const crashing = (program) => `program "./${program}"\nsignal SIGUSR1 anywhere during work\n`;

/** The lenses, the race map, the timeline and the Testing view agree. It is part of `editor.live.test.ts`. */
export function testResults(packaged) {
  let code;
  let folder;
  let outside;
  let window: Workbench;

  const build = (name, ...flags) =>
    compile('x86-64', 'glibc', ['-O0', '-static', ...flags, `${folder}/crash.c`], path.join(folder, name));
  const showTests = () => window.command('Testing: Focus on Test Explorer View');
  const toast = (text) => window.page.locator('.notification-toast', { hasText: text });
  const ending = () => window.timeline.locator('#ending');
  const looks = async () => [...new Set((await window.marks()).map((mark) => mark.split(':')[0]))].sort();
  const adapters = () => [...code.processes()].filter(([, program]) => program === 'sigstep.js dap');

  beforeAll(async () => {
    outside = workspace('outside', { 'far.s': SEVEN, 'moved/inner.sigstep': RACE, 'alone.sigstep': bare('far.s') });
    folder = workspace('results', {
      'bare.sigstep': bare('bare.s'),
      'bare.s': SEVEN,
      'far.sigstep': bare(`${outside}/far.s`),
      'wrong.sigstep': bare('bare.s').replace('== 7', '== 8'),
      'invalid.sigstep': 'arch arm64\nnonsense\n',
      'part.sigstep': 'watch first = $x1\n',
      '.hidden/hidden.sigstep': RACE,
      'transfer.sigstep': RACE,
      'crash.c': CRASH,
      'crash.sigstep': crashing('crash'),
      'plain.sigstep': crashing('plain'),
      'deferred.sigstep': shipped('examples/fex/arm64/deferred.sigstep'),
      ...HUGE,
    });
    build('crash', '-g');
    build('plain');
    code = await startVsCode(packaged());
    window = new Workbench(await code.newPage());
    await window.load(code.urlOf(folder));
  });
  afterAll(() => code?.stop());
  afterEach(async ({ task }) => {
    await window.tidy(task);
    await window.command('Notifications: Clear All');
  });

  // First, since a step that is ticked stays so.
  test("the lenses tick the walkthrough's steps", async () => {
    const { page } = window;
    const done = () =>
      page
        .locator('.getting-started-step .complete')
        .evaluateAll((all) => all.map((each) => each.dataset.doneStepId.split('#').at(-1)));
    // What was done before the walkthrough was opened must not keep a step from ticking.
    await window.open('transfer.sigstep');
    await window.check();
    await window.lens('Fails').waitFor();
    await window.command('Sigstep: Get Started');
    await page.getByRole('button', { name: 'Create the scenario' }).waitFor();
    await window.open('transfer.sigstep');
    await window.check();
    await window.link('Debug this schedule').click();
    await window.stoppedAt('movq savings');
    await eventually(() => window.cursor()).toBeGreaterThan(0);
    await window.timeline.locator('main').focus();
    for (const key of ['Home', 'Enter']) await page.keyboard.press(key);
    await window.command('Sigstep: Get Started');
    await eventually(done).toEqual(['check', 'debug', 'travel']);
    await page.locator('.getting-started-step .complete').last().scrollIntoViewIfNeeded();
    await window.snap('walkthrough-ticked');
  });

  test('the Testing view and the lenses list what the command line checks', async () => {
    const listed = async () => (await window.page.locator('.test-explorer').innerText()).match(/\w+\.sigstep/g)?.sort();
    const checked = () => {
      // The verdicts are not wanted, and one would never come.
      const scratch = workspace('copy', {});
      fs.cpSync(folder, scratch, { recursive: true });
      writeIn(scratch, 'huge.s', SEVEN);
      const { stdout } = spawnSync(process.execPath, [`${ROOT}/dist/sigstep.js`, 'check', '--json', scratch], {
        encoding: 'utf8',
      });
      return stdout
        .trim()
        .split('\n')
        .map((line) => path.basename(JSON.parse(line).file))
        .sort();
    };
    const before = checked();
    expect(before).toEqual(expect.arrayContaining(['bare.sigstep', 'invalid.sigstep']));
    await showTests();
    await eventually(listed).toEqual(before);

    fs.renameSync(`${outside}/moved`, `${folder}/moved`);
    await window.test('moved').click();
    await eventually(listed).toEqual(checked());
    await window.snap('listed');
    fs.renameSync(`${folder}/moved`, `${outside}/moved`);
    await window.test('moved').waitFor({ state: 'detached' });

    for (const name of ['bare.sigstep', 'invalid.sigstep', `${outside}/alone.sigstep`]) {
      await window.open(name);
      await window.lens('Run').waitFor();
    }
    await window.open('part.sigstep');
    await window.page.keyboard.type('title "Now a scenario"\n');
    await window.lens('Run').waitFor();
    await window.command('File: Revert File');
    await window.lens('Run').waitFor({ state: 'detached' });
  });

  test.each([
    ['bare.sigstep', () => `${folder}/bare.s`],
    ['far.sigstep', () => `${outside}/far.s`],
  ])('the test %s is no longer green once its closed assembly file is broken', async (name, sourceOf) => {
    const source = sourceOf();
    onTestFinished(() => fs.writeFileSync(source, SEVEN));
    await showTests();
    await window.actOnTest(name, 'Run Test');
    await window.testIs(name, 'Passed');
    await window.open(name);
    await window.lens('Holds in').waitFor();

    fs.writeFileSync(source, SEVEN.replace('#7', '#6'));
    await window.testIs(name, 'Skipped');
    await window
      .test(name)
      .getByText(`${path.basename(source)} has changed`)
      .waitFor();
    await window.lens('Edited since the last check').waitFor();
    await window.snap(`outdated-${name}`);
    await window.link(/Check$/).click();
    await window.testIs(name, 'Failed');
  });

  test('a C program that is mended, built again and passes is shown so everywhere', async () => {
    await showTests();
    await window.open('crash.sigstep');
    await window.check();
    await window.showing('crash.c');
    await eventually(looks).toEqual(['fails', 'handled']);
    await window.testIs('crash.sigstep', 'Failed');
    await window.command('Sigstep: Show Timeline');
    await eventually(() => ending().innerText()).toMatch(/^Ends in crash/);
    await window.snap('program-fails');

    await window.command('View: Close All Editors');
    writeIn(folder, 'crash.c', CRASH.replace('target = 0', 'cell = 0'));
    await window.testIs('crash.sigstep', 'Skipped');
    await window.open('crash.c');
    await eventually(looks).toEqual(['stale']);
    await ending().waitFor({ state: 'hidden' });
    await window.snap('program-edited');

    build('crash', '-g');
    await window.actOnTest('crash.sigstep', 'Run Test');
    await window.testIs('crash.sigstep', 'Passed');
    await eventually(looks).toEqual([]);
    await window.command('Sigstep: Show Timeline');
    await eventually(() => ending().innerText()).toMatch(/^Outcome:/);
    await window.open('crash.sigstep');
    await window.lens('Holds in').waitFor();
    expect(await window.test('crash.sigstep').innerText()).not.toMatch(/changed|states/);
    await window.page.locator('.glyph-margin-widgets .codicon-testing-passed-icon').waitFor();
    await window.snap('program-mended');
  });

  test('a failure with no window is marked, and can be debugged from there', async () => {
    await window.open('wrong.sigstep');
    await window.link(/Check$/).click();
    await eventually(() => window.marks()).toEqual(['fails: assert']);
    await window.hover('assert $x1', 'assert', /A schedule fails here/);
    await window.snap('no-window');
    await window.page.mouse.move(0, 0);
    await window.link('Debug this schedule').click();
    await eventually(() => window.stack()).toMatch(/^Stack Frame (main|done)/);
  });

  test('a program without debug information is marked on its window, with the reason', async () => {
    await window.open('plain.sigstep');
    await window.check();
    await eventually(() => window.marks()).toEqual(['fails: signal']);
    await toast('Build it with -g').waitFor();
    await window.lens('no debug information').waitFor();
    await window.hover('signal SIGUSR1', 'anywhere', /no debug information[^]*before work\+\d+/);
    await window.snap('no-debug-information');
  });

  test('a double click starts one session, and Debug again takes its place', async () => {
    await window.open('deferred.sigstep');
    await window.link('Debug').dblclick();
    await window.stoppedAt('nop');
    const first = adapters();
    expect(first).toHaveLength(1);
    await window.page.keyboard.press('F5');
    await window.stoppedAt('str xzr');
    await window.open('deferred.sigstep');
    await window.page.keyboard.press('Control+Home');
    await window.link('Debug').click();
    await window.stoppedAt('nop');
    await eventually(adapters).toHaveLength(1);
    expect(adapters()).not.toEqual(first);
  });

  test('a check goes on through a second click and a Run', async () => {
    const progress = toast(/Checking huge.sigstep.*schedules/);
    await window.open('huge.sigstep');
    await window
      .link(/Check$/)
      .first()
      .dblclick();
    await progress.waitFor();
    await window.link('Run').click();
    await window.lens('This run passes').waitFor();
    await window.snap('run-during-check');
    await progress.getByRole('button', { name: 'Cancel' }).click();
    await window.lens('Incomplete after').waitFor();
    await progress.waitFor({ state: 'detached' });
  });

  test('a long check shows its counts in the Testing view', async () => {
    const counts = async () =>
      /[\d,]+ schedules, [\d,]+ states/.exec(await window.test('huge.sigstep').innerText())?.[0];
    await showTests();
    await window.actOnTest('huge.sigstep', 'Run Test');
    await eventually(counts).toBeDefined();
    const first = await counts();
    await eventually(counts).not.toBe(first);
    await window.snap('counts');
    await window.page.locator('.sidebar [aria-label^="Cancel Test Run"]').first().click();
    await window.testIs('huge.sigstep', 'Skipped');
    await eventually(counts).toBeUndefined();
  });

  test('F5 that is pressed before extensions have started is not lost', async () => {
    const page = await code.newPage();
    onTestFinished(() => page.close());
    // A window's second connection is to its extension host, which is made to wait for the key.
    let connections = 0;
    let release;
    const released = new Promise((resolve) => (release = resolve));
    await page.routeWebSocket(/./, (socket) => {
      const gate = ++connections === 2 ? released : Promise.resolve();
      const server = socket.connectToServer();
      socket.onMessage((message) => void gate.then(() => server.send(message)));
    });
    const early = new Workbench(page);
    await early.load(
      code.urlOf(workspace('early', { 'deferred.sigstep': shipped('examples/fex/arm64/deferred.sigstep') })),
    );
    await page.locator('.explorer-folders-view').getByText('deferred.sigstep').dblclick();
    await page.locator('.editor-instance[data-mode-id="sigstep"] .monaco-editor.focused').waitFor();
    await page.keyboard.press('F5');
    expect(await early.lens('Run').count()).toBe(0);
    release();
    await early.stoppedAt('nop');
  });
}
