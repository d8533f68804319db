import fs from 'node:fs';
import path from 'node:path';
import { chromium, type Page } from 'playwright-core';
import { expect } from 'vitest';
import { folderUrl, startCodeServer } from '../../scripts/code-server.mjs';
import { findProgram, ROOT } from '../../scripts/tools.mjs';
import { temporaryFolder } from '../support/folders';

/** Every wait is for a condition. This only bounds it, on a machine that may be busy. */
export const PATIENCE = 60_000;
/** For one try at something that is tried again. */
const ATTEMPT = 5000;
const SCREENSHOTS = path.join(ROOT, '.cache/screenshots');

const SETTINGS = {
  'workbench.colorTheme': 'Default Dark Modern',
  'workbench.tips.enabled': false,
  'workbench.reduceMotion': 'on',
  'workbench.editor.enablePreview': false,
  'workbench.welcomePage.walkthroughs.openOnInstall': false,
  'window.autoDetectColorScheme': true,
  'window.commandCenter': false,
  'breadcrumbs.enabled': false,
  'debug.toolBarLocation': 'docked',
  'editor.minimap.enabled': false,
  'editor.stickyScroll.enabled': false,
  'editor.fontFamily': 'DejaVu Sans Mono, monospace',
  'editor.fontSize': 13,
  'files.autoSave': 'off',
  'security.workspace.trust.startupPrompt': 'never',
  'git.enabled': false,
  'chat.commandCenter.enabled': false,
};

export function launchBrowser() {
  const executablePath = findProgram('chromium') ?? findProgram('chromium-browser') ?? findProgram('google-chrome');
  if (!executablePath) throw new Error('These tests need Chromium on PATH.');
  // prettier-ignore
  const args = [
    '--disable-gpu', '--disable-quic', '--no-first-run', '--disable-background-networking', '--disable-component-update',
    '--disable-sync', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
  ];
  return chromium.launch({ executablePath, args });
}

/** A real VS Code with a fresh profile, into which `vsix` has been installed. */
export async function startVsCode(vsix, { asksForTrust = false } = {}) {
  const profile = temporaryFolder();
  const flags = asksForTrust ? [] : ['--disable-workspace-trust'];
  const server = await startCodeServer({ profile, vsix, password: null, settings: SETTINGS, flags });
  const browser = await launchBrowser();
  return {
    extensions: path.join(profile, 'extensions'),
    newPage: () => browser.newPage({ viewport: { width: 1280, height: 860 }, colorScheme: 'dark' }),
    urlOf: (folder, payload?) => folderUrl(server.address, folder, payload),
    processes: () => processesFrom(profile),
    async stop() {
      await browser.close();
      await server.stop();
    },
  };
}

/** By their ids, the running processes of an extension in this profile, as `sigstep.js lsp`. */
function processesFrom(profile) {
  const found = new Map<string, string>();
  for (const id of fs.readdirSync('/proc').filter((name) => /^\d+$/.test(name))) {
    try {
      const [, script, argument] = fs.readFileSync(`/proc/${id}/cmdline`, 'utf8').split('\0');
      if (script?.startsWith(profile)) found.set(id, `${path.basename(script)} ${argument}`.replace(/ \d+$/, ''));
    } catch {
      // It has ended meanwhile.
    }
  }
  return found;
}

export function eventually(read) {
  return expect.poll(read, { timeout: PATIENCE, interval: 100 });
}

function succeeds(action) {
  return action.then(
    () => true,
    () => false,
  );
}

function appears(locator) {
  return succeeds(locator.waitFor({ timeout: ATTEMPT }));
}

/** One window, as a user works it. */
export class Workbench {
  constructor(readonly page: Page) {
    page.setDefaultTimeout(PATIENCE);
  }

  async load(url) {
    await this.page.goto(url);
    await this.page.locator('.explorer-folders-view .monaco-list-row').first().waitFor();
  }

