import fs from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { packageExtension } from '../../scripts/tools.mjs';
import { temporaryFolder, writeIn } from '../support/folders';
import { PATIENCE, startVsCode } from '../vscode/workbench';
import { unpack } from './unpack.mjs';

const ELECTRON = path.join(__dirname, 'electron.cjs');

/** Has the extension find Electron's versions, and an executable that is Node only when told so. Gives the log of its starts. */
function disguiseHost(extension) {
  const log = writeIn(extension, 'starts.log', '');
  const script = `#!/bin/sh
    [ -n "$ELECTRON_RUN_AS_NODE" ] || exit 1
    echo "\${1##*/} $2" >> '${log}'
    exec '${process.execPath}' --require '${ELECTRON}' "$@"`;
  const executable = writeIn(extension, 'Code Helper (Plugin)', script);
  fs.chmodSync(executable, 0o755);
  const bundle = path.join(extension, 'dist/extension.js');
  const disguise = `require(${JSON.stringify(ELECTRON)}); process.execPath = ${JSON.stringify(executable)};`;
  fs.writeFileSync(bundle, `'use strict'; ${disguise}\n${fs.readFileSync(bundle, 'utf8')}`);
  return log;
}

// VS Code's and the language client's own code start the processes here, so the arguments and environment are theirs.
test('the packaged extension does its main job in an extension host that passes for Electron', async () => {
  const vsix = packageExtension(temporaryFolder());
  const extensionDevelopmentPath = unpack(vsix, temporaryFolder());
  const log = disguiseHost(extensionDevelopmentPath);
  const suite = fs.readFileSync(path.join(__dirname, 'suite.cjs'));
  const extensionTestsPath = writeIn(extensionDevelopmentPath, 'suite.cjs', suite);
  const results = path.join(temporaryFolder(), 'results.json');

  const code = await startVsCode(vsix);
  onTestFinished(() => code.stop());
  const page = await code.newPage();
  await page.goto(code.urlOf(path.dirname(results), { extensionDevelopmentPath, extensionTestsPath }));
  await expect.poll(() => JSON.parse(fs.readFileSync(results, 'utf8')), { timeout: 4 * PATIENCE }).toBeDefined();

  expect(new Set(Object.values(JSON.parse(fs.readFileSync(results, 'utf8'))))).toEqual(new Set(['passed']));
  const starts = fs.readFileSync(log, 'utf8');
  for (const start of ['sigstep.js dap', 'sigstep.js lsp', 'job.js']) expect(starts).toContain(start);
});
