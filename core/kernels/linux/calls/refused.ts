import { type ErrnoName, fail } from '../abi/errno';
import { type SystemCalls, takes } from './call';

/* Calls that fail on purpose, as they could on a real machine. They leave a verdict as it is. */

function refuse(errno: ErrnoName, names: string): SystemCalls {
  const refusal = takes([], () => fail(errno));
  return Object.fromEntries(names.split(' ').map((name) => [name, refusal]));
}

export const REFUSED_CALLS: SystemCalls = {
  // C libraries try these, and fall back on older calls.
  ...refuse('ENOSYS', 'clone3 rseq statx faccessat2 openat2 futex_waitv sendfile copy_file_range'),
  // There is no network.
  ...refuse('EAFNOSUPPORT', 'socket'),
  // No file can be changed.
  ...refuse('EROFS', 'mkdir mkdirat rmdir unlink unlinkat rename renameat renameat2 link linkat symlink symlinkat'),
  ...refuse('EROFS', 'mknod mknodat truncate chmod fchmodat chown lchown fchownat utime utimes utimensat'),
  // The guest is not root.
  ...refuse('EPERM', 'mount umount2 chroot pivot_root reboot sethostname setdomainname setgroups'),
  ...refuse('EPERM', 'clock_settime settimeofday init_module finit_module delete_module'),
};
