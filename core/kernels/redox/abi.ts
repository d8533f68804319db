import { posixSignalConstants, posixSignalNames } from '../common/posix-signals';
import type { SignalNames } from '../kernel';

/** Each `ctl` word serves one group of this many signals: first the standard ones, then the real-time ones. */
export const GROUP_SIZE = 32;
export const FIRST_REAL_TIME = GROUP_SIZE + 1;
export const RING_CAPACITY = 32;
export const INHIBIT_BIT = 1n;
export const REGION_ALIGNMENT = 16;

/* Byte offsets. */
export const SIGENTRY = { USER_HANDLER: 0, EXCP_HANDLER: 8, THREAD_CTL: 16, PROC_CTL: 24, SIZE: 32 } as const;
export const SIGCTL = {
  CTL: 0,
  LOCAL_CTL: 16,
  OLD_IP: 24,
  OLD_SP: 32,
  OLD_REG_A: 40,
  OLD_REG_B: 48,
  OLD_FLAGS: 56,
  Q: 64,
  QHEAD: 576,
  QTAIL: 577,
  /** In the padding. The library counts handlers in progress here, for a debugger. */
  HANDLER_DEPTH: 584,
  SIZE: 592,
} as const;
/** The kernel acts on `PENDING` alone. The library keeps the other two sets here so that a debugger can find them. */
export const PROCCTL = { PENDING: 0, IGNORED: 8, CAUGHT: 16, SIZE: 32 } as const;
export const RTSIG = { SIGNO: 0, SIGVAL: 8, SIZE: 16 } as const;

/** Bits of `ctl[0]` that SIGKILL and SIGSTOP have no use for. Each says that a signal's action is to stop. */
export const IS_STOP_BIT = { SIGTSTP: 40, SIGTTIN: 8, SIGTTOU: 50 } as const;

export const ERRNO = { ESRCH: 3, EINTR: 4, E2BIG: 7, ECHILD: 10, EAGAIN: 11, EFAULT: 14, EINVAL: 22, ENOSYS: 38 };

/** Numbered from 1. */
export const CALL_NAMES = [
  'sighandler',
  'kill',
  'sigqueue',
  'thread_kill',
  'thread_sigqueue',
  'pause',
  'getpid',
  'gettid',
  'yield',
  'futex_wait',
  'futex_wake',
  'spawn',
  'fork',
  'exec',
  'waitpid',
  'exit',
  'terminate',
] as const;
export type CallName = (typeof CALL_NAMES)[number];

export const WUNTRACED = 2;

/** Ends a system call with an error. Not an `Error`, since a guest may well ask for one in a loop. */
export class RedoxRefusal {
  constructor(readonly code: keyof typeof ERRNO) {}
}

const POSIX_NAMES = posixSignalNames(FIRST_REAL_TIME);

export const SIGNAL_NAMES: SignalNames = {
  ...POSIX_NAMES,
  all: POSIX_NAMES.all.map((signal) =>
    signal.number === GROUP_SIZE ? { ...signal, meaning: 'The last signal of the standard group; unused' } : signal,
  ),
};

function prefixed(prefix: string, values: Readonly<Record<string, number>>): [string, number][] {
  return Object.entries(values).map(([name, value]) => [prefix + name, value]);
}

export const CONSTANTS: ReadonlyMap<string, bigint> = new Map(
  [
    ...posixSignalConstants(FIRST_REAL_TIME),
    ...CALL_NAMES.map((name, index) => [`SYS_${name}`, index + 1] as const),
    ...prefixed('SIGENTRY_', SIGENTRY),
    ...prefixed('SIGCTL_', SIGCTL),
    ...prefixed('PROCCTL_', PROCCTL),
    ...prefixed('RTSIG_', RTSIG),
    ...prefixed('IS_STOP_BIT_', IS_STOP_BIT),
    ...prefixed('', { ...ERRNO, WUNTRACED, SIGCTL_Q_CAPACITY: RING_CAPACITY }),
    ['LOCAL_CTL_INHIBIT_DELIVERY_BIT', INHIBIT_BIT] as const,
  ].map(([name, value]) => [name, BigInt(value)]),
);
