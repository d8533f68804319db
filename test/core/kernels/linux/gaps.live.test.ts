import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../../../support/folders';
import { runProgram } from './support';

const folder = temporaryFolder();

function build(command: string, source: string) {
  const [compiler, ...flags] = command.split(' ');
  const program = join(folder, command.replace(/\W/g, ''));
  execFileSync(compiler, [...flags, join(__dirname, 'programs', source), '-o', program]);
  return program;
}

test.each([
  ...['gcc', 'aarch64-linux-gnu-gcc', 'musl-gcc', 'g++'].flatMap((compiler) => [compiler, `${compiler} -static`]),
  'gcc -Wl,-rpath,/etc:$ORIGIN',
])('an ordinary program from %s meets no gap', (command) => {
  expect(runProgram(build(command, 'ordinary.c'))).toMatchObject({
    status: 0,
    stdout: '2 processors in 1970\n',
    warnings: [],
  });
});

test("Rust's runtime meets no gap, and its program does by reading the same file", () => {
  const program = build('rustc -O', 'ordinary.rs');
  expect(runProgram(program)).toMatchObject({ status: 0, stdout: '2 numbers\n', warnings: [] });
  expect(runProgram(program, ['/proc/self/maps'])).toMatchObject({
    status: 0,
    warnings: ['the hidden file "/proc/self/maps"'],
  });
});
