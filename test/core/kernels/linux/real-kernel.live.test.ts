import { readFileSync } from 'node:fs';
import { release } from 'node:os';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { temporaryFolder } from '../../../support/folders';
import { runProgram } from './support';
import { compile, runNatively, type Toolchain } from '../../../support/toolchains';

const folder = temporaryFolder();

function build(toolchain: Toolchain, program: string, ...flags: string[]) {
  return compile(toolchain, program, join(folder, [program, toolchain, ...flags].join('')), ...flags);
}

function expectSame(path: string, real: ReturnType<typeof runNatively>) {
  const { stdout, status, warnings } = runProgram(path);
  expect(real.stdout).toContain('status');
  // common.h looks there to see that a thread sleeps, and does without it in Sigstep.
  const gaps = warnings.filter((gap) => !/"\/proc\/\d+\/stat"/.test(gap));
  expect({ stdout, status, gaps }).toEqual({ stdout: real.stdout, status: real.status, gaps: [] });
}

// These print the same on any architecture, so the real kernel is the reference for ARM64 too. qemu-user is not one.
describe.each(['signals', 'interruption', 'processes', 'threads', 'files', 'time', 'memory', 'corners', 'capacity'])(
  '%s.c',
  (program) => {
    test('behaves on both architectures as on the real kernel', () => {
      const native = build('x86-64', program, '-static');
      const real = runNatively(native);
      expectSame(native, real);
      expectSame(build('arm64', program, '-static'), real);
    });

    test('behaves with musl as on the real kernel', () => {
      const path = build('musl', program, '-static');
      expectSame(path, runNatively(path));
    });
  },
);

describe('recent.c', () => {
  const recorded = { stdout: readFileSync(join(__dirname, 'programs/recent.txt'), 'utf8'), status: 0 };

  test.each(['x86-64', 'arm64'] as const)('behaves on %s as recorded', (toolchain) => {
    expectSame(build(toolchain, 'recent', '-static'), recorded);
  });

  test('behaves on the real kernel as recorded', ({ skip }) => {
    skip(release().localeCompare('6.13', 'en', { numeric: true }) < 0, `Linux ${release()} is older than the model`);
    expect(runNatively(build('x86-64', 'recent', '-static'))).toEqual(recorded);
  });
});

describe('signal frames and faults', () => {
  test("are the real kernel's on x86-64", () => {
    const path = build('x86-64', 'frames', '-static');
    expectSame(path, runNatively(path));
  });

  test("are qemu-user's on ARM64", () => {
    const path = build('arm64', 'frames', '-static');
    expectSame(path, runNatively('/usr/bin/qemu-aarch64', ['-cpu', 'cortex-a72', path]));
  });
});

// Cancellation makes glibc load its unwinder, and an exec loads everything again.
describe.each(['threads', 'processes'])('%s.c, linked in other ways,', (program) => {
  test.each(['-pie', '-static-pie'])('runs with %s', (flag) => {
    const native = build('x86-64', program, flag);
    const real = runNatively(native);
    expectSame(native, real);
    expectSame(build('arm64', program, flag), real);
  });

  test("runs with musl's loader", () => {
    const path = build('musl', program, '-no-pie');
    expectSame(path, runNatively(path));
  });
});
