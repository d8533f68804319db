import fs from 'node:fs';
import path from 'node:path';
import { ROOT } from '../../scripts/tools.mjs';
import { temporaryFile, writeIn } from '../support/folders';

export const shipped = (name) => fs.readFileSync(path.join(ROOT, name), 'utf8');
export const RACE = shipped('extension/templates/race-x86-64.sigstep');
/** Its check outlasts any test. */
export const HUGE = {
  'huge.sigstep': 'arch arm64\nsignal SIGURG anywhere during main\nasm "huge.s"\nexpect exit 0\n',
  'huge.s': 'main:\n  mov x1, #7\n1:\n  add x2, x2, #1\n  tbz x2, #22, 1b\n  ret\n',
};

/** The name shows in the screenshots. */
export function workspace(name, files) {
  const folder = temporaryFile(name);
  fs.mkdirSync(folder);
  for (const [file, text] of Object.entries(files)) writeIn(folder, file, text);
  return folder;
}
