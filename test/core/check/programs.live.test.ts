import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { checkFile } from '../../../core/check';
import { nodeFiles } from '../../../host/node-files';
import { normalizePath } from '../../../host/paths';
import { temporaryFolder } from '../../support/folders';

async function checkProgram(compiler, source, ...statements) {
  const folder = temporaryFolder({ 'a.c': source, 'a.sigstep': ['program "a"', ...statements].join('\n') });
  const [command, ...flags] = compiler.split(' ');
  execFileSync(command, [...flags, '-g', '-static', 'a.c', '-o', 'a'], { cwd: folder });
  return (await checkFile(normalizePath('a.sigstep', folder), nodeFiles())).report;
}

const JUMPS = `#include <setjmp.h>
#include <signal.h>
#include <unistd.h>
static jmp_buf outer, inner;
static volatile int phase;
static void handler(int signal) { if (phase == FATAL) _exit(1); }
__attribute__((noipa)) void leap(jmp_buf to) { longjmp(to, 1); }
__attribute__((noipa)) void work(void) {
  if (!setjmp(inner)) leap(inner);
  phase = 1;
  leap(outer);
}
__attribute__((noipa)) void middle(void) { work(); phase = 3; }
int main(void) {
  signal(SIGUSR1, handler);
  if (!setjmp(outer)) START();
  phase = 2;
  return 0;
}`;

test.each([
  ['gcc', 'work', 2, 'pass'],
  ['gcc', 'middle', 1, 'fail'],
  ['aarch64-linux-gnu-gcc', 'work', 2, 'pass'],
  ['aarch64-linux-gnu-gcc', 'middle', 2, 'pass'],
  ['aarch64-linux-gnu-gcc', 'work', 1, 'fail'],
])(
  'a longjmp closes a window only if it leaves the call: %s, from %s, phase %i',
  async (gcc, start, fatal, verdict) => {
    const report = await checkProgram(
      `${gcc} -O2 -DSTART=${start} -DFATAL=${fatal}`,
      JUMPS,
      'signal SIGUSR1 anywhere during work',
    );
    expect([report.verdict, report.reason]).toEqual([verdict, undefined]);
  },
);

const UNROLLED = `volatile int round_number, seen;
int main(void) {
  for (int i = 0; i < 3; i++) {
    round_number = i;
    seen = 1;
  }
  return 0;
}`;

test.each(['gcc -O3', 'clang -O0', 'clang -O2'])('the copies of a line are all tried: %s', async (compiler) => {
  const report = await checkProgram(compiler, UNROLLED, 'assert round_number != 2 at "a.c":5');
  expect([report.verdict, report.diagnostics]).toEqual(['fail', []]);
});
