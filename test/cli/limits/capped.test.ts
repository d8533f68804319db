// The built product, with a small heap and a generous time limit. The timings are in bench/limits.bench.ts.
import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { check, run } from '../../core/check/support';
import { SIGSTEP } from '../../support/command-line';
import { temporaryFolder } from '../../support/folders';
import {
  ENDLESS_OUTPUT,
  CAPPED_HEAP,
  type Excess,
  filesOf,
  INPUT_EXCESSES,
  RUN_EXCESSES,
  scenarioOf,
} from './excesses';

const TIME_LIMIT_MS = 120_000;

/** One line of JSON for each scenario. */
function linesFrom(command: string, excesses: Excess[], heap = CAPPED_HEAP) {
  const names = excesses.map(({ name }) => `${name}.sigstep`);
  const { stdout, stderr, signal } = spawnSync(process.execPath, [heap, SIGSTEP, command, '--json', ...names], {
    cwd: temporaryFolder(filesOf(excesses)),
    encoding: 'utf8',
    maxBuffer: 1 << 28,
    timeout: TIME_LIMIT_MS,
    killSignal: 'SIGKILL',
  });
  expect({ signal, stderr }).toEqual({ signal: null, stderr: '' });
  return names.map((name) => stdout.split('\n').find((line) => line.slice(0, 200).includes(`"file":"${name}"`)) ?? '');
}

test('input past each limit is refused', { timeout: TIME_LIMIT_MS }, () => {
  const lines = linesFrom('lint', INPUT_EXCESSES);
  const missed = INPUT_EXCESSES.filter(({ refusal }, index) => !lines[index].includes(refusal));
  expect(missed.map(({ name }) => name)).toEqual([]);
});

test('an assembly that is refused draws no errors about the labels that it lost', () => {
  const text = scenarioOf('.rept 1 << 40; .endr; later:', 'assert 1 at later');
  const [line] = linesFrom('lint', [{ name: 'refused', text, refusal: '' }]);
  expect(JSON.parse(line).diagnostics).toMatchObject([{ message: expect.stringContaining('200,000 statements') }]);
});

test('a report that is printed in many pieces is whole', () => {
  const text = scenarioOf(
    `mov $1000, %ebx; turn: mov $SYS_write, %eax; mov $1, %edi; mov $words, %esi; mov $23, %edx; syscall
     dec %ebx; jnz turn; xor %eax, %eax; ret; words: .ascii "😀😀😀😀😀\\"\\0\\n"`,
    'event turned at turn',
  );
  const { events, output } = JSON.parse(linesFrom('run', [{ name: 'long', text, refusal: '' }])[0]);
  expect(output).toBe('😀😀😀😀😀"\0\n'.repeat(1000));
  expect(events.filter(({ source }) => source?.file === 'long.sigstep')).toHaveLength(1000);
});

test.each(RUN_EXCESSES)('a run meets its limit: $name', { timeout: TIME_LIMIT_MS }, (excess) => {
  const [line] = linesFrom('run', [excess]);
  expect(line.includes(excess.refusal), line.slice(0, 500)).toBe(true);
});

test('a search that fills the heap stops, and says so', { timeout: TIME_LIMIT_MS }, () => {
  const bomb = RUN_EXCESSES.filter(({ name }) => name === 'a fork bomb');
  expect(linesFrom('check', bomb, '--max-old-space-size=128')[0]).toContain('Memory ran out');
});

test.each([run, check])('%o can be interrupted in the midst of endless output', async (start) => {
  const report = await start(ENDLESS_OUTPUT, { keepGoing: () => false });
  expect(report).toMatchObject({ verdict: 'incomplete', reason: expect.stringContaining('interrupted') });
  expect(report.steps).toBeLessThan(100_000);
});
