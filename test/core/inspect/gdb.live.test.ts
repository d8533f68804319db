import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import type { StackFrame } from '../../../core/inspect/call-stack';
import { locals } from '../../../core/inspect/variables';
import type { Architecture } from '../../../core/support/architecture';
import { temporaryFile } from '../../support/folders';
import { type Build, compile, compileValues, MATRIX, tool } from './builds';
import { lookUp } from './look-up';
import { framesOf, runTo, startProgram } from './session';

type Leaves = Record<string, string | number | null>;
type Described = { name: string; line?: number; variables?: Leaves };

async function stopsInGdb(architecture: Architecture, program: string): Promise<Described[][]> {
  const socket = temporaryFile();
  // gdb cannot read the signal frames of qemu's default ARM64 processor, which has scalable vectors.
  const [command, ...options] = architecture === 'arm64' ? ['qemu-aarch64', '-cpu', 'cortex-a76'] : ['qemu-x86_64'];
  const qemu = spawn(command, [...options, '-g', socket, program]);
  try {
    await once(qemu, 'spawn');
    await vi.waitUntil(() => existsSync(socket), { timeout: 30_000, interval: 10 });
    const output = tool(
      'gdb-multiarch',
      '-nx',
      '-batch',
      '-ex',
      `target remote ${socket}`,
      '-x',
      '../describe-stops.py',
      program,
    );
    return JSON.parse(/^STOPS (.*)/m.exec(output)![1]);
  } finally {
    qemu.kill('SIGKILL');
  }
}

/** In memory these are yet to be set. */
const UNSET = /^(sum|result|total|thread)$/;
/** These are addresses on the stack, which differ between the two machines. */
const ON_STACK = /^(left|right)$/;

/** In gdb's terms: for each scalar that it lists, ours. Any further variable of ours is listed too. */
function describeFrame(frame: StackFrame, theirs: Leaves = {}): Described {
  if (frame.kind === 'signal') return { name: frame.name };
  // gdb takes it that a callee leaves alone every register that it does not save.
  const trusting = { ...frame, isRecovered: () => true };
  const variables: Leaves = {};
  for (const { path } of locals(frame)) {
    const scalars = Object.keys(theirs).filter((key) => /^\w+/.exec(key)![0] === path);
    if (path && scalars.length === 0) variables[path] = 'not in gdb';
    for (const key of scalars) {
      const { value, integer, address } = lookUp(trusting, key)!;
      // gdb pads a struct with zeros where its pieces end early. This member is never 0.
      if (value === '<optimised out>') variables[key] = key === 'pair.second' && theirs[key] === '0' ? '0' : null;
      else if (ON_STACK.test(key) || (UNSET.test(key) && address)) variables[key] = theirs[key];
      else variables[key] = integer === undefined ? Number(value) : String(integer);
    }
  }
  return { name: frame.name, line: frame.source?.line, variables };
}

async function expectSameStops(build: Build, program: string, count: number) {
  const stops = await stopsInGdb(build.architecture, program);
  expect(stops).toHaveLength(count);
  const run = startProgram(program);
  for (const theirs of stops) {
    runTo(run, 'checkpoint');
    const frames = framesOf(run).filter(({ kind, source }) => kind === 'signal' || source?.file.includes('programs'));
    const ours = frames
      .filter(({ name }) => name !== '_start')
      .map((frame, index) => describeFrame(frame, theirs[index]?.variables));
    expect(ours).toEqual(theirs);
  }
}

test.each<Build>([
  ...MATRIX,
  { architecture: 'x86-64', compiler: 'gcc', flags: '-O1 -gdwarf-4 -fdebug-types-section' },
])('frames and locals are as in gdb: $architecture $compiler $flags', (build) =>
  expectSameStops(build, compileValues(build, temporaryFile()), 5),
);

test.each(['x86-64', 'arm64'] as const)('frames through a signal and glibc are as in gdb: %s', (architecture) => {
  const build: Build = { architecture, compiler: 'gcc', flags: '-O2 -g -static -pthread' };
  return expectSameStops(build, compile(build, temporaryFile(), 'signals.c', 'library.c'), 2);
});
