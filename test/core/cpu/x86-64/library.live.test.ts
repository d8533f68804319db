import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Run } from '../../../../core/schedule/run';
import { itemsOf } from '../../../../core/support/log';
import { temporaryFolder } from '../../../support/folders';
import { loadText, memoryFiles } from '../../../support/scenario';

const folder = temporaryFolder();

test.each([
  ['static glibc', 'gcc', '-static'],
  ['dynamic glibc', 'gcc', '-pie'],
  ['musl', 'musl-gcc', '-static'],
])('numbers and strings come out of %s as they do natively', (_, compiler, linking) => {
  const program = join(folder, compiler + linking);
  execFileSync(compiler, ['-O1', '-fno-builtin', linking, '-o', program, join(__dirname, 'library.c'), '-lm']);

  const run = new Run(loadText(`program "${program}"`), memoryFiles());
  while (run.advance(1e6) !== 'ended');

  expect(run.machine.outcome).toMatchObject({ kind: 'finished' });
  const printed = Buffer.concat(itemsOf(run.machine.output).map(({ bytes }) => bytes));
  expect(printed.toString()).toBe(execFileSync(program, { encoding: 'utf8' }));
});
