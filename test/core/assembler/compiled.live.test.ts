import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { readElf } from '../../../core/architectures/parts';
import { Run } from '../../../core/schedule/run';
import type { Architecture } from '../../../core/support/architecture';
import { temporaryFolder } from '../../support/folders';
import { filesWith, loadFile, SCENARIO_PATH } from '../../support/scenario';
import { gnuBytes, gnuLink, toolFor } from './gnu';
import { build, flatten, messagesOf, withoutTrailingZeros } from './support';

const SOURCES = ['main', 'support'].map((name) => join(import.meta.dirname, 'c', `${name}.c`));
const SHARED_NAMES = ['optional', 'mix', 'apply', 'numeric', 'memmove', 'result', 'table'];
const EVERYWHERE = ['-O0', '-O0 -g -fno-pie', '-O1 -fno-pie', '-O2', '-O2 -g', '-O3 -g', '-O3 -fno-pie', '-Os -fpie'];
const BUILDS: Record<Architecture, string[]> = {
  'x86-64': [...EVERYWHERE, '-O0 -masm=intel', '-O2 -masm=intel -fno-pie', '-O3 -masm=intel -march=x86-64-v2'],
  // By default gcc calls libgcc for atomics.
  arm64: [...EVERYWHERE.map((flags) => `${flags} -mno-outline-atomics`), '-O2 -march=armv8.1-a'],
};

const compile = (architecture: Architecture, flags: string, source: string) =>
  execFileSync(toolFor(architecture, 'gcc'), [...flags.split(' '), '-S', '-o', '-', source], { encoding: 'utf8' });

/** What the program leaves in `result` on the real processor, or under qemu. */
function referenceResult(architecture: Architecture): bigint {
  const cwd = temporaryFolder();
  const report = 'extern long result; __attribute__((destructor)) void show(void) { __builtin_printf("%ld", result); }';
  writeFileSync(join(cwd, 'show.c'), report);
  execFileSync(toolFor(architecture, 'gcc'), ['-static', '-Dmemmove=own_memmove', ...SOURCES, 'show.c'], { cwd });
  const [command, ...rest] = architecture === 'arm64' ? ['qemu-aarch64', './a.out'] : ['./a.out'];
  return BigInt(execFileSync(command, rest, { cwd, encoding: 'utf8' }));
}

/**
 * Takes away the linker's freedom: it would merge strings, order the offset table its own way, rewrite the accesses to
 * thread-locals that it finds to be in the executable, and turn a call to an absent function into a `nop`.
 * The other file's names get a place, so that each file links alone.
 */
const withoutLinkerChoices = (source: string) =>
  `${source}\n.text\n${SHARED_NAMES.map((name) => `.ifndef ${name}; ${name}: .quad 0; .endif; .balign 16`).join('\n')}`
    .replace(/"aMS?",@progbits,\d+/g, '"a"')
    .replace(/^.*(?:gottpoff|gottprel|GOTPCREL|:got|_GLOBAL_OFFSET_TABLE_|calls@tpoff|tprel_\w+:calls).*$/gm, '\tnop');

describe.each(['x86-64', 'arm64'] as const)('gcc -S for %s', (architecture) => {
  let expected: bigint;
  beforeAll(() => void (expected = referenceResult(architecture)));

  describe.each(BUILDS[architecture])('%s', (flags) => {
    let texts: string[];
    beforeAll(() => void (texts = SOURCES.map((source) => compile(architecture, flags, source))));

    test('runs unedited, with the result of the real thing', () => {
      const scenario = `arch ${architecture}\nasm "main.s"\nasm "support.s"\nexpect result == ${expected}`;
      const files = filesWith(scenario, { 'main.s': texts[0], 'support.s': texts[1] });
      const run = new Run(loadFile(SCENARIO_PATH, files), files);
      for (let turn = 0; turn < 100 && !run.machine.outcome; turn++) run.advance(100_000);
      expect(run.machine.outcome).toMatchObject({ kind: 'finished' });
    });

    test('gives the bytes and the unwind rules of GNU as', () => {
      for (const source of texts.map(withoutLinkerChoices)) {
        const assembly = build(architecture, source);
        expect(messagesOf(assembly)).toEqual([]);
        expect(flatten(assembly)).toBe(withoutTrailingZeros(gnuBytes(architecture, source)));
        const folder = temporaryFolder();
        gnuLink(architecture, source, folder);
        const theirs = readElf('/a.out', readFileSync(join(folder, 'a.out')));
        const rows = ({ unwind }) => assembly.instructions.map(({ address }) => unwind.at(address));
        expect(rows(assembly.image).filter(Boolean).length).toBeGreaterThan(50);
        expect(rows(assembly.image)).toEqual(rows(theirs));
      }
    });
  });
});
