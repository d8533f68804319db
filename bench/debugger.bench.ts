/* The debugger's delays and memory, through the built adapter, and what keeping history costs. */
import { execFileSync, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { join } from 'node:path';
import { ARCHITECTURES } from '../core/architectures';
import { Breakpoints } from '../core/debug/breakpoints/breakpoints';
import { Debugger } from '../core/debug/debugger';
import { loadScenario } from '../core/scenario/load';
import { Run } from '../core/schedule/run';
import type { Architecture } from '../core/support/architecture';
import { finish } from '../core/support/work';
import { nodeFiles, PACKAGE_ROOT } from '../host/node-files';
import { Editor } from '../test/support/debug-client';
import { temporaryFolder, writeIn } from '../test/support/folders';
import { buildWorkload, type WorkloadName } from './emulation/workloads';
import { SIGSTEP } from './measure';

const LONG_RUN = 100e6;
const folder = temporaryFolder();

function report(what: string, value: number, unit: string, target?: { most: number } | { least: number }): void {
  const meets = target && ('most' in target ? value <= target.most : value >= target.least);
  const aim = target && ('most' in target ? `at most ${target.most}` : `at least ${target.least}`);
  const figure = `${value.toFixed(value < 10 ? 2 : 0)} ${unit}`;
  console.log(`${what.padEnd(66)}${figure.padEnd(14)}${target ? `${meets ? 'meets' : 'MISSES'} ${aim}` : ''}`);
}

async function milliseconds(action: () => Promise<unknown>): Promise<number> {
  const started = performance.now();
  await action();
  return performance.now() - started;
}

const median = (values: number[]): number => values.sort((a, b) => a - b)[values.length >> 1];

function peakMegabytes(pid: number): number {
  return Number(/VmHWM:\s*(\d+)/.exec(fs.readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1]) / 1024;
}

async function firstStop(architecture: Architecture): Promise<void> {
  const scenario = join(PACKAGE_ROOT, `examples/fex/${architecture}/deferred.sigstep`);
  const [launches, steps, peaks]: number[][] = [[], [], []];
  for (let round = 0; round < 5; round++) {
    const started = performance.now();
    const editor = Editor.spawn(SIGSTEP);
    await editor.launch({ scenario });
    launches.push(performance.now() - started);
    // With what an editor then asks for, to fill its views.
    const step = (): Promise<unknown> => editor.move('stepIn').then(() => editor.scope('Deferral'));
    for (let count = 0; count < 20; count++) steps.push(await milliseconds(step));
    peaks.push(peakMegabytes(editor.pid));
    await editor.close();
  }
  report(`${architecture}: new process to first stop, median`, median(launches), 'ms', { most: 500 });
  report(`${architecture}: one step and its views, median`, median(steps), 'ms', { most: 20 });
  report(`${architecture}: peak memory`, Math.max(...peaks), 'MB', { most: 200 });
}

/** Regions that each write to another page of 16 MiB, with a deferred signal every 4,096 of them. */
const LONG_SCENARIO = `arch arm64
use fex
asm {
main:
    bl fex_init
    mov x0, #SIGUSR1
    adr x1, on_usr1
    bl fex_sigaction
    adrp x20, pages
    mov x8, #SYS_gettid
    svc #0
    mov x21, x0
again:
    fex_enter
    add x19, x19, #1
    ubfiz x2, x19, #12, #12
    str x19, [x20, x2]
    cbnz x2, 1f
    mov x0, x21
    mov x1, #SIGUSR1
    mov x8, #SYS_tkill
    svc #0
1:  fex_exit
    b again
on_usr1:
    ret
.bss
.balign 4096
pages: .zero 16 << 20
}
`;

async function longRun(name: string, text: string): Promise<void> {
  const editor = Editor.spawn(SIGSTEP);
  await editor.launch({ scenario: writeIn(folder, 'long.sigstep', `${text}limit steps ${LONG_RUN}\n`) }, () =>
    editor.filters('failure'),
  );
  if (editor.step !== LONG_RUN) throw new Error(`The run stopped at step ${editor.step}: ${editor.stop?.text}`);

  const [jumps, steps]: number[][] = [[], []];
  for (let point = 0; point < 40; point++) {
    // Steps of the golden ratio spread the points evenly, and each lies far from the last.
    const step = LONG_RUN - Math.floor(((point * 0.6180339887) % 1) * LONG_RUN);
    jumps.push(await milliseconds(() => editor.move('sigstep/goToStep', { step })));
    for (const granularity of ['instruction', 'line'])
      steps.push(await milliseconds(() => editor.move('stepBack', { granularity })));
  }
  report(`100M steps, ${name}: Step Back, worst of 80`, Math.max(...steps), 'ms', { most: 50 });
  report(`100M steps, ${name}: Step Back, median`, median(steps), 'ms');
  report(`100M steps, ${name}: going to a far step, worst of 40`, Math.max(...jumps), 'ms');
  report(`100M steps, ${name}: peak memory`, peakMegabytes(editor.pid), 'MB', { most: 500 });
  await editor.close();
}

/** Steps for each second of CPU time. */
function speedOf(program: string, drive: (run: Run) => void): number {
  const files = nodeFiles();
  const { scenario, diagnostics } = loadScenario(writeIn(folder, 'program.sigstep', `program "${program}"\n`), files);
  if (!scenario) throw new Error(diagnostics[0].message);
  const run = new Run(scenario, files);
  const before = process.cpuUsage();
  drive(run);
  const { user, system } = process.cpuUsage(before);
  return (run.machine.steps / (user + system)) * 1e6;
}

function withHistory(run: Run): void {
  const breakpoints = new Breakpoints();
  breakpoints.replace('idle', [{ target: { kind: 'function', name: 'finish' } }]);
  const { reason } = finish(new Debugger(run, breakpoints, console.log).begin(false));
  if (reason !== 'breakpoint') throw new Error(`The run stopped for ${reason}`);
}

function historyCost(name: WorkloadName, architecture: Architecture): number {
  const { path } = buildWorkload(folder, name, architecture, 1000);
  const rounds = [0, 1, 2].map(() => [speedOf(path, (run) => run.advanceTo(Infinity)), speedOf(path, withHistory)]);
  const [plain, kept] = [0, 1].map((column) => Math.max(...rounds.map((round) => round[column])));
  report(`${name}, ${architecture}: history and an idle breakpoint / plain run`, kept / plain, '', { least: 0.7 });
  return kept;
}

/** Instructions for each second of CPU time, with gdb's start-up taken out. */
function recordFullSpeed(): number {
  const [empty, short] = [0, 0.1].map((millions) => {
    const { path } = buildWorkload(folder, 'deferral', 'x86-64', millions);
    const commands = [
      'starti',
      'record full',
      'set record full insn-number-max unlimited',
      'tbreak finish',
      'continue',
      'info record',
    ];
    const gdb = ['gdb', '-batch', '-nx', ...commands.flatMap((command) => ['-ex', command]), path];
    const { stdout, stderr } = spawnSync('bash', ['-c', 'TIMEFORMAT="%3U %3S"; time "$@"', '-', ...gdb], {
      encoding: 'utf8',
    });
    const instructions = Number(/Log contains (\d+) instructions/.exec(stdout)?.[1]);
    if (!instructions) throw new Error(`gdb recorded nothing: ${stderr}`);
    const [user, system] = stderr.trim().replaceAll(',', '.').split(/\s/).slice(-2).map(Number);
    return { instructions, seconds: user + system };
  });
  return (short.instructions - empty.instructions) / (short.seconds - empty.seconds);
}

const PARTS: Record<string, () => Promise<void> | void> = {
  async launch() {
    for (const architecture of ARCHITECTURES) await firstStop(architecture);
  },
  async travel() {
    await longRun('one page', LONG_SCENARIO.replace('[x20, x2]', '[x20]'));
    await longRun('16 MiB', LONG_SCENARIO);
  },
  history() {
    historyCost('sorting', 'arm64');
    historyCost('deferral', 'arm64');
    const ratio = historyCost('deferral', 'x86-64') / recordFullSpeed();
    report("deferral, x86-64: with history / gdb's record full", ratio, 'times', { least: 1000 });
  },
};

async function main(): Promise<void> {
  execFileSync(process.execPath, [join(PACKAGE_ROOT, 'scripts/build.mjs')]);
  const wanted = process.argv.slice(2);
  for (const [name, measure] of Object.entries(PARTS))
    if (wanted.length === 0 || wanted.includes(name)) await measure();
}

void main();
