import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { kernelOn, openProgram } from '../../../../core/architectures/parts';
import { linux } from '../../../../core/kernels/linux';
import { nodeFiles } from '../../../../host/node-files';
import { temporaryFolder } from '../../../support/folders';
import { COMPILERS, type Toolchain } from '../../../support/toolchains';
import { finish, startText } from './support';

const folder = temporaryFolder();

function build(toolchain: Toolchain, name: string, source: string, ...flags: string[]) {
  const path = join(folder, name);
  execFileSync(COMPILERS[toolchain], ['-w', '-xc', '-', '-o', path, ...flags], { input: source });
  return path;
}

test.each([
  ['musl', ['-static'], 35],
  ['musl', ['-static', '-s'], 35],
  ['x86-64', ['-static'], 34],
  ['x86-64', ['-static', '-s'], 34],
  ['arm64', ['-static', '-s'], 34],
] as const)('SIGRTMIN for %s with %j is %d, as its C library says', (toolchain, flags, number) => {
  const path = build(toolchain, 'first', '#include <signal.h>\nint main(void) { return SIGRTMIN; }', ...flags);
  expect(finish(startText(`program "${path}"`)).status).toBe(number);
  expect(linux.signalNames(openProgram(nodeFiles(), path)).parse('SIGRTMIN')).toBe(number);
});

test('a library beside the program loads, and its symbols work in locations', () => {
  build('x86-64', 'libbeside.so', 'int beside(int n) { return n + 1; }', '-shared', '-fPIC');
  const flags = [`-L${folder}`, '-lbeside', '-Wl,-rpath,$ORIGIN'];
  const path = build('x86-64', 'user', 'int main(void) { return beside(6); }', ...flags);
  const { status, events } = finish(startText(`program "${path}"\nevent entered at beside\nevent leaving at exit`));
  expect(status).toBe(7);
  expect(events.map(({ name }) => name)).toEqual(['entered', 'leaving']);
});

test.each(['x86-64', 'arm64'] as const)("the constants are those of %s's headers", (architecture) => {
  const headers =
    'errno fcntl poll sched signal time unistd sys/epoll sys/eventfd sys/mman sys/prctl sys/resource sys/signalfd sys/syscall sys/time sys/wait linux/futex';
  // glibc hides these, or gives its own values.
  const hidden = /^(SIGRT|SIG_(DFL|IGN)|SA_(RESTORER|EXPOSE)|SS_AUTODISARM|O_LARGEFILE|ARCH_|(MIN)?SIGSTKSZ)/;
  const assertions = [...kernelOn(linux, architecture).constants]
    .filter(([name]) => !hidden.test(name))
    .map(([name, value]) => `_Static_assert((unsigned)(${name}) == (unsigned)${value}, "${name}");`);
  const source = ['#define _GNU_SOURCE', ...headers.split(' ').map((name) => `#include <${name}.h>`), ...assertions];
  expect(assertions.length).toBeGreaterThan(900);
  expect(() => build(architecture, 'constants.o', source.join('\n'), '-c')).not.toThrow();
});
