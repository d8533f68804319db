/*
 * The engine's speed beside qemu-user's and Unicorn's, in instructions for each second of CPU time. Ours includes
 * decoding and compiling, on V8's threads too; the peers' start-up is taken out. Arguments pick rows by name.
 */
import { execFileSync, spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { ARCHITECTURES } from '../core/architectures';
import type { EngineOptions } from '../core/cpu/engine';
import { type Architecture, hex } from '../core/support/architecture';
import { temporaryFolder } from '../test/support/folders';
import {
  buildWorkload,
  loadWorkload,
  SOURCES,
  TOOLS,
  type Workload,
  type WorkloadName,
  WORKLOADS,
} from './emulation/workloads';

/** Millions of instructions: for the compiler and qemu-user, and for the interpreter and Unicorn. */
const LONG = 2000;
const SHORT = 200;

interface Timing {
  readonly seconds: number;
  readonly checksum: bigint;
}

function timeOurs(workload: Workload, options: EngineOptions): Timing & { instructions: number } {
  const { processor, registers, space } = loadWorkload(workload, options);
  const before = process.cpuUsage();
  const { executed, trap } = processor.run(registers, space, Infinity, new Set());
  const { user, system } = process.cpuUsage(before);
  if (trap?.kind !== 'system-call') throw new Error(`${workload.path} raised ${trap?.kind} at ${hex(registers.pc)}`);
  return { seconds: (user + system) / 1e6, checksum: space.readUint(workload.checksum, 8), instructions: executed };
}

function timeCommand(command: readonly string[]): Timing {
  const { stdout, stderr, status } = spawnSync('bash', ['-c', 'TIMEFORMAT="%3U %3S"; time "$@"', '-', ...command]);
  if (status !== 0) throw new Error(`${command.join(' ')} failed: ${stderr}`);
  const [user, system] = String(stderr).replaceAll(',', '.').split(' ').map(Number);
  return { seconds: user + system, checksum: stdout.readBigUInt64LE() };
}

function measure(folder: string, name: WorkloadName, architecture: Architecture): void {
  const [empty, short, long] = [0, SHORT, LONG].map((millions) => buildWorkload(folder, name, architecture, millions));
  const compare = (workload: Workload, options: EngineOptions, peer: (run: Workload) => string[]): number[] => {
    const ours = timeOurs(workload, options);
    const theirs = timeCommand(peer(workload));
    if (ours.checksum !== theirs.checksum) throw new Error(`${workload.path} gives different checksums`);
    const peerSeconds = theirs.seconds - timeCommand(peer(empty)).seconds;
    return [ours.seconds, peerSeconds].map((seconds) => ours.instructions / seconds / 1e6);
  };
  const [compiled, qemu] = compare(long, {}, ({ path }) => [TOOLS[architecture].qemu, path]);
  const [interpreted, unicorn] = compare(short, { compile: false }, ({ path, finish, checksum }) => [
    ...[join(folder, 'unicorn'), path],
    ...[hex(finish), hex(checksum)],
  ]);

  const ratio = (value: number, target?: number): string =>
    value.toFixed(2) + (target === undefined ? '' : ` (${value >= target ? 'meets' : 'MISSES'} ${target})`);
  const isDeferral = name === 'deferral';
  printRow([
    `${name}, ${architecture}`,
    ...[compiled, interpreted, qemu, unicorn].map((speed) => speed.toFixed(0)),
    ratio(compiled / qemu, isDeferral ? 0.25 : 0.15),
    ratio(compiled / unicorn, isDeferral ? 10 : 1),
    ratio(interpreted / unicorn, isDeferral ? 1 : undefined),
  ]);
}

const COLUMN_WIDTHS = [20, 10, 13, 7, 9, 20, 20, 0];

function printRow(cells: readonly string[]): void {
  console.log(cells.map((cell, index) => cell.padEnd(COLUMN_WIDTHS[index])).join(''));
}

const folder = temporaryFolder();
execFileSync('gcc', ['-O2', '-o', join(folder, 'unicorn'), join(SOURCES, 'unicorn.c'), '-lunicorn']);
console.log('Emulation, in millions of instructions a second');
const ratios = ['compiled/qemu', 'compiled/Unicorn', 'interpreted/Unicorn'];
printRow(['', 'compiled', 'interpreted', 'qemu', 'Unicorn', ...ratios]);
for (const name of Object.keys(WORKLOADS) as WorkloadName[]) {
  for (const architecture of ARCHITECTURES) {
    if (process.argv.slice(2).every((word) => word === name || word === architecture))
      measure(folder, name, architecture);
  }
}
