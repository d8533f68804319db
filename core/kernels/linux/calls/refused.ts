import type { Address } from '../../../support/architecture';
import { CLONE } from '../abi/constants';
import { fail } from '../abi/errno';
import { type Call, int, pointer, type Result, type SystemCalls, takes } from './call';
import { fileOf } from './descriptors';

/* Calls that fail and leave no gap: Linux refuses them too, or a C library is only probing and falls back. */

const CLONE_PIDFD = 0x1000;
// prettier-ignore
const ROOT_ONLY = [
  'mount', 'umount2', 'chroot', 'pivot_root', 'reboot', 'sethostname', 'setdomainname', 'setgroups', 'clock_settime',
  'settimeofday', 'init_module', 'finit_module', 'delete_module',
];

/** glibc tries it for a thread and for `posix_spawn`, and then calls `clone`. */
function clone3(call: Call, address: Address): Result {
  const flags = call.read(address, 4).int(0) & (CLONE.VM | CLONE_PIDFD);
  return call.system.fileSystem.executablePath && flags === CLONE.VM ? fail('ENOSYS') : call.missing();
}

/** glibc tries it once as it starts, just after it has set its robust list. */
function rseq(call: Call): Result {
  if (!call.task.robustList || call.process.hasProbedRseq) call.missing();
  call.process.hasProbedRseq = true;
  return fail('ENOSYS');
}

/** Linux sends only from what can seek. */
function sendfile(call: Call, to: number, from: number, offset: Address): Result {
  const [source] = [fileOf(call, from), fileOf(call, to)];
  return source.kind === 'pipe' || source.kind === 'console' ? fail(offset ? 'ESPIPE' : 'EINVAL') : call.missing();
}

/** Linux copies only between regular files. */
function copyFileRange(call: Call, from: number, _offset: Address, to: number): Result {
  const files = [fileOf(call, from), fileOf(call, to)];
  return fail(files.every(({ kind }) => kind === 'regular') ? 'EBADF' : 'EINVAL');
}

export const REFUSED_CALLS: SystemCalls = {
  clone3: takes([pointer], clone3),
  rseq: takes([], rseq),
  sendfile: takes([int, int, pointer], sendfile),
  copy_file_range: takes([int, pointer, int], copyFileRange),
  ...Object.fromEntries(ROOT_ONLY.map((name) => [name, takes([], () => fail('EPERM'))])),
};
