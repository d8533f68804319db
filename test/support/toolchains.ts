import { execFileSync, spawnSync } from 'node:child_process';
import { constants } from 'node:os';
import { join } from 'node:path';

export const COMPILERS = { 'x86-64': 'gcc', arm64: 'aarch64-linux-gnu-gcc', musl: 'musl-gcc' };
export type Toolchain = keyof typeof COMPILERS;

export function compile(toolchain: Toolchain, program: string, output: string, ...flags: string[]) {
  const source = join(__dirname, '../core/kernels/linux/programs', `${program}.c`);
  execFileSync(COMPILERS[toolchain], ['-w', '-pthread', source, '-o', output, ...flags, '-lm']);
  return output;
}

/** On the real kernel, with an empty environment as in Sigstep. */
export function runNatively(command: string, args: string[] = []) {
  const { stdout, status, signal, error } = spawnSync(command, args, { encoding: 'utf8', env: {}, timeout: 60_000 });
  if (error) throw error;
  return { stdout, status: signal ? 128 + constants.signals[signal] : status };
}
