import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { SIGSTEP } from '../support/command-line';
import { temporaryFolder } from '../support/folders';

const SCENARIO = 'arch arm64\nasm {\nmain: mov x0, #0\n  ret\n}\n';

function checkWithin(gibibytes, count) {
  const files = Array.from({ length: count }, (_, index) => [`${index}.sigstep`, SCENARIO]);
  const command = [process.execPath, SIGSTEP, 'check', '--json', '--workers=1', '.'];
  const { stdout } = spawnSync('prlimit', [`--as=${gibibytes * 2 ** 30}`, ...command], {
    cwd: temporaryFolder(Object.fromEntries(files)),
    encoding: 'utf8',
  });
  return stdout.split('\n', count).map((line) => JSON.parse(line));
}

test("more machines come and go than fit at once in the 1 TiB of Electron's sandbox", () => {
  expect(checkWithin(1024, 300).map(({ verdict }) => verdict)).toEqual(Array(300).fill('pass'));
});

test('too little address space for one machine is told as that', () => {
  expect(checkWithin(4, 1)).toMatchObject([{ verdict: 'incomplete', reason: expect.stringContaining('ulimit -v') }]);
});
