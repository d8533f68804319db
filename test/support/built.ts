import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll } from 'vitest';

const root = path.join(__dirname, '../..');

/**
 * Builds the product for one test file, and gives the path of its command line. Each file has a build of its own, in
 * a folder that looks like an installed package, so that files can run side by side.
 */
export function builtCommandLine() {
  const folder = path.join(root, '.cache', `built-${process.pid}`);
  beforeAll(() => {
    fs.mkdirSync(folder, { recursive: true });
    fs.symlinkSync(path.join(root, 'library'), path.join(folder, 'library'), 'junction');
    execFileSync(process.execPath, [path.join(root, 'scripts/build.mjs'), path.join(folder, 'dist')]);
  });
  afterAll(() => fs.rmSync(folder, { recursive: true, force: true }));
  return path.join(folder, 'dist/sigstep.js');
}
