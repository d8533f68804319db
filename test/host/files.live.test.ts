import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { expect, onTestFinished, test } from 'vitest';
import { nodeFiles } from '../../host/node-files';

test('refuses a pipe instead of waiting for its writer', () => {
  const folder = mkdtempSync(`${tmpdir()}/sigstep-`);
  onTestFinished(() => rmSync(folder, { recursive: true }));
  execFileSync('mkfifo', [`${folder}/pipe`]);
  expect(() => nodeFiles().read(`${folder}/pipe`)).toThrow('not an ordinary file');
});
