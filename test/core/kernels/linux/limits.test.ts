import { expect, test } from 'vitest';
import * as limit from '../../../../core/kernels/linux/limits';
import { Caller, SCRATCH } from './caller';

const THREAD_FLAGS = 0x10f00;
const start = () => Caller.idle('x86-64');

test('threads', () => {
  const caller = start();
  expect(caller.untilRefused('clone', THREAD_FLAGS)).toEqual([limit.MAX_THREADS - 1, 'EAGAIN']);
  expect(caller.machine.warnings).toEqual(['clone with more than 1024 threads at once, the limit']);
});

test('processes', () => {
  const caller = start();
  expect(caller.untilRefused('fork')).toEqual([limit.MAX_PROCESSES - 1, 'EAGAIN']);
  expect(caller.machine.warnings).toEqual(['fork with more than 256 processes at once, the limit']);
});

test('queued signals and timers', () => {
  const caller = start();
  caller.call('rt_sigprocmask', 0, new Uint8Array(8).fill(0xff), 0, 8);
  expect(caller.untilRefused('tkill', 100, 40)).toEqual([limit.MAX_QUEUED_SIGNALS, 'EAGAIN']);
  expect(caller.call('timer_create', 0, 0, SCRATCH)).toBe('EAGAIN');
});

test('descriptors', () => {
  const caller = start();
  expect(caller.untilRefused('pipe', SCRATCH)).toEqual([(limit.MAX_DESCRIPTORS - 4) / 2, 'EMFILE']);
  expect(caller.untilRefused('dup', 0)).toEqual([1, 'EMFILE']);
});

test('a pipe', () => {
  const caller = start();
  caller.call('pipe2', SCRATCH, caller.constant('O_NONBLOCK'));
  expect(caller.untilRefused('write', 4, SCRATCH, 4096)).toEqual([limit.PIPE_CAPACITY / 4096, 'EAGAIN']);
});

test('one transfer', () => {
  const caller = start();
  const address = caller.call('mmap', 0, 2 ** 40, 3, 0x4022, -1, 0);
  expect(caller.call('read', caller.call('open', '/dev/zero', 0), address, 2 ** 40)).toBe(limit.MAX_TRANSFER);
  expect(caller.call('mremap', address, 2 ** 40, 2 ** 41, 1)).toBe('ENOMEM');
  expect(caller.machine.warnings).toEqual([
    'read of more than 16 MiB, the limit',
    'mremap of more than 64 GiB of memory',
    'mremap with more than 1024 MiB to move, the limit',
  ]);
});

test('mappings', () => {
  const caller = start();
  let made = 0;
  while (caller.call('mmap', 2 ** 32 + 8192 * made, 4096, 3, 0x32, -1, 0) !== 'ENOMEM') made++;
  expect(caller.machine.current.process.space.mappings()).toHaveLength(limit.MAX_MAPPINGS);
  expect(caller.machine.warnings).toEqual([`mmap with more than ${limit.MAX_MAPPINGS} mappings, the limit`]);
});

test.each([
  ['mmap with MAP_DROPPABLE', [0, 4096, 3, 0x28, -1, 0]],
  ...['munmap', 'mprotect', 'mremap', 'madvise', 'msync', 'mlock'].map((name): [string, bigint[]] => [
    `${name} with a tagged address`,
    [(5n << 56n) + BigInt(SCRATCH), 4096n],
  ]),
])('%s gives a warning', (warning, args) => {
  const caller = Caller.idle('arm64');
  expect(caller.call(warning.split(' ')[0], ...args)).toBe('EINVAL');
  expect(caller.machine.warnings).toEqual([warning]);
});
