import { spawnSync } from 'node:child_process';
import { PACKAGE_ROOT } from '../host/node-files';

export const SIGSTEP = `${PACKAGE_ROOT}/dist/sigstep.js`;

export const seconds = (time: number): string => `${time.toFixed(2)} s`;
export const megabytes = (bytes: number): string => `${(bytes / 1e6).toFixed(0)} MB`;

export function row(what: string, figure: string, target: string, meets: boolean): void {
  console.log(`${what.padEnd(60)}${figure.padEnd(44)}${meets ? 'meets' : 'MISSES'} ${target}`);
}

/** The median wall-clock seconds and the peak resident bytes of a whole process, which must end with the `wanted` status. */
export function measureCommand(
  command: string,
  args: string[],
  repeats: number,
  wanted = 0,
): { time: number; memory: number } {
  const runs = Array.from({ length: repeats }, () => {
    const start = performance.now();
    const { status, stdout, stderr, error } = spawnSync('/usr/bin/time', ['-f', '%M', command, ...args], {
      encoding: 'utf8',
    });
    if (status !== wanted) throw error ?? new Error(`${args.join(' ')} exited with ${status}:\n${stdout}${stderr}`);
    return { time: (performance.now() - start) / 1000, memory: Number(stderr.trim().split('\n').at(-1)) * 1024 };
  });
  const times = runs.map(({ time }) => time).sort((a, b) => a - b);
  return { time: times[repeats >> 1], memory: Math.max(...runs.map(({ memory }) => memory)) };
}
