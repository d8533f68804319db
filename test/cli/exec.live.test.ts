import path from 'node:path';
import { expect, test } from 'vitest';
import { compile } from '../programs/cases';
import { sigstep } from '../support/command-line';
import { temporaryFolder } from '../support/folders';
import { runNatively } from '../support/toolchains';

function build(child, parent) {
  const folder = temporaryFolder({
    'family.c': `#include <signal.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>
#define SAY(text) write(1, text "\\n", sizeof text)
int main(void) { if (fork() == 0) { ${child}; _exit(9); } ${parent}; }`,
  });
  return compile('x86-64', 'glibc', ['-O1', '-static', path.join(folder, 'family.c')], path.join(folder, 'family'));
}

const LATE = 'usleep(50000); for (volatile int i = 0; i < 100000; i++); SAY("child")';

test.each([
  [LATE, 'return 0'],
  [LATE, 'return 5'],
  [LATE, 'raise(SIGTERM)'],
  ['for (int i = 0; i < 3000; i++) SAY("child")', 'return 0'],
  ['SAY("child"); abort()', 'wait(0); SAY("parent"); return 7'],
  ['*(volatile int *)0 = 1', 'wait(0); SAY("parent"); return 0'],
  [`if (fork()) abort(); ${LATE}`, 'return 0'],
])('exec does as Linux does where a child does %s, and its parent %s', (child, parent) => {
  const program = build(child, parent);
  expect(sigstep(['exec', program])).toMatchObject({ ...runNatively(program), stderr: '' });
});

test.each(['pause()', 'for (;;) sleep(1)', 'for (;;)'])('exec leaves behind a child that does %s', (forEver) => {
  const { status, stdout, stderr } = sigstep(['exec', build(`SAY("child"); ${forEver}`, 'return 4')]);
  expect({ status, stdout, stderr }).toEqual({ status: 4, stdout: 'child\n', stderr: '' });
});
