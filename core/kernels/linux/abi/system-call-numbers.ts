import { cached } from '../../../image/lazy';
import { enumerate } from './enumerate';

/** Since Linux 5.1 a new call has the same number everywhere. */
const SHARED = `
  pidfd_send_signal=424 io_uring_setup io_uring_enter io_uring_register open_tree move_mount fsopen fsconfig fsmount
  fspick pidfd_open clone3 close_range openat2 pidfd_getfd faccessat2 process_madvise epoll_pwait2 mount_setattr
  quotactl_fd landlock_create_ruleset landlock_add_rule landlock_restrict_self memfd_secret process_mrelease
  futex_waitv set_mempolicy_home_node`;

type CallNumbers = ReadonlyMap<string, number>;

/** `older` lists an architecture's calls from before that, in order. */
export function numberCalls(older: string): CallNumbers {
  return enumerate(older + SHARED);
}

const names = new WeakMap<CallNumbers, ReadonlyMap<number, string>>();

/** Whether or not the model has the call. */
export function callName(numbers: CallNumbers, number: number): string | undefined {
  return cached(names, numbers, () => new Map(Array.from(numbers, ([name, each]) => [each, name]))).get(number);
}
