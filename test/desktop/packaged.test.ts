import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { packageExtension } from '../../scripts/tools.mjs';
import { LspClient } from '../server/client';
import { Editor } from '../support/debug-client';
import { temporaryFolder } from '../support/folders';
import { unpack } from './unpack.mjs';

/* The packaged programs, as desktop VS Code starts them: its own executable as Node, pipes, and a folder of its choice. */

let extension;
beforeAll(() => {
  extension = unpack(packageExtension(temporaryFolder()), temporaryFolder());
});

const example = (name) => path.join(extension, 'examples/fex', `${name}.sigstep`);

function commandLine(...args) {
  const preload = ['--require', path.join(__dirname, 'electron.cjs')];
  const options = { cwd: path.dirname(process.execPath), env: { ...process.env, ELECTRON_RUN_AS_NODE: '1' } };
  return [process.execPath, [...preload, path.join(extension, 'dist/sigstep.js'), ...args], options];
}

function start(command, Peer) {
  const child = spawn(...commandLine(command));
  onTestFinished(() => void child.kill('SIGKILL'));
  child.stderr.pipe(process.stderr);
  const status = once(child, 'exit').then(([code]) => code);
  return new Peer(child.stdout, child.stdin, status);
}

test.each(['arm64', 'x86-64'])('the adapter stops on the arrival and on the deferred fault, on %s', async (name) => {
  const editor = start('dap', Editor);
  expect((await editor.launch({ scenario: example(`${name}/deferred`) })).description).toMatch(/arrived SIGUSR1/);
  expect(await editor.evaluate('refcount', 'hover')).toMatch(/^1\b/);
  expect((await editor.move('continue')).description).toMatch(/deferred_fault/);
  expect(await editor.evaluate('refcount', 'hover')).toMatch(/^0\b/);
  expect(await editor.close()).toBe(0);
});

test('the language server answers a hover, and finds a mistake', async () => {
  const client = start('lsp', LspClient);
  await client.initialize({ processId: process.pid });
  const text = fs.readFileSync(example('arm64/deferred'), 'utf8');
  const place = client.type('a.sigstep', text.replace('assert refcount', 'assert ref‸count'));
  expect((await client.request('hover', place)).contents.value).toContain('refcount');
  expect(await client.diagnostics('a.sigstep')).toEqual([]);
  client.type('a.sigstep', text.replace('at compile', 'at compiel'));
  expect(await client.diagnostics('a.sigstep')).toMatchObject([{ message: expect.stringContaining('compiel') }]);
});

test('workers check scenarios', () => {
  const scenarios = ['arm64/deferred', 'x86-64/deferred', 'arm64/no-deferral'].map(example);
  const { status, stdout, stderr } = spawnSync(...commandLine('check', '--json', '--workers=2', ...scenarios));
  const reports = `${stdout}`.trim().split('\n');
  expect([status, `${stderr}`]).toEqual([0, '']);
  expect(reports.map((line) => JSON.parse(line).verdict)).toEqual(['pass', 'pass', 'pass']);
});
