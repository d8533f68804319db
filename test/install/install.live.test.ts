import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { unzipSync } from 'fflate';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { findProgram, MANIFEST, ROOT } from '../../scripts/tools.mjs';
import { temporaryFolder } from '../support/folders';
import { launchBrowser, PATIENCE, Workbench } from '../vscode/workbench';

/* Sigstep as a newcomer gets it. Nothing here uses this checkout's node_modules or dist. */

const scratch = temporaryFolder();
const origin = path.join(scratch, 'origin');
const VSIX = `sigstep-${MANIFEST.version}.vsix`;

/** Without what npm and vitest have added for this checkout. */
const env = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^(VITEST|NODE_ENV|npm_config_local_prefix)/.test(name)),
  ),
  PATH: process.env.PATH.split(path.delimiter)
    .filter((folder) => !folder.includes('node_modules'))
    .join(path.delimiter),
  npm_config_prefer_offline: 'true',
};

function run(cwd, command, args, more = {}) {
  return execFileSync(command, args, { cwd, env: { ...env, ...more }, encoding: 'utf8', stdio: 'pipe' });
}

function freshClone(name) {
  run(scratch, 'git', ['clone', '--quiet', origin, name]);
  return path.join(scratch, name);
}

function lazy(make) {
  let made;
  return () => (made ??= make());
}

/** A clone in which `npm test` was the first command. One test file stands for the rest, which have just been run. */
const testedClone = lazy(() => {
  const folder = freshClone('a clone');
  return { folder, output: run(folder, 'npm', ['test', '--', 'test/core/timeline/record']) };
});

// A repository of the files as they stand, so that edits are tested before they are committed.
beforeAll(() => {
  const names = run(ROOT, 'git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard']).split('\0');
  for (const name of names.filter((each) => each && fs.existsSync(path.join(ROOT, each)))) {
    fs.cpSync(path.join(ROOT, name), path.join(origin, name));
  }
  run(origin, 'git', ['init', '--quiet']);
  run(origin, 'git', ['add', '.']);
  run(origin, 'git', [
    '-c',
    'user.name=test',
    '-c',
    'user.email=test@example.invalid',
    'commit',
    '--quiet',
    '--no-gpg-sign',
    '-m',
    'Test',
  ]);
});

test('npm test passes in a fresh clone, and leaves it unchanged', () => {
  const { folder, output } = testedClone();
  expect(output).toMatch(/Tests +\d+ passed/);
  expect(run(folder, 'git', ['status', '--porcelain'])).toBe('');
});

test.each([
  [
    'the tarball',
    () =>
      path.join(scratch, run(testedClone().folder, 'npm', ['pack', '--silent', '--pack-destination', scratch]).trim()),
  ],
  ['a git URL', () => `git+${pathToFileURL(origin)}`],
])('the command line installs from %s, and runs and checks examples', (name, source) => {
  const project = path.join(scratch, name);
  fs.mkdirSync(project);
  fs.writeFileSync(path.join(project, 'package.json'), '{}');
  run(project, 'npm', ['install', source()]);
  expect(fs.readdirSync(path.join(project, 'node_modules')).filter((each) => each[0] !== '.')).toEqual(['sigstep']);

  const sigstep = (...args) => run(project, path.join(project, 'node_modules/.bin/sigstep'), args);
  for (const architecture of ['arm64', 'x86-64']) {
    const examples = `node_modules/sigstep/examples/fex/${architecture}`;
    expect(sigstep('run', `${examples}/deferred.sigstep`)).toMatch(/deferred_fault[^]*^pass/m);
    const report = JSON.parse(sigstep('check', '--json', '--workers=2', `${examples}/no-deferral.sigstep`));
    expect(report).toMatchObject({ verdict: 'pass', failure: { kind: 'deadlock' } });
  }
});

test('npm start hands desktop VS Code a small .vsix with its notices, and an example', () => {
  const { folder } = testedClone();
  const bin = path.join(scratch, 'bin');
  fs.mkdirSync(bin);
  fs.writeFileSync(path.join(bin, 'code'), '#!/bin/sh\necho "code $*"\n', { mode: 0o755 });
  // As `make` would leave it.
  fs.writeFileSync(path.join(folder, 'examples/programs/lost-wakeup'), '');
  const output = run(folder, 'npm', ['start'], { PATH: `${bin}${path.delimiter}${env.PATH}` });
  expect(output).toContain(`code --install-extension ${folder}/${VSIX}`);
  expect(output).toContain(`${folder}/examples/fex/arm64/deferred.sigstep`);

  const bytes = fs.readFileSync(path.join(folder, VSIX));
  expect(bytes.length).toBeLessThan(10e6);
  const files = unzipSync(bytes);
  const shipped = run(folder, 'git', ['ls-files', 'examples', 'library', 'syntaxes', 'media']).trim().split('\n');
  expect(shipped.filter((name) => !files[`extension/${name}`] && !name.endsWith('.gitignore'))).toEqual([]);
  expect(Object.keys(files).filter((name) => /node_modules|\.ts$|\.node$|lost-wakeup$/.test(name))).toEqual([]);
  const notices = new TextDecoder().decode(files['extension/dist/THIRD-PARTY-NOTICES.txt']);
  for (const name of ['iced-x86', '@alexaltea/capstone-js', 'vscode-languageclient', 'commander']) {
    expect(notices).toMatch(new RegExp(`^${name} \\d.*\\n\\n[^]{0,2000}?copyright`, 'im'));
  }
});

test(
  'npm start in a fresh clone with no desktop VS Code serves the example behind a password',
  async () => {
    // Whatever else lies beside `code` stays on PATH.
    const PATH = env.PATH.split(path.delimiter).map((folder, index) => {
      if (!fs.existsSync(path.join(folder, 'code'))) return folder;
      const copy = fs.mkdtempSync(path.join(scratch, `path-${index}-`));
      for (const name of fs.readdirSync(folder))
        if (name !== 'code') fs.symlinkSync(path.join(folder, name), path.join(copy, name));
      return copy;
    });
    const start = spawn(findProgram('npm'), ['start'], {
      cwd: freshClone('another'),
      env: { ...env, PATH: PATH.join(path.delimiter) },
      detached: true,
    });
    const ended = once(start, 'close');
    const interrupt = () => start.exitCode === null && start.signalCode === null && process.kill(-start.pid, 'SIGINT');
    onTestFinished(() => void interrupt());
    let output = '';
    for (const stream of [start.stdout, start.stderr]) stream.on('data', (data) => (output += data));
    await expect.poll(() => output, { timeout: 4 * PATIENCE }).toMatch(/Press F5|failed/);
    expect(output).toMatch(/Open +http:\/\/127\.0\.0\.1:\d+\//);
    const [, url, password] = /Open +(\S+)\s+Password +(\S+)/.exec(output);

    const browser = await launchBrowser();
    onTestFinished(() => browser.close());
    const window = new Workbench(await browser.newPage());
    const { page } = window;
    await page.goto(url);
    await page.locator('input[type=password]').fill(password);
    await page.keyboard.press('Enter');
    await window.showing('deferred.sigstep');
    await window.lens('Debug').waitFor();
    await page.keyboard.press('F5');
    await window.stoppedAt('nop');

    interrupt();
    await ended;
    await expect(fetch(url)).rejects.toThrow();
  },
  8 * PATIENCE,
);
