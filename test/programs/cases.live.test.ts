import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { checkFile, runFile } from '../../core/check';
import { lintScenario } from '../../core/scenario/lint';
import { nodeFiles, PACKAGE_ROOT } from '../../host/node-files';
import { sigstep } from '../support/command-line';
import { temporaryFolder } from '../support/folders';
import { buildCase, CASES, ptraceHarness } from './cases';

const folder = temporaryFolder();
const files = nodeFiles();
const check = async (path, all = false) => (await checkFile(path, files, { all })).report;
const summary = ({ verdict, reason, failure, diagnostics }) => ({ verdict, reason, kind: failure?.kind, diagnostics });

describe.each(['x86-64', 'arm64'])('%s', (architecture) => {
  describe.each(['-O0', '-O2'])('%s', (level) => {
    test.each(CASES)('$name fails by $kind, and holds when fixed', async ({ name, kind }) => {
      expect(summary(await check(buildCase(folder, name, architecture, level, false)))).toEqual({
        verdict: 'pass',
        kind,
        diagnostics: [],
      });
      expect(summary(await check(buildCase(folder, name, architecture, level, true)))).toEqual({
        verdict: 'pass',
        diagnostics: [],
      });
    });
  });

  test("glibc's cancellation acts inside read, in a dynamic program too", async () => {
    const path = buildCase(folder, 'cancel-after-syscall', architecture, '-O2', false, { linking: '-pie' });
    const { failure, events } = await check(path);
    expect(failure).toMatchObject({ kind: 'exit', message: 'The process exited with status 1' });
    expect(events.find(({ name }) => name === 'delivered')).toMatchObject({ thread: 'thread2', signalNumber: 32 });
    expect(events.find(({ name }) => name === 'arrived').location).toMatch(/read\+/);
    expect((await runFile(path, files, { schedule: failure.schedule })).failure).toEqual(failure);
  });

  test("fault-page.c's own watches and events show its protocol", async () => {
    const { arrivals } = await check(buildCase(folder, 'fault-page', architecture, '-O2', true), true);
    expect(arrivals.map(({ deferred }) => (deferred ? 'd' : '.')).join('')).toMatch(/^\.+d+\.+$/);
  });
});

describe('the real kernel, stepped to each boundary by ptrace', () => {
  const harness = ptraceHarness(folder);
  const builds = CASES.filter(({ name }) => name !== 'cancel-after-syscall').flatMap(({ name }) =>
    // The harness takes quadratic time, and the allocator's window is long, and nearly the same at both levels.
    (name === 'malloc-in-handler' ? ['-O2'] : ['-O0', '-O2']).flatMap((level) =>
      [false, true].map((fixed) => ({ name, level, fixed })),
    ),
  );

  test.each(builds)('fails where the checker says: $name $level, fixed $fixed', async ({ name, level, fixed }) => {
    const path = buildCase(folder, name, 'x86-64', level, fixed, { library: 'musl' });
    const real = new Map();
    const output = execFileSync(harness.path, harness.argumentsFor(path.replace(/\.sigstep$/, '')), {
      encoding: 'utf8',
    });
    for (const [pc, waiting, ending] of output
      .trim()
      .split('\n')
      .map((line) => line.split(' '))) {
      const place = `${pc}${waiting === '1' ? ' waiting' : ''}`;
      real.set(place, real.get(place) || ending !== 'holds');
    }
    const { arrivals } = await check(path, true);
    expect(new Map(arrivals.map(({ pc, blocked, fails }) => [`${pc}${blocked ? ' waiting' : ''}`, fails]))).toEqual(
      real,
    );
  });
});

test('make builds every example, and they are clean and pass', () => {
  const copy = `${folder}/made`;
  fs.cpSync(`${PACKAGE_ROOT}/examples/programs`, copy, { recursive: true });
  execFileSync('make', ['-B', '-C', copy]);
  const { status, reports } = sigstep(['check', copy, '--json']);
  expect([status, reports.length]).toEqual([0, 2 * CASES.length]);
  expect(reports.flatMap(({ file }) => lintScenario(file, files))).toEqual([]);
});
