import { describe, expect, test, vi } from 'vitest';
import { openProgram } from '../../../../core/architectures/parts';
import { Struct } from '../../../../core/kernels/linux/abi/struct';
import { bareProgram } from '../../../../core/scenario/bare-program';
import { Run } from '../../../../core/schedule/run';
import { memoryFiles } from '../../../support/memory-files';
import { Caller, SCRATCH, SCRATCH_SIZE } from './caller';
import { tinyElf } from './tiny-elf';

const CONTENTS = {
  'build/program': tinyElf('x86-64'),
  'build/beside.txt': 'text',
  'work/input.txt': 'text',
  'above.txt': 'text',
  'root/lib/libtiny.so': tinyElf('x86-64'),
  'root/opt/settings': 'text',
};

function start() {
  const files = memoryFiles(CONTENTS);
  const program = openProgram(files, '/memory/build/program', { sysroot: '/memory/root', folder: '/memory/work' });
  const caller = new Caller(new Run(bareProgram(program), files).machine);
  const gaps = vi.spyOn(caller.machine.kernel.host, 'unsupported');
  return { caller, gaps: gaps.mock.calls, reads: vi.spyOn(files, 'read').mock.calls };
}

describe('a file', () => {
  test.each([
    'input.txt',
    './beside.txt',
    '../above.txt',
    '/memory/above.txt',
    '/opt/settings',
    '/proc/self/maps',
    '/dev/tty',
    '/bin/sh',
    '/tmp',
  ])('%s is a gap that `allow missing` can name, and is absent to the guest and left unread', (path) => {
    const { caller, gaps, reads } = start();
    const calls = ['open', 'stat', 'access', 'execve', 'chdir'];
    expect(calls.map((name) => caller.call(name, path, 0))).toEqual(calls.map(() => 'ENOENT'));
    expect(gaps).toEqual(calls.map(() => [`the hidden file "${path}"`, path]));
    expect(reads).toEqual([]);
  });

  test.each([
    'absent.txt',
    '/memory/absent',
    '/dev/shm/sigstep-absent',
    '/etc/ld.so.cache',
    '/lib/x86_64-linux-gnu/libc.so.6',
  ])('%s is absent with no gap', (path) => {
    const { caller, gaps } = start();
    expect([caller.call('open', path, 0), gaps]).toEqual(['ENOENT', []]);
  });

  test('beside an assembly scenario is a gap too', () => {
    const caller = Caller.idle('arm64');
    for (const path of ['test.sigstep', 'absent']) caller.call('openat', -100, path, 0);
    expect(caller.machine.warnings).toEqual(['the hidden file "test.sigstep"']);
  });
});

test.each(['socket', 'mkdir', 'unlink', 'rename', 'openat2', 'futex_waitv', 'rseq'])(
  '%s fails as on a kernel without it, and `allow missing` can name it',
  (name) => {
    const { caller, gaps } = start();
    expect([caller.call(name), gaps]).toEqual(['ENOSYS', [[`system call ${name}`, name]]]);
  },
);

test("glibc's probes are no gap, and a program's own use of those calls is", () => {
  const { caller, gaps } = start();
  caller.call('set_robust_list', SCRATCH, 24);
  const clone3 = (flags) => caller.call('clone3', Struct.ofLongs([flags]).bytes, 64);
  expect([caller.call('rseq'), clone3(caller.constant('CLONE_VM')), gaps.length]).toEqual(['ENOSYS', 'ENOSYS', 0]);
  expect([caller.call('rseq'), clone3(0)]).toEqual(['ENOSYS', 'ENOSYS']);
  expect(gaps.map(([, name]) => name)).toEqual(['rseq', 'clone3']);
});

const exclusiveWatch = (caller) =>
  caller.call(
    'epoll_ctl',
    caller.call('epoll_create1', 0),
    1,
    1,
    Struct.ofLongs([caller.constant('EPOLLEXCLUSIVE'), 0]).bytes,
  );
const mapItself = (caller, length) => caller.call('mmap', 0, length, 1, 2, caller.call('open', '/proc/self/exe', 0), 0);
const setFileLimit = (caller, limit) =>
  caller.call('setrlimit', caller.constant('RLIMIT_NOFILE'), Struct.ofLongs([1024, limit]).bytes);

/** Each gap, then something that meets it, and the nearest thing that does not. */
const EDGES = {
  'writing to "log"': [(c) => c.call('creat', 'log'), (c) => c.call('creat', '/dev/null')],
  'writing to "program"': [(c) => c.call('access', 'program', 2), (c) => c.call('access', 'program', 5)],
  'opening the folder "."': [(c) => c.call('open', '.', 0), (c) => c.call('open', '.', 1)],
  'execve with another program': [(c) => c.call('execve', '/lib/libtiny.so'), (c) => c.call('execve', '/dev/null')],
  'kill with the process that started the guest as its target': [
    (c) => c.call('kill', 99, 10),
    (c) => c.call('kill', 1, 10),
  ],
  'setrlimit with a higher hard limit': [(c) => setFileLimit(c, 4096), (c) => setFileLimit(c, -1)],
  'mmap of pages past the end of a file': [(c) => mapItself(c, 8192), (c) => mapItself(c, 4096)],
  'mmap of more than 64 GiB of memory': [
    (c) => c.call('mmap', 0, 2 ** 40, 3, 0x22, -1, 0),
    (c) => c.call('mmap', 0, 2 ** 40, 0, 0x22, -1, 0),
  ],
  'write with a buffer that is partly out of reach': [
    (c) => c.call('write', 1, SCRATCH + SCRATCH_SIZE - 1, 2),
    (c) => c.call('write', 1, SCRATCH + SCRATCH_SIZE, 2),
  ],
  'several EPOLLEXCLUSIVE watches on one file': [exclusiveWatch, exclusiveWatch],
};

test.each(Object.entries(EDGES))('%s is a gap', (gap, [meet, avoid]) => {
  const { caller } = start();
  avoid(caller);
  expect(caller.machine.warnings).toEqual([]);
  meet(caller);
  expect(caller.machine.warnings).toEqual([gap]);
});

test.each([
  [2048, ['the larger signal frame of newer processors, which this alternate stack cannot hold']],
  [8192, []],
])("an x86-64 handler on an alternate stack of %d bytes, where AVX-512's frame takes over 3,000", (size, gaps) => {
  const { caller } = start();
  const { machine } = caller;
  const flags = caller.constant('SA_ONSTACK') | caller.constant('SA_RESTORER');
  caller.call('sigaltstack', Struct.ofLongs([SCRATCH, 0, size]).bytes, 0);
  caller.call('rt_sigaction', 10, Struct.ofLongs([SCRATCH, flags, SCRATCH, 0]).bytes, 0, 8);
  caller.call('kill', 100, 10);
  machine.kernel.step(machine.threads[0]);
  expect([machine.threads[0].registers.pc, machine.warnings]).toEqual([SCRATCH, gaps]);
});
