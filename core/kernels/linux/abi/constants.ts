import { posixSignalConstants } from '../../common/posix-signals';
import type { LinuxPort } from '../port';
import { ERRNO } from './errno';

/* Each group is named for the prefix that its members have in C. */

export const SA = {
  NOCLDSTOP: 1,
  NOCLDWAIT: 2,
  SIGINFO: 4,
  EXPOSE_TAGBITS: 0x800,
  RESTORER: 0x0400_0000,
  ONSTACK: 0x0800_0000,
  RESTART: 0x1000_0000,
  NODEFER: 0x4000_0000,
  RESETHAND: 0x8000_0000,
};
export const SIG = { DFL: 0n, IGN: 1n, BLOCK: 0, UNBLOCK: 1, SETMASK: 2 };
export const SS = { ONSTACK: 1, DISABLE: 2, AUTODISARM: 0x8000_0000 };
export const SIGEV = { SIGNAL: 0, NONE: 1, THREAD: 2, THREAD_ID: 4 };

export const SI = {
  USER: 0,
  KERNEL: 0x80,
  QUEUE: -1,
  TIMER: -2,
  MESGQ: -3,
  ASYNCIO: -4,
  SIGIO: -5,
  TKILL: -6,
  DETHREAD: -7,
  ASYNCNL: -60,
};
export const SEGV = { MAPERR: 1, ACCERR: 2 };
export const BUS = { ADRALN: 1, ADRERR: 2, OBJERR: 3 };
export const ILL = { ILLOPC: 1, ILLOPN: 2, ILLADR: 3, ILLTRP: 4, PRVOPC: 5, PRVREG: 6, COPROC: 7, BADSTK: 8 };
export const FPE = { INTDIV: 1, INTOVF: 2, FLTDIV: 3, FLTOVF: 4, FLTUND: 5, FLTRES: 6, FLTINV: 7, FLTSUB: 8 };
export const TRAP = { BRKPT: 1, TRACE: 2 };
export const CLD = { EXITED: 1, KILLED: 2, DUMPED: 3, TRAPPED: 4, STOPPED: 5, CONTINUED: 6 };

export const PROT = { NONE: 0, READ: 1, WRITE: 2, EXEC: 4 };
export const MAP = {
  SHARED: 1,
  PRIVATE: 2,
  SHARED_VALIDATE: 3,
  FIXED: 0x10,
  ANONYMOUS: 0x20,
  ANON: 0x20,
  GROWSDOWN: 0x100,
  DENYWRITE: 0x800,
  EXECUTABLE: 0x1000,
  LOCKED: 0x2000,
  NORESERVE: 0x4000,
  POPULATE: 0x8000,
  NONBLOCK: 0x1_0000,
  STACK: 0x2_0000,
  HUGETLB: 0x4_0000,
  FIXED_NOREPLACE: 0x10_0000,
};
export const MREMAP = { MAYMOVE: 1, FIXED: 2, DONTUNMAP: 4 };
export const MS = { ASYNC: 1, INVALIDATE: 2, SYNC: 4 };
export const MCL = { CURRENT: 1, FUTURE: 2, ONFAULT: 4 };
export const MADV = {
  NORMAL: 0,
  RANDOM: 1,
  SEQUENTIAL: 2,
  WILLNEED: 3,
  DONTNEED: 4,
  FREE: 8,
  MERGEABLE: 12,
  UNMERGEABLE: 13,
  HUGEPAGE: 14,
  NOHUGEPAGE: 15,
  DONTDUMP: 16,
  DODUMP: 17,
  COLD: 20,
  PAGEOUT: 21,
};

export const CLONE = {
  VM: 0x100,
  FS: 0x200,
  FILES: 0x400,
  SIGHAND: 0x800,
  VFORK: 0x4000,
  PARENT: 0x8000,
  THREAD: 0x1_0000,
  SYSVSEM: 0x4_0000,
  SETTLS: 0x8_0000,
  PARENT_SETTID: 0x10_0000,
  CHILD_CLEARTID: 0x20_0000,
  DETACHED: 0x40_0000,
  CHILD_SETTID: 0x100_0000,
};
export const W = { NOHANG: 1, UNTRACED: 2, STOPPED: 2, EXITED: 4, CONTINUED: 8, NOWAIT: 0x100_0000 };
export const __W = { NOTHREAD: 0x2000_0000, ALL: 0x4000_0000, CLONE: 0x8000_0000 };
export const P = { ALL: 0, PID: 1, PGID: 2, PIDFD: 3 };

export const FUTEX = {
  WAIT: 0,
  WAKE: 1,
  REQUEUE: 3,
  CMP_REQUEUE: 4,
  WAKE_OP: 5,
  LOCK_PI: 6,
  UNLOCK_PI: 7,
  TRYLOCK_PI: 8,
  WAIT_BITSET: 9,
  WAKE_BITSET: 10,
  WAIT_REQUEUE_PI: 11,
  CMP_REQUEUE_PI: 12,
  LOCK_PI2: 13,
  PRIVATE_FLAG: 128,
  WAIT_PRIVATE: 128,
  WAKE_PRIVATE: 129,
  CLOCK_REALTIME: 256,
  BITSET_MATCH_ANY: 0xffff_ffff,
  TID_MASK: 0x3fff_ffff,
  OWNER_DIED: 0x4000_0000,
  WAITERS: 0x8000_0000,
};

