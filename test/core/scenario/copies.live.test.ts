import { execFileSync } from 'node:child_process';
import { beforeAll, describe, expect, test } from 'vitest';
import { runFile } from '../../../core/check';
import { lintScenario } from '../../../core/scenario/lint';
import { addressesOf, copiesOfRoutine, missingCopies } from '../../../core/scenario/locate';
import { client } from '../../server/fixture';
import { temporaryFolder } from '../../support/folders';
import { loadFile, memoryFiles } from '../../support/scenario';

const folder = temporaryFolder({
  'a.c': `#include <stdio.h>
#include <stdlib.h>
volatile int total, seven = 7;
void work(int n) {
  if (n > 5)
    total += 100;
  total += n;
}
static inline void gone(void) { total++; }
static inline void sync(void) { total--; }
static __attribute__((noinline)) void scale(int unused, int n) { total *= n; }
__attribute__((noipa)) void alone(int n) { total ^= n; }
void split(int n) {
  if (__builtin_expect(n < 10, 1)) return;
  for (int i = 0; i < 3; i++) fprintf(stderr, "%.0d", i * total * 0);
  fflush(stderr), fflush(stdin), clearerr(stdin), clearerr(stderr);
  fflush(stderr), fflush(stdin), clearerr(stdin), clearerr(stderr);
}
static int plain;
static inline void bump(void) { plain++; }
void (*volatile hooks[])(int) = {work, split};
void other(void);
int main(int count, char **words) {
  work(1);
  hooks[0](1);
  gone(), sync();
  scale(0, seven), scale(0, seven);
  alone(3);
  split(seven + 20), hooks[1](20), hooks[1](1);
  bump(), bump();
  other();
  return plain - 2 + atoi("x" + (count > 5));
}`,
  'b.c': 'extern volatile int total;\nstatic inline void gone(void) { total = 0; }\nvoid other(void) { gone(); }',
  'c.c': 'void other(void) {}',
});
const path = `${folder}/a.sigstep`;
const files = (program, lines) => memoryFiles({ [path]: [`program "${program}"`, ...lines].join('\n') });
const load = (program, ...lines) => loadFile(path, files(program, lines));
const reasons = (program, ...lines) => missingCopies(load(program, ...lines)).map(({ reason }) => reason);
const problems = (program, ...lines) => lintScenario(path, files(program, lines)).map(({ message }) => message);
const run = (program, ...lines) => runFile(path, files(program, lines), {});

beforeAll(() => {
  const build = (name, command) => {
    const [compiler, ...flags] = command.split(' ');
    execFileSync(compiler, [...flags, '-w', '-O2', 'a.c', '-o', name], { cwd: folder });
  };
  build('x86-64', 'gcc -g c.c');
  build('arm64', 'aarch64-linux-gnu-gcc -g -static c.c');
  build('bare-x86-64', 'gcc c.c');
  build('bare-arm64', 'aarch64-linux-gnu-gcc -static c.c');
  build('namesakes', 'gcc -g b.c');
  build('split-dwarf', 'gcc -g -gsplit-dwarf c.c');
});