  /** Types in the list that is open, or that `key` opens, and picks the row with this text. */
  async pick(text, typed = text, key = undefined) {
    const { page } = this;
    const input = page.locator('.quick-input-box input');
    const row = page.locator('.quick-input-list .monaco-list-row', { hasText: text }).first();
    // The list closes when a debugger's stop takes the focus. It is filled once for each change of its input, when a
    // command may not have been enabled yet.
    const hasTyped = (value) => succeeds(input.fill(value, { timeout: ATTEMPT }));
    await eventually(async () => {
      if (key) await page.keyboard.press(key);
      return (await hasTyped(`${typed} `)) && (await hasTyped(typed)) && succeeds(row.click({ timeout: ATTEMPT }));
    }).toBe(true);
  }

  command(title) {
    return this.pick(title, `>${title}`, 'F1');
  }

  /** In a context menu, which ignores a click that comes too soon after it opened. */
  async choose(label) {
    const item = this.page.locator('.monaco-menu').getByText(label);
    await item.hover();
    await this.page.keyboard.press('Enter');
  }

  /** Takes the completion with this text, and leaves a picture of the list. */
  async suggest(text, picture) {
    const row = this.page.locator('.suggest-widget.visible .monaco-list-row', { hasText: text }).first();
    // The list is filled once, when the server that knows this item may not have started.
    await eventually(async () => {
      if (await row.isVisible()) return true;
      for (const key of ['Escape', 'Control+Space']) await this.page.keyboard.press(key);
      return appears(row);
    }).toBe(true);
    await this.snap(picture);
    await row.click();
  }

  async expandScope(name) {
    const scope = this.page.locator(`.debug-variables .monaco-list-row[aria-label="Scope ${name}"]`);
    if ((await scope.getAttribute('aria-expanded')) === 'false') await scope.click();
  }

  async open(name) {
    await this.pick(path.basename(name), name, 'F1');
    // The tab shows before its editor takes keys.
    await this.page.locator(`.editor-instance .monaco-editor.focused[data-uri$="/${path.basename(name)}"]`).waitFor();
  }

  showing(name) {
    return this.page.locator(`.editor-group-container.active .tab.active[data-resource-name="${name}"]`).waitFor();
  }

  line(text) {
    // The editor shows spaces as no-break ones, which `hasText` takes for spaces in a string.
    return this.page.locator('.editor-instance .view-lines > .view-line', { hasText: text }).first();
  }

  lens(text) {
    return this.page.locator('.codelens-decoration').getByText(text);
  }

  /** An editor that comes back shows its old lenses at first, and those do nothing. */
  link(text) {
    return this.lens(text).and(this.page.locator('a'));
  }

  /** Clicks Check above the `signal` line. */
  check() {
    return this.lens(/Check$/)
      .nth(1)
      .and(this.page.locator('a'))
      .click();
  }

  /** The middle of a word in a line of code. */
  async pointAt(lineText, word) {
    return this.line(lineText).evaluate((line, wanted) => {
      let offset = line.textContent.replaceAll('\u00a0', ' ').indexOf(wanted) + Math.floor(wanted.length / 2);
      const walker = document.createTreeWalker(line, NodeFilter.SHOW_TEXT);
      while (walker.nextNode() && offset >= walker.currentNode.length) offset -= walker.currentNode.length;
      const range = new Range();
      range.setStart(walker.currentNode, offset);
      range.setEnd(walker.currentNode, offset + 1);
      const { x, y, width, height } = range.getBoundingClientRect();
      return { x: x + width / 2, y: y + height / 2 };
    }, word);
  }

  /** Rests the mouse on a word until a hover has the text that is wanted. */
  async hover(lineText, word, wanted) {
    const { page } = this;
    const hover = page.locator('.debug-hover-widget:visible, .monaco-hover:visible', { hasText: wanted }).first();
    await eventually(async () => {
      await page.mouse.move(0, 0);
      const { x, y } = await this.pointAt(lineText, word);
      await page.mouse.move(x - 3, y);
      await page.mouse.move(x, y, { steps: 3 });
      return appears(hover);
    }).toBe(true);
    return hover;
  }