export const O = {
  RDONLY: 0,
  WRONLY: 1,
  RDWR: 2,
  ACCMODE: 3,
  CREAT: 0x40,
  EXCL: 0x80,
  NOCTTY: 0x100,
  TRUNC: 0x200,
  APPEND: 0x400,
  NONBLOCK: 0x800,
  DSYNC: 0x1000,
  ASYNC: 0x2000,
  NOATIME: 0x4_0000,
  CLOEXEC: 0x8_0000,
  SYNC: 0x10_1000,
  PATH: 0x20_0000,
};
export const F = { DUPFD: 0, GETFD: 1, SETFD: 2, GETFL: 3, SETFL: 4, DUPFD_CLOEXEC: 1030, GETPIPE_SZ: 1032 };
export const FD = { CLOEXEC: 1 };
export const AT = { FDCWD: -100, SYMLINK_NOFOLLOW: 0x100, NO_AUTOMOUNT: 0x800, EMPTY_PATH: 0x1000 };
export const SEEK = { SET: 0, CUR: 1, END: 2, DATA: 3, HOLE: 4 };
export const EFD = { SEMAPHORE: 1, NONBLOCK: O.NONBLOCK, CLOEXEC: O.CLOEXEC };
export const SFD = { NONBLOCK: O.NONBLOCK, CLOEXEC: O.CLOEXEC };
export const POLL = {
  IN: 1,
  PRI: 2,
  OUT: 4,
  ERR: 8,
  HUP: 0x10,
  NVAL: 0x20,
  RDNORM: 0x40,
  WRNORM: 0x100,
  WRBAND: 0x200,
  RDHUP: 0x2000,
};
export const EPOLL = {
  IN: POLL.IN,
  OUT: POLL.OUT,
  ERR: POLL.ERR,
  HUP: POLL.HUP,
  RDHUP: POLL.RDHUP,
  EXCLUSIVE: 0x1000_0000,
  WAKEUP: 0x2000_0000,
  ONESHOT: 0x4000_0000,
  ET: 0x8000_0000,
};
export const EPOLL_CTL = { ADD: 1, DEL: 2, MOD: 3 };

export const CLOCK = {
  REALTIME: 0,
  MONOTONIC: 1,
  PROCESS_CPUTIME_ID: 2,
  THREAD_CPUTIME_ID: 3,
  MONOTONIC_RAW: 4,
  REALTIME_COARSE: 5,
  MONOTONIC_COARSE: 6,
  BOOTTIME: 7,
  REALTIME_ALARM: 8,
  BOOTTIME_ALARM: 9,
  TAI: 11,
};
export const TIMER = { ABSTIME: 1 };
export const ITIMER = { REAL: 0, VIRTUAL: 1, PROF: 2 };
export const RLIMIT = {
  CPU: 0,
  FSIZE: 1,
  DATA: 2,
  STACK: 3,
  CORE: 4,
  NPROC: 6,
  NOFILE: 7,
  MEMLOCK: 8,
  AS: 9,
  SIGPENDING: 11,
  NICE: 13,
  RTPRIO: 14,
};
export const PR = { SET_PDEATHSIG: 1, GET_PDEATHSIG: 2, SET_NAME: 15, GET_NAME: 16 };

export const GLIBC_SIGRTMIN = 34;
export const MUSL_SIGRTMIN = 35;

type Group = Readonly<Record<string, number | bigint>>;

const SIGNAL_GROUPS = { SA, SIG, SS, SIGEV, SI, SEGV, BUS, ILL, FPE, TRAP, CLD };
const FILE_GROUPS = { O, F, FD, AT, SEEK, EFD, SFD, EPOLL_CTL };
const OTHER_GROUPS = { PROT, MAP, MREMAP, MS, MCL, MADV, CLONE, P, FUTEX, CLOCK, TIMER, ITIMER, RLIMIT, PR };
/** Their members follow the prefix with no underscore. */
const JOINED_GROUPS = { W, __W, POLL, EPOLL };

/** The constants under their C names. */
export function namedConstants(port: LinuxPort): Map<string, bigint> {
  const constants = new Map<string, bigint>();
  const add = (prefix: string, group: Group): void => {
    for (const [name, value] of Object.entries(group)) constants.set(prefix + name, BigInt(value));
  };
  add('', Object.fromEntries(posixSignalConstants(GLIBC_SIGRTMIN)));
  add('', { ...ERRNO, MINSIGSTKSZ: port.minSignalStack, SIGSTKSZ: port.signalStack });
  add('', { STDIN_FILENO: 0, STDOUT_FILENO: 1, STDERR_FILENO: 2, EPOLL_CLOEXEC: O.CLOEXEC });
  for (const [prefix, group] of Object.entries({ ...SIGNAL_GROUPS, ...FILE_GROUPS, ...OTHER_GROUPS })) {
    add(`${prefix}_`, group);
  }
  for (const [prefix, group] of Object.entries(JOINED_GROUPS)) add(prefix, group);
  add('O_', port.openFlags);
  add('', port.ownConstants ?? {});
  for (const prefix of ['SYS_', '__NR_']) add(prefix, Object.fromEntries(port.callNumbers));
  return constants;
}

/** All the bits that a group of flags names. */
export function allFlags(group: Readonly<Record<string, number>>): number {
  return Object.values(group).reduce((all, flag) => all | flag, 0);
}
