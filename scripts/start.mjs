// npm start: from a fresh clone to an example open in VS Code.
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import path from 'node:path';
import { folderUrl, startCodeServer } from './code-server.mjs';
import { findProgram, installAndBuild, main, packageExtension, ROOT, run } from './tools.mjs';

const FOLDER = path.join(ROOT, 'examples');
const EXAMPLE = path.join(FOLDER, 'fex/arm64/deferred.sigstep');

async function serve(vsix) {
  if (process.platform === 'win32') throw new Error('Install VS Code, with `code` on PATH, and run npm start again.');
  console.log('There is no `code` on PATH, so VS Code will run in your browser.');
  if (!findProgram('rg')) console.log('Install ripgrep (`rg`) too, or its search and Testing view will find no files.');
  const interrupted = Promise.race(['SIGINT', 'SIGTERM', 'SIGHUP'].map((signal) => once(process, signal)));
  const password = randomBytes(12).toString('hex');
  const profile = path.join(ROOT, '.cache/profile');
  const { address, stop } = await startCodeServer({ profile, vsix, password, flags: ['--disable-workspace-trust'] });
  console.log(`\n  Open      ${folderUrl(address, FOLDER, { openFile: EXAMPLE })}\n  Password  ${password}\n`);
  console.log('Press F5 there to debug the example, and Ctrl-C here to stop.');
  await interrupted;
  await stop();
}

await main(async () => {
  installAndBuild();
  const vsix = packageExtension();
  if (!findProgram('code')) return serve(vsix);
  run('code', ['--install-extension', vsix, '--force']);
  run('code', ['--new-window', FOLDER, EXAMPLE]);
  console.log('Press F5 in VS Code to debug the example.');
});