  /** A lens that comes or goes between the aim and the click moves the lines, so it looks where the cursor went. */
  clickOn(lineText, word) {
    return eventually(async () => {
      const { x, y } = await this.pointAt(lineText, word);
      await this.page.mouse.click(x, y);
      await this.page.evaluate(() => new Promise(requestAnimationFrame));
      return (await this.beside('.editor-instance .monaco-editor.focused .cursors-layer > .cursor')).at(0)?.text ?? '';
    }).toContain(lineText);
  }

  /** For each element that matches, in order, the text of the line of code that it is level with. */
  beside(selector) {
    return this.page.locator(selector).evaluateAll((elements) =>
      elements
        .map((element) => ({ element, top: element.getBoundingClientRect().top }))
        .sort((a, b) => a.top - b.top)
        .map(({ element, top }) => {
          const lines = [...element.closest('.monaco-editor').querySelectorAll('.view-lines > .view-line')];
          const line = lines.find((each) => Math.abs(each.getBoundingClientRect().top - top) < 4);
          const image = /(\w+)\.svg/.exec(decodeURIComponent(getComputedStyle(element).backgroundImage))?.[1];
          return {
            text:
              line?.textContent
                .replace(/\p{Co}/gu, '')
                .replace(/\s+/g, ' ')
                .trim() ?? '',
            image,
          };
        }),
    );
  }

  /** The race map in view, as `mark: first word of the line`. */
  async marks() {
    const glyphs = await this.beside('.glyph-margin-widgets > [class*="TextEditorDecorationType"]');
    return glyphs.map(({ image, text }) => `${image}: ${text.split(' ')[0]}`);
  }

  stoppedAt(text) {
    const selector = '.view-overlays .debug-top-stack-frame-line';
    return eventually(async () => (await this.beside(selector)).at(0)?.text ?? '').toContain(text);
  }

  rows(view) {
    const rows = this.page.locator(`${view} .monaco-list-row`);
    return rows.evaluateAll((all) => all.map((row) => row.getAttribute('aria-label')).join('\n'));
  }

  variables() {
    return this.rows('.debug-variables');
  }

  stack() {
    return this.rows('.debug-call-stack');
  }

  toolbar(label) {
    return this.page.locator(`.sidebar .title-actions [aria-label^="${label}"]`).click();
  }

  get timeline() {
    return this.page.frameLocator('iframe.webview.ready[src*="webviewView"]').frameLocator('#active-frame');
  }

  /** The step at which the timeline shows the debugger. */
  async cursor() {
    return Number((await this.timeline.locator('text.on-flag').allTextContents()).at(0)?.replaceAll(',', ''));
  }

  async stopDebugging() {
    const debugging = this.page.locator('.activitybar .action-item[role=tab] [aria-label*="active session"]').first();
    if ((await debugging.count()) === 0) return;
    await this.command('Debug: Stop');
    await debugging.waitFor({ state: 'detached' });
  }

  /** A row of the Testing view. */
  test(name) {
    return this.page.locator('.test-explorer .monaco-list-row', { hasText: name }).first();
  }

  async actOnTest(name, action) {
    await this.test(name).hover();
    await this.test(name).locator(`[aria-label^="${action}"]`).click();
  }

  testIs(name, result) {
    return eventually(() => this.test(name).getAttribute('aria-label')).toContain(`(${result})`);
  }

  /** After a test. One that failed leaves a picture. */
  async tidy({ name, result }) {
    if (result?.state === 'fail') await this.snap(`failed-${name}`);
    await this.page.keyboard.press('Escape');
    await this.stopDebugging();
    if (result?.state === 'fail') await this.command('File: Save All Files');
    await this.command('View: Close All Editors');
  }

  /** Leaves `NAME-dark.png` and `NAME-light.png` in `.cache/screenshots`, for people to look at. */
  async photograph(name) {
    for (const [colorScheme, theme] of [
      ['light', 'vs'],
      ['dark', 'vs-dark'],
    ] as const) {
      await this.page.emulateMedia({ colorScheme });
      await this.page.locator(`.monaco-workbench.${theme}`).waitFor();
      await this.snap(`${name}-${colorScheme}`);
    }
  }

  async snap(name) {
    await this.page.screenshot({ path: path.join(SCREENSHOTS, `${name.replace(/[^\w-]+/g, '-')}.png`) });
  }
}
