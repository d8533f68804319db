import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { lintScenario } from '../../../core/scenario/lint';
import { temporaryFolder } from '../../support/folders';
import { loadFile, memoryFiles } from '../../support/scenario';
import { marked } from './support';

const SOURCE = `#include <stdlib.h>
volatile int depth, stop;
__thread long mine;
char buffer[100];
__attribute__((noipa)) void enter(void) { depth++; }
__attribute__((noipa)) void leave(void) { depth--; }
__attribute__((noipa)) void drop(void) { depth = 0; }

__attribute__((noipa)) void work(void) {
  enter();
  if (stop) abort();
  mine++;
  leave();
}
int main(void) { work(); return 0; }
`;

const folder = temporaryFolder();
const path = `${folder}/test.sigstep`;
const build = (compiler: string, name: string, ...flags: string[]) =>
  execFileSync(compiler, ['-O2', '-o', name, 'case.c', ...flags], { cwd: folder });
const load = (text: string) => loadFile(path, memoryFiles({ [path]: text }));
function lint(text: string): string[] {
  const files = memoryFiles({ [path]: text });
  return marked(lintScenario(path, files), files);
}

beforeAll(() => {
  writeFileSync(`${folder}/case.c`, SOURCE);
  build('aarch64-linux-gnu-gcc', 'arm64', '-g', '-static');
  build('gcc', 'x86-64', '-g');
  writeFileSync(`${folder}/other.c`, '__attribute__((used)) static void work(void) {}');
  build('gcc', 'twins', '-g', 'other.c');
  build('gcc', 'stripped', '-s');
  build('musl-gcc', 'musl', '-static');
});

describe.each(['arm64', 'x86-64'])('%s', (architecture) => {
  test('takes its architecture and names from the program', () => {
    const text = `program "${architecture}" "a b" "\\n"
      signal SIGUSR1 to thread2 at "case.c":12
      signal SIGUSR2 anywhere during abort
      watch depth = depth + mine + stop + u8[&buffer]
      region enter leave`;
    expect(lint(text)).toEqual([]);
    expect(load(text)).toMatchObject({ architecture, code: { kind: 'program', arguments: ['a b', '\n'] } });
  });

  test.each([
    ['signal SIGUSR1 at wrok', 'Did you mean `work`?'],
    ['signal SIGUSR1 at depth', 'is data'],
    ['signal SIGUSR1 at enter+1', 'falls inside the instruction at `enter+0`'],
    ['signal SIGUSR1 at "case.c":8', 'has no code, so this means line 9'],
    ['signal SIGUSR1 at "case.c":99', 'no code at or after line 99'],
    ['always buffer', '100 bytes'],
    ['region enter drop', 'On some path, no `drop` follows this `enter`'],
    ['thread one at main', 'A program starts its own threads'],
    ['use fex', 'either a `program` or assembly'],
    ['sysroot "absent"', 'is not a folder'],
    [`arch ${architecture === 'arm64' ? 'x86-64' : 'arm64'}`, `the program is built for ${architecture}`],
  ])('%s', (line, message) => {
    expect(lint(`program "${architecture}"\n${line}`)).toEqual([expect.stringContaining(message)]);
  });
});

test('musl moves the real-time signals', () => {
  const { signals, constants } = load('program "musl"\nsignal SIGRTMIN at main');
  expect([signals[0].signal, constants.get('SIGRTMIN')]).toEqual([35, 35n]);
});

test.each([
  ['program "stripped"\nsignal SIGUSR1 at work', 'seems to be stripped'],
  ['program "stripped"\nsignal SIGUSR1 at "case.c":12', 'Build it with `-g`'],
  ['program "twins"\nassert 1 at work', `this means only the one in ${folder}/case.c`],
  ['program "case.c"', '«"case.c"»'],
])('%j', (text, message) => {
  expect(lint(text)).toEqual([expect.stringContaining(message)]);
});
