import { execFileSync } from 'node:child_process';
import { closeSync, openSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { temporaryFolder } from '../../../support/folders';
import { crossTool } from './binutils';
import { CELL_COUNT, comparable, type State } from './state';

/** The state after each case, all run in one qemu process. The default core has ARMv8.1-A and little more. */
export function runInQemu(cases: readonly State[], core = 'neoverse-n1'): State[] {
  const folder = temporaryFolder();
  const [harness, before, after] = ['harness', 'before', 'after'].map((name) => join(folder, name));
  // At an address that no case is likely to hold.
  const options = ['-O1', '-static', '-nostdlib', '-fno-stack-protector', '-Wl,-Ttext-segment=0x35a5a50000'];
  crossTool('gcc', ...options, '-o', harness, join(__dirname, 'harness.c'));
  writeFileSync(before, Buffer.concat(cases.map((state) => new Uint8Array(state.buffer))));
  const files = [openSync(before, 'r'), openSync(after, 'w')];
  try {
    execFileSync('qemu-aarch64', ['-cpu', core, harness], { stdio: [...files, 'pipe'], timeout: 200_000 });
  } finally {
    files.forEach((file) => closeSync(file));
  }
  const cells = new BigUint64Array(new Uint8Array(readFileSync(after)).buffer);
  if (cells.length !== cases.length * CELL_COUNT) throw new Error('The harness did not run every case');
  return cases.map((_, index) => comparable(cells.subarray(index * CELL_COUNT, (index + 1) * CELL_COUNT)));
}
