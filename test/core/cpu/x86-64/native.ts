import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import type { Case } from './cases';
import { temporaryFile } from '../../../support/folders';
import { STATE_SIZE } from './state';

/** The state after each case, on this machine's processor. */
export function runNatively(cases: readonly Case[]): Buffer[] {
  const harness = temporaryFile('harness');
  execFileSync('gcc', ['-O1', '-fno-stack-protector', '-Wl,-z,now', '-o', harness, join(__dirname, 'harness.c')]);
  const input = Buffer.concat(cases.map(({ state }) => state));
  const output = execFileSync(harness, { input, maxBuffer: Infinity });
  if (output.length !== input.length) throw new Error('The harness did not run every case');
  return cases.map((_, index) => output.subarray(index * STATE_SIZE, (index + 1) * STATE_SIZE));
}
