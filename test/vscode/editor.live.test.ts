import fs from 'node:fs';
import path from 'node:path';
import { afterAll, afterEach, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { packageExtension } from '../../scripts/tools.mjs';
import { compile } from '../programs/cases';
import { temporaryFolder, writeIn } from '../support/folders';
import { storm } from '../core/timeline/support';
import { HUGE, RACE, shipped, workspace } from './fixtures';
import { testResults } from './results';
import { eventually, PATIENCE, startVsCode, Workbench } from './workbench';

/* What a user does, in a real VS Code with the packaged extension. One file, so that one VS Code runs at a time. */

let vsix;
beforeAll(() => void (vsix = packageExtension(temporaryFolder())));

const MARKUP = '<img src=x onerror=alert(1)> [a](command:x)';

describe('in a trusted folder', () => {
  let code;
  let folder;
  let window: Workbench;

  beforeAll(async () => {
    folder = workspace('signals', {
      'deferred-arm64.sigstep': shipped('examples/fex/arm64/deferred.sigstep'),
      'deferred-x86-64.sigstep': shipped('examples/fex/x86-64/deferred.sigstep'),
      'transfer.sigstep': RACE,
      'typo.sigstep': RACE.replace('during transfer', 'during transfre'),
      'markup.sigstep': RACE.replace(/title .*/, `title "${MARKUP}"`),
      ...HUGE,
      'blank.sigstep': '',
      'storm.sigstep': storm(33_334),
      'lost-wakeup.sigstep': shipped('examples/programs/lost-wakeup.sigstep'),
      'lost-wakeup.c': shipped('examples/programs/lost-wakeup.c'),
    });
    const program = path.join(folder, 'lost-wakeup');
    compile('x86-64', 'glibc', ['-O0', '-g', '-static', `${program}.c`], program);
    code = await startVsCode(vsix);
    window = new Workbench(await code.newPage());
    await window.load(code.urlOf(folder));
  });
  afterAll(() => code?.stop());

  afterEach(({ task }) => window.tidy(task));

  test.each([
    ['arm64', 'str xzr, [x0]', '[x28, #FEX_FAULT_PAGE]', '[', '#SIGUSR1'],
    ['x86-64', 'movq $0, (%rax)', 'FEX_FAULT_PAGE(%r14)', '(', '$SIGUSR1'],
  ])('F5 walks through a deferred signal on %s', async (architecture, store, operand, bracket, signal) => {
    const { page } = window;
    await window.open(`deferred-${architecture}.sigstep`);
    await window.lens('Debug').waitFor();
    await page.keyboard.press('F5');
    await window.stoppedAt('nop');
    await eventually(() => window.variables()).toMatch(/refcount, value 1/);

    await page.keyboard.press('F5');
    await window.stoppedAt(store);
    await eventually(() => window.variables()).toMatch(
      /refcount, value 0\nfault_page, value --- 0x\w+\nqueue, value \[SIGUSR1\]/,
    );
    await window.stoppedAt(architecture === 'arm64' ? 'x0 = 0x' : 'rax = 0x');
    await window.command('Sigstep: Show Timeline');
    await eventually(() => window.cursor()).toBeGreaterThan(0);
    await window.photograph(`debugging-${architecture}`);
    await window.hover(operand, bracket, /0x7\w+000/);

    await page.locator(`.tab[data-resource-name="deferred-${architecture}.sigstep"]`).click();
    await window.hover(signal, 'SIGUSR1', /deferred/);
    await window.snap(`hover-${architecture}`);

    const topFrame = async () => /^Stack Frame (.*)/.exec(await window.stack())?.[1];
    const stepInto = async (routine) => {
      let frame;
      for (let before; !before?.startsWith(routine); before = frame) {
        if (before) await window.toolbar('Step Into');
        await eventually(async () => (frame = (await topFrame()) ?? before)).not.toBe(before);
      }
    };
    await stepInto('fex_host_handler');
    await window.command('Sigstep: Go to Event');
    await window.pick('handled SIGUSR1');
    await eventually(() => window.stack()).toMatch(/^Stack Frame <signal frame/);
    await window.stoppedAt(architecture === 'arm64' ? 'blr x1' : 'call *%rsi');
    // One click, since this handler is one instruction long and a second would pass it.
    await window.toolbar('Step Into');
    await eventually(topFrame).toMatch(/^on_usr1/);
    await window.stoppedAt('ret');
  });

  test('from the walkthrough to the failing schedule, its timeline, and a mended scenario', async () => {
    const { page, timeline } = window;
    await window.command('Sigstep: Get Started');
    await page.getByRole('button', { name: 'Create the scenario' }).waitFor();
    await window.snap('walkthrough');
    await page.getByRole('button', { name: 'Create the scenario' }).click();
    await window.showing('race.sigstep');
    await window.command('View: Close Editors in Other Groups');
    await window.check();
    // prettier-ignore
    await eventually(() => window.marks()).toEqual([
      'handled: adr', 'handled: ldr', 'handled: sub', 'handled: str', 'fails: adr', 'fails: fex_enter',
      'deferred: ldr', 'deferred: add', 'deferred: str', 'deferred: fex_exit', 'handled: ret',
    ]);
    await window.lens('17 places: 4 fail').waitFor();
    await window.snap('checked');
    await window.command('Notifications: Clear All');
    const hover = await window.hover('adr x1, savings', 'savings', /leads to a failure/);
    expect(await hover.innerText()).toMatch(/u64\[&checking\] is 90[^]*SIGUSR1 lands on main before transfer\+16/);
    await window.photograph('race-hover');
    await page.mouse.move(0, 0);

    await window.lens('Debug this schedule').click();
    await window.stoppedAt('adr x1, savings');
    await eventually(() => window.cursor()).toBeGreaterThan(0);
    const arrival = await window.cursor();
    expect(await timeline.locator('#ending').innerText()).toMatch(/assertion: assert/);
    await window.photograph('race-map');

    const handled = await timeline.locator('path.handling').last().boundingBox();
    await page.mouse.click(handled.x + handled.width / 2, handled.y + handled.height / 2);
    await eventually(() => window.stack()).toMatch(/^Stack Frame <signal frame/);
    await eventually(() => window.cursor()).toBeGreaterThan(arrival);
    await window.snap('timeline-click');
    await timeline.locator('main').focus();
    for (const key of ['Home', 'ArrowRight', 'Enter']) await page.keyboard.press(key);
    await eventually(() => window.cursor()).toBe(arrival);
    await window.stoppedAt('adr x1, savings');
    await window.stopDebugging();

    await window.clickOn('fex_enter', 'fex_enter');
    for (let line = 0; line < 5; line++) await page.keyboard.press('Alt+ArrowUp');
    await window.lens('Edited since the last check').first().waitFor();
    await eventually(async () => [...new Set((await window.marks()).map((mark) => mark.split(':')[0]))]).toEqual([
      'stale',
    ]);
    await timeline.getByText('The scenario has changed since this run began').waitFor();
    await window.snap('stale');
    await window.check();
    await window.lens('17 places: 11 deferred, 6 handled at once').waitFor();
    await eventually(async () => (await window.marks()).join()).toMatch(
      /^handled: fex_enter,(deferred: \w+,){9}handled: ret$/,
    );
    await eventually(() => timeline.locator('#ending').innerText()).toMatch(/^Outcome:/);
  });

  test("the gutter's menu debugs a landing, and a sent signal starts a new future", async () => {
    const { page, timeline } = window;
    await window.open('markup.sigstep');
    await page.locator('.editor-actions [aria-label^="Check Every Schedule"]').click();
    await window.lens('Debug this schedule').waitFor();
    await page.locator('.editor-instance .line-numbers', { hasText: /^17$/ }).click({ button: 'right' });
    await window.choose('Debug a Signal Landing Here');
    await window.stoppedAt('addq $10');
    await eventually(() => timeline.locator('#title').innerText()).toBe(MARKUP);
    expect(await timeline.locator('img').count()).toBe(0);

    await window.toolbar('Send Signal Here');
    await window.pick('SIGWINCH');
    await timeline.locator('text', { hasText: 'SIGWINCH' }).waitFor();
    await window.command('Sigstep: Copy Schedule');
    await page.locator('.statusbar', { hasText: /Copied v1.*SIGWINCH/ }).waitFor();
  });

  test('Run draws 100,000 events, which zoom, and a click starts the debugger there', async () => {
    const { page, timeline } = window;
    await window.open('storm.sigstep');
    await window.lens('Run').click();
    await timeline.getByText('100,002 events in view').waitFor();
    await window.command('Notifications: Clear All');
    await window.snap('storm');
    await timeline.locator('main').focus();
    for (let zoom = 0; zoom < 13; zoom++) await page.keyboard.press('+');
    await timeline.locator('text', { hasText: 'arrived' }).nth(1).click({ force: true });
    await eventually(() => window.cursor()).toBeGreaterThan(100_000);
    await window.stoppedAt('subs x19');
  });

  test('a check that is cancelled marks nothing as safe', async () => {
    const { page } = window;
    await window.open('huge.sigstep');
    await window.check();
    const progress = page.locator('.notification-toast', { hasText: /Checking huge.sigstep.*schedules/ });
    await progress.getByRole('button', { name: 'Cancel' }).click();
    await window.lens('Incomplete after').waitFor();
    await window.showing('huge.s');
    await eventually(() => window.marks()).toEqual(['unknown: mov', 'unknown: add', 'unknown: tbz']);
    await window.snap('cancelled');
  });

  test('a breakpoint in an assembly file holds, and F5 there finds its scenario', async () => {
    await window.open('huge.s');
    await window.command('Sigstep: Clear Race Map');
    await window.clickOn('tbz x2', '1b');
    await window.page.keyboard.press('F9');
    await window.page.keyboard.press('F5');
    await window.stoppedAt('mov x1');
    await window.page.keyboard.press('F5');
    await window.stoppedAt('tbz x2');
    await window.hover('mov x1', 'x1', /0x7/);
    await window.command('Remove All Breakpoints');
  });

  test('an invalid scenario does not launch, and a quick fix mends it', async () => {
    const { page } = window;
    await window.open('typo.sigstep');
    await page.locator('.monaco-editor .squiggly-error').waitFor();
    await page.keyboard.press('F5');
    await page.locator('.monaco-dialog-box', { hasText: /typo.sigstep:6:\d+: error: .*transfre/ }).waitFor();
    await window.snap('invalid');
    await page.getByRole('button', { name: 'Cancel' }).click();
    await window.command('Problems: Focus on Problems View');
    await eventually(() => window.rows('.markers-panel')).toMatch(/transfre.*line 6/);

    await window.clickOn('during transfre', 'transfre');
    await page.keyboard.press('Control+.');
    await page.locator('.action-widget', { hasText: 'Change to transfer' }).waitFor();
    await page.keyboard.press('Enter');
    await window.line('during transfer').waitFor();
    await page.locator('.monaco-editor .squiggly-error').waitFor({ state: 'detached' });
    await window.command('File: Revert File');
  });

  test('F5 on a failing C program shows its source, the stack through the signal frame, and locals', async () => {
    const { page } = window;
    await window.open('lost-wakeup.sigstep');
    await window.check();
    await window.showing('lost-wakeup.c');
    await eventually(() => window.marks()).toContain('fails: while');
    fs.utimesSync(path.join(folder, 'lost-wakeup'), new Date(), new Date());
    await eventually(() => window.marks()).toContain('stale: while');
    await window.command('Notifications: Clear All');
    await window.clickOn('quit = signo', 'quit');
    await page.keyboard.press('F9');
    await window.command('View: Close All Editors');

    await window.open('lost-wakeup.sigstep');
    await page.keyboard.press('F5');
    await window.stoppedAt('while (!quit) pause');
    await page.keyboard.press('F5');
    await window.stoppedAt('quit = signo');
    await eventually(() => window.stack()).toMatch(/on_signal[^]*SIGUSR1[^]*work[^]*main/);
    await window.hover('int signo', 'signo', /10/);
    await window.snap('c-program');
    await window.expandScope('Locals');
    await eventually(() => window.variables()).toContain('signo, value 10');
    await window.command('Remove All Breakpoints');
  });

  test('the Testing view checks scenarios, and debugs the one that fails', async () => {
    const { page } = window;
    // A window's first editor misses the messages of tests that ended before it opened.
    await window.open('transfer.sigstep');
    await window.command('Testing: Focus on Test Explorer View');
    for (const [name, result] of [
      ['deferred-arm64.sigstep', 'Passed'],
      ['typo.sigstep', 'Errored'],
      ['transfer.sigstep', 'Failed'],
    ]) {
      await window.actOnTest(name, 'Run Test');
      await window.testIs(name, result);
    }
    await page.locator('.test-error-content-widget').getByText('assertion: assert').click();
    const button = page.locator('.floating-click-widget', { hasText: 'Debug This Schedule' }).first();
    await button.waitFor();
    await window.photograph('testing');
    await button.click();
    await window.stoppedAt('movq savings');
    await eventually(() => window.cursor()).toBeGreaterThan(0);
    await window.stopDebugging();

    await window.command('Testing: Focus on Test Explorer View');
    await window.actOnTest('transfer.sigstep', 'Debug Test');
    await window.stoppedAt('movq savings');
  });

  test('a snippet gives a whole scenario, which holds', async () => {
    const { page } = window;
    await window.open('blank.sigstep');
    await page.keyboard.type('scenario-x');
    await window.suggest('scenario-x86-64', 'snippets');
    await window.line('use fex').waitFor();
    await page.keyboard.type('Typed over');
    await window.line('title "Typed over"').waitFor();
    await window.line('mov $SIGUSR1, %edi').waitFor();
    await window.command('Sigstep: Check Every Schedule');
    await window.lens('Holds in').waitFor();
  });

  // Last in this window, since from here on F5 goes by the file.
  test('launch.json offers configurations and their properties, and F5 runs the one chosen', async () => {
    const { page } = window;
    const file = writeIn(folder, '.vscode/launch.json', '{\n  "configurations": [\n    \n  ]\n}\n');
    await window.open('.vscode/launch.json');
    for (const key of ['ArrowDown', 'ArrowDown', 'End']) await page.keyboard.press(key);
    await page.keyboard.type('Sigstep');
    await window.suggest('Sigstep: Debug a scenario', 'launch-snippets');
    await window.line('"scenario"').waitFor();
    for (const key of ['Escape', 'End', 'Enter']) await page.keyboard.press(key);
    await page.keyboard.type('stop');
    await window.suggest('stopOnEntry', 'launch-properties');
    await window.line('"stopOnEntry": false').waitFor();
    await page.keyboard.type('true');
    await window.command('File: Save All Files');
    await eventually(() => JSON.parse(fs.readFileSync(file, 'utf8')).configurations).toEqual([
      { type: 'sigstep', request: 'launch', name: 'Debug this scenario', stopOnEntry: true, scenario: '${file}' },
    ]);

    await window.open('transfer.sigstep');
    await page.keyboard.press('F5');
    await eventually(() => window.stack()).toMatch(/^Stack Frame main/);
  });

  test('no process outlives a window that goes during a check and a debug session', async () => {
    const page = await code.newPage();
    onTestFinished(() => page.close());
    const earlier = code.processes();
    const own = () => [...code.processes()].flatMap(([id, program]) => (earlier.has(id) ? [] : program)).sort();
    const other = new Workbench(page);
    await other.load(code.urlOf(workspace('closing', HUGE)));
    await other.open('huge.sigstep');
    await other.check();
    await other.lens('Debug').click();
    await other.stoppedAt('mov x1');
    await eventually(own).toEqual(['job.js', 'sigstep.js dap', 'sigstep.js lsp']);
    await page.goto('about:blank');
    await eventually(own).toEqual([]);
  });

  test('the extension-host suite passes', async () => {
    const empty = workspace('suite', {});
    const installed = fs.readdirSync(code.extensions).find((name) => name.startsWith('sigstep.'));
    const extensionDevelopmentPath = path.join(code.extensions, installed);
    // VS Code gives a file the API of the extension that it lies in.
    const extensionTestsPath = path.join(extensionDevelopmentPath, 'suite.cjs');
    fs.copyFileSync(path.join(__dirname, 'suite.cjs'), extensionTestsPath);
    const page = await code.newPage();
    let hasExited = false;
    await page.exposeFunction('codeAutomationExit', () => (hasExited = true));
    await page.exposeFunction('codeAutomationLog', () => undefined);
    await page.goto(code.urlOf(empty, { extensionDevelopmentPath, extensionTestsPath }));
    await expect.poll(() => hasExited, { timeout: 3 * PATIENCE }).toBe(true);
    await page.close();

    const results = Object.entries(JSON.parse(fs.readFileSync(path.join(empty, 'results.json'), 'utf8')));
    expect(results.length).toBeGreaterThan(0);
    expect(results.filter(([, result]) => result !== 'passed')).toEqual([]);
  });
});

describe('results', () => testResults(() => vsix));

test('in Restricted Mode a scenario can be edited, and is run only once the folder is trusted', async () => {
  const code = await startVsCode(vsix, { asksForTrust: true });
  onTestFinished(() => code.stop());
  const window = new Workbench(await code.newPage());
  const { page } = window;
  const files = {
    'typo.sigstep': RACE.replace('at audit', 'at audti'),
    'unopened.sigstep': shipped('extension/templates/handler-arm64.sigstep'),
  };
  await window.load(code.urlOf(workspace('untrusted', files)));
  await page.locator('.statusbar', { hasText: 'Restricted Mode' }).waitFor();
  await window.open('typo.sigstep');
  await page.locator('.monaco-editor .squiggly-error').waitFor();
  expect(await window.lens(/Check$/).count()).toBe(0);
  expect(await page.locator('.editor-actions .disabled[aria-label^="Check Every Schedule"]').count()).toBe(1);

  await window.command('Workspaces: Manage Workspace Trust');
  await page
    .getByRole('button', { name: /^Trust\b/ })
    .first()
    .click();
  await page.locator('.statusbar').getByText('Restricted Mode').waitFor({ state: 'detached' });
  await window.open('typo.sigstep');
  await page.locator('.glyph-margin-widgets .testing-run-glyph').waitFor();
  await window.command('Test: Run All Tests');
  await eventually(() => window.rows('.test-output-peek-tree')).toMatch(/unopened/);
  await window.snap('run-all');
});
