import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { nodeFiles } from '../../host/node-files';
import { temporaryFolder } from '../support/folders';

test('refuses a pipe instead of waiting for its writer', () => {
  const folder = temporaryFolder();
  execFileSync('mkfifo', [`${folder}/pipe`]);
  expect(() => nodeFiles().read(`${folder}/pipe`)).toThrow('not an ordinary file');
});