describe.each([
  ['x86-64', '$edi'],
  ['arm64', '$w0'],
])('%s', (program, argument) => {
  test.each([
    ['assert 1 at "a.c":6', /copy of its function at main\+?\d* \(a\.c:\d+\) has no code for `"a\.c":6`/],
    ['signal SIGUSR1 at alone+0', undefined],
    ['signal SIGUSR1 anywhere during work', undefined],
    ['allow crash in gone', undefined],
    [`assert ${argument} == 3 at alone`, undefined],
    ['assert $sp != 0 && $pc != 0 at work', undefined],
    [`assert ${argument} == 1 at work`, /may hold anything in the inlined copy of `work` at main/],
    [`watch n = ${argument}\nassert n == 0 at scale`, /may hold anything in the clone of `scale` at scale\./],
    ['assert 1 at bump', undefined],
    ['event e at bump', /Several calls of `bump` start at main/],
  ])('what is missing from %j', (line, reason) => {
    expect(reasons(program, line)).toEqual(reason ? [expect.stringMatching(reason)] : []);
  });

  test('a miscounted event spoils failures, and an untried assertion does not', () => {
    const missing = missingCopies(load(program, 'event e at bump', 'assert 1 at "a.c":6'));
    expect(missing.map(({ spoilsFailures }) => spoilsFailures)).toEqual([true, false]);
  });

  test('an offset is into one copy of its function, and that is said', () => {
    const offset = program === 'arm64' ? 4 : 3;
    expect(reasons(program, `assert 1 at work+${offset}`)).toEqual([expect.stringMatching(/there is another at main/)]);
    expect(problems(program, 'assert 1 at gone+4')).toEqual([expect.stringMatching(/exists only as inlined copies/)]);
  });

  test('an assertion reads an argument only where there is one', async () => {
    expect((await run(program, `assert ${argument} == 1 at work`)).failure).toBeUndefined();
    expect((await run(program, `assert ${argument} == 2 at work`)).failure).toMatchObject({ kind: 'assertion' });
  });

  test('an event whose signal cannot be read is neither dropped nor miscounted', async () => {
    const report = await run(program, `event e at work signal ${argument}`, 'expect count(e, 1) == 2');
    expect(report).toMatchObject({ verdict: 'incomplete', reason: expect.stringMatching(/may hold anything/) });
  });

  test("an inlined function hides the C library's of that name", async () => {
    expect((await run(program, 'event e at sync', 'expect count(e) == 1')).verdict).toBe('pass');
  });

  test("the C library's function counts where its header has inlined it", async () => {
    expect((await run(program, 'event e at atoi', 'expect count(e) == 1')).verdict).toBe('pass');
  });

  test('an inlined entry lies in its ranges, and is one of the addresses', () => {
    const { code, allowances } = load(program, 'allow crash in work');
    const modules = [{ image: code.image, bias: 0x10000 }];
    const { entries, inlined } = copiesOfRoutine(modules, allowances[0].routine);
    expect(entries).toEqual([code.image.symbols.find('work').address + 0x10000]);
    expect(inlined.map(({ entry, ranges }) => ranges.some(({ start, end }) => start <= entry && entry < end))).toEqual([
      true,
    ]);
    expect(addressesOf(modules, allowances[0].routine)).toEqual([...entries, inlined[0].entry]);
  });

  test('with no debug information, a function is its symbol, its clones and the calls of its second half', async () => {
    const lines = ['event a at split', 'event b at scale', 'assert 1 at work', 'expect count(a) == 3 && count(b) == 2'];
    expect(load(`bare-${program}`).code.image.symbols.find('split.part.0')).toBeDefined();
    expect(reasons(`bare-${program}`, ...lines)).toEqual([]);
    expect((await run(`bare-${program}`, ...lines)).verdict).toBe('pass');
    expect(problems(`bare-${program}`, 'assert 1 at gone')).toEqual([expect.stringContaining('build with `-g`')]);
  });
});

test('two inlined functions of one name are ambiguous, and each has a line', () => {
  expect(problems('namesakes', 'assert 1 at gone')).toEqual(['`gone` is ambiguous. Write `"b.c":2` or `"a.c":9`']);
  expect(problems('namesakes', 'assert 1 at "b.c":2')).toEqual([]);
});

test('debug information in another file is missed aloud', () => {
  expect(reasons('split-dwarf', 'assert 1 at work', 'assert 1 at "a.c":7')).toEqual(
    Array(2).fill(expect.stringContaining('-gsplit-dwarf')),
  );
});

test('the editor knows a function that is only inlined', async () => {
  const ask = (method, line) => client.request(method, client.type('a.sigstep', `program "${folder}/x86-64"\n${line}`));
  expect(problems('x86-64', 'allow crash in gnoe')).toEqual([expect.stringContaining('Did you mean `gone`?')]);
  expect((await ask('completion', 'allow crash in ‸')).items.map(({ label }) => label)).toContain('gone');
  expect((await ask('hover', 'allow crash in go‸ne')).contents.value).toContain('covers 1 inlined copy');
  expect((await ask('hover', 'allow crash in wo‸rk')).contents.value).toMatch(/code at[^]*also covers 1 inlined copy/);
  expect(await ask('definition', 'allow crash in go‸ne')).toMatchObject([{ range: { start: { line: 8 } } }]);
});
