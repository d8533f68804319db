import { spawnSync } from 'node:child_process';
import path from 'node:path';
import { expect, test } from 'vitest';
import { ROOT, SIGSTEP } from '../support/command-line';

test('under Electron the first argument after the script is the command', () => {
  const args = ['--require', path.join(__dirname, 'electron.cjs'), SIGSTEP, 'lint', 'examples/fex'];
  expect(spawnSync(process.execPath, args, { cwd: ROOT, encoding: 'utf8' })).toMatchObject({ status: 0, stderr: '' });
});
