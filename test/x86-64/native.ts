import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Case } from './cases';
import { STATE_SIZE } from './state';

/** The state after each case, on this machine's processor. */
export function runNatively(cases: readonly Case[]): Buffer[] {
  const folder = mkdtempSync(join(tmpdir(), 'sigstep-x86-'));
  try {
    const harness = join(folder, 'harness');
    execFileSync('gcc', ['-O1', '-fno-stack-protector', '-Wl,-z,now', '-o', harness, join(__dirname, 'harness.c')]);
    const input = Buffer.concat(cases.map(({ state }) => state));
    const output = execFileSync(harness, { input, maxBuffer: Infinity });
    if (output.length !== input.length) throw new Error('The harness did not run every case');
    return cases.map((_, index) => output.subarray(index * STATE_SIZE, (index + 1) * STATE_SIZE));
  } finally {
    rmSync(folder, { recursive: true });
  }
}
