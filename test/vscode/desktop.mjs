// npm run test:desktop: downloads desktop VS Code, and runs the extension-host suite in it.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { runTests } from '@vscode/test-electron';
import { installAndBuild, main, ROOT } from '../../scripts/tools.mjs';

const MINUTE = 60_000;

await main(async () => {
  installAndBuild();
  const scratch = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'sigstep-')));
  const workspace = path.join(scratch, 'workspace');
  fs.mkdirSync(workspace);
  setTimeout(() => {
    console.error('The suite did not finish in time.');
    process.exit(1);
  }, 15 * MINUTE).unref();
  try {
    await runTests({
      cachePath: path.join(ROOT, '.cache/vscode'),
      extensionDevelopmentPath: ROOT,
      extensionTestsPath: path.join(import.meta.dirname, 'suite.cjs'),
      launchArgs: [workspace, '--disable-extensions', `--user-data-dir=${path.join(scratch, 'profile')}`],
    });
    const results = JSON.parse(fs.readFileSync(path.join(workspace, 'results.json'), 'utf8'));
    console.log(results);
    if (Object.values(results).some((result) => result !== 'passed')) throw new Error('The suite failed.');
  } finally {
    fs.rmSync(scratch, { recursive: true, force: true });
  }
});
