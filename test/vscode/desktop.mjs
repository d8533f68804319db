// npm run test:desktop: downloads desktop VS Code, and runs the extension-host suites in it, on the packaged extension.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { installAndBuild, main, packageExtension, ROOT } from '../../scripts/tools.mjs';

const SUITES = ['test/desktop/suite.cjs', 'test/vscode/suite.cjs'];
const MINUTE = 60_000;

/** On Windows the launcher joins its arguments into a command for the shell, and quotes none. */
const quoted = (file) => (process.platform === 'win32' ? `"${file}"` : file);

await main(async () => {
  installAndBuild();
  // In a fresh clone these have only just been installed.
  const { downloadAndUnzipVSCode, runTests } = await import('@vscode/test-electron');
  const { unpack } = await import('../desktop/unpack.mjs');
  setTimeout(() => {
    console.error('The suites did not finish in time.');
    process.exit(1);
  }, 15 * MINUTE).unref();

  const downloaded = await downloadAndUnzipVSCode({ cachePath: path.join(ROOT, '.cache/vscode') });
  // VS Code 1.110 renamed its binary for macOS. The launcher knows that from its version 3.1, which needs Node 22.
  const vscodeExecutablePath = downloaded.replace(/MacOS\/Electron$/, 'MacOS/Code');
  const scratch = fs.realpathSync.native(fs.mkdtempSync(path.join(os.tmpdir(), 'sigstep-')));
  try {
    const extension = unpack(packageExtension(scratch), scratch);
    for (const [index, suite] of SUITES.entries()) {
      // The profile holds a socket, whose path macOS limits to 103 bytes.
      const [workspace, profile] = [`work ${index}`, `${index}`].map((name) => path.join(scratch, name));
      fs.mkdirSync(workspace);
      // VS Code gives a file the API of the extension that it lies in.
      const copy = path.join(extension, 'suite.cjs');
      fs.copyFileSync(path.join(ROOT, suite), copy);
      await runTests({
        vscodeExecutablePath,
        extensionDevelopmentPath: quoted(extension),
        extensionTestsPath: quoted(copy),
        // A task of an editor inherits this, and VS Code would then start as Node.
        extensionTestsEnv: { ELECTRON_RUN_AS_NODE: undefined },
        launchArgs: [
          quoted(workspace),
          `--user-data-dir=${quoted(profile)}`,
          `--extensions-dir=${quoted(path.join(profile, 'extensions'))}`,
        ],
      });
      const results = JSON.parse(fs.readFileSync(path.join(workspace, 'results.json'), 'utf8'));
      console.log(results);
      if (Object.values(results).some((result) => result !== 'passed')) throw new Error(`${suite} failed.`);
    }
  } finally {
    fs.rmSync(scratch, { recursive: true, force: true, maxRetries: 10 });
  }
});
