import type { Address, AddressRange } from '../../support/architecture';
import type { SignalSet } from '../common/signal-set';
import type { SignalInfo } from './abi/signal-info';

/*
 * All that the kernel remembers, as plain data. What is `readonly` all the way down is frozen, so that snapshots
 * share it. Times are nanoseconds from now, never dates, so that a state can recur as time passes.
 */

export interface LinuxState {
  /** Live threads, and each process's first thread for as long as the process lives, by the machine's ids. */
  tasks: Task[];
  /** Those that are alive or not yet waited for. */
  processes: TaskGroup[];
  /** Open file descriptions and pipes go by their places here. */
  files: (OpenFile | undefined)[];
  pipes: (PipeBuffer | undefined)[];
  /** In order of arrival. */
  futexWaiters: FutexWaiter[];
  /** Process-directed signals whose threads will be chosen as the kernel returns to the machine. */
  unrouted: { pid: number; signal: number }[];
  /** Time since boot. It starts when the guest first looks, since until then it makes no difference. */
  uptime: bigint | undefined;
  /** The signals that the first thread had blocked and pending when its process ended, for `expect` lines. */
  lastSignals?: { readonly mask: SignalSet; readonly pending: SignalSet };
  /** How much of the random stream has been handed out. */
  randomPosition: number;
}

/** A thread. */
export interface Task {
  /** The machine's id for it. */
  thread: number;
  tid: number;
  pid: number;
  exited: boolean;
  mask: SignalSet;
  /** The mask to go back to after a call that swaps it, such as `sigsuspend`. */
  savedMask: SignalSet | undefined;
  pending: SignalQueue;
  /** `TIF_SIGPENDING`: it will look for a signal before it runs any user code. No other thread takes a signal. */
  signalled: boolean;
  alternateStack: AlternateStack | undefined;
  /** The `ss_flags` last set, which frames show as they were given. */
  alternateStackFlags: number;
  sleep: Sleep | undefined;
  /** A call that a signal has cut short. Whether it restarts depends on the handler, which is not yet known. */
  interrupted: Sleep | undefined;
  /** What `restart_syscall` goes on with. */
  restartBlock: Sleep | undefined;
  /** Every later signal frame reports it, as on Linux. */
  lastFault: FaultRecord | undefined;
  /** For the views alone; outermost first. */
  handlers: readonly HandlerRecord[];
  clearChildTid: Address;
  robustList: Address;
  /** Its affinity, which it can read back. Every interleaving is tried whatever it is. */
  processors: number;
  /** Like `uptime`, it starts when it is first read. */
  processorTime: bigint | undefined;
  /** How long it has spent reading clocks since it last made another call or took a signal. */
  pollingTime: bigint;
  /** What its process gets when the parent ends; 0 for none. */
  parentDeathSignal: number;
  name: string;
}

/** A process. */
export interface TaskGroup {
  pid: number;
  parent: number;
  group: number;
  session: number;
  /** It runs as a thread of another process of the machine, whose memory it shares until it execs. */
  borrowsMemory: boolean;
  hasExeced: boolean;
  /** What its parent gets when it ends; 0 for none. A parent that has execed since gets `SIGCHLD` instead. */
  exitSignal: number;
  parentHasExeced: boolean;
  /** The parent's thread whose end sends the parent-death signals. */
  parentThread: number;
  /** By signal number, from 1 at index 0. */
  actions: readonly SignalAction[];
  pending: SignalQueue;
  /** A fatal signal has been sent, so that none of its threads runs another instruction. */
  doomedBy: SignalInfo | undefined;
  stopped: boolean;
  /** The change that `wait` has yet to report, as `si_code` and `si_status`. */
  report: { readonly code: number; readonly status: number } | undefined;
  ended: boolean;
  descriptors: readonly (Descriptor | undefined)[];
  timers: ProcessTimer[];
  /** Like `uptime`, it starts when it is first read. */
  processorTime: bigint | undefined;
  heap: { readonly start: Address; readonly end: Address };
  /** In address order. */
  lockedRanges: readonly AddressRange[];
  /** `MCL_FUTURE`. */
  locksNewMappings: boolean;
  /** Where ARM64 handlers return to when their action names no restorer. */
  trampoline: Address;
  /** The `membarrier` commands that it has registered for. */
  barriers: number;
  /** Its C library has asked for `rseq`, so the next to ask is the program itself. */
  hasProbedRseq?: boolean;
  directory: string;
  fileModeMask: number;
  /** By resource number. */
  resourceLimits: readonly ResourceLimit[];
}

export interface ResourceLimit {
  readonly soft: bigint;
  readonly hard: bigint;
}

export interface SignalAction {
  readonly handler: bigint;
  readonly flags: number;
  readonly restorer: bigint;
  readonly mask: SignalSet;
}

/** By signal number, and then in order of arrival. */
export type SignalQueue = readonly SignalInfo[];

export interface AlternateStack {
  readonly base: bigint;
  readonly size: bigint;
}

export interface FaultRecord {
  /** x86-64's trap number. */
  readonly trap: number;
  /** x86-64's error code, or ARM64's exception syndrome. */
  readonly code: number;
  readonly address: bigint;
}

export interface HandlerRecord {
  readonly signal: number;
  /** The stack pointer as the handler returns to the restorer. */
  readonly returnStack: Address;
  readonly restorer: Address;
  /** The low end of the alternate stack, if the frame lies on it. */
  readonly alternateBase: Address | undefined;
}

/** What ends a sleep, besides a signal or a timeout. */
export type Wait =
  | { readonly kind: 'nothing' }
  | { readonly kind: 'signals'; readonly set: SignalSet }
  | { readonly kind: 'futex'; readonly woken: boolean }
  /** The files stay open while the sleep lasts, whatever happens to their descriptors. */
  | { readonly kind: 'files'; readonly watches: readonly FileWatch[] }
  | { readonly kind: 'child'; readonly filter: ChildFilter }
  /** Only a fatal signal cuts this one short. */
  | { readonly kind: 'vfork'; readonly child: number };

/** What a pipe, or one direction of a socket pair, holds. It is frozen. */
export interface PipeBuffer {
  readonly bytes: Uint8Array;
  /** Linux keeps the bytes in pieces, and counts those against the capacity. These are their sizes as written. */
  readonly pieces: readonly number[];
  /** How much of the first piece has been read. */
  readonly taken: number;
}

export interface FileWatch {
  readonly file: number;
  /** `POLL*` bits. */
  readonly events: number;
  /** A write to an eventfd waits until it can add this much. */
  readonly amount?: bigint;
}

export interface ChildFilter {
  readonly pid?: number;
  readonly group?: number;
  /** The `W*` options. */
  readonly options: number;
}

/**
 * What becomes of a call that a signal cuts short. With no handler to run, all but `never` start again.
 * - `if-asked`: `ERESTARTSYS`. It also starts again after a handler that has `SA_RESTART`.
 * - `unless-handled`: `ERESTARTNOHAND`.
 * - `resume`: `ERESTART_RESTARTBLOCK`. It starts again with what is left of its timeout.
 * - `never`: `EINTR`.
 */
export type RestartPolicy = 'if-asked' | 'unless-handled' | 'resume' | 'never';

/** A call that waits. Its arguments are still in the thread's registers, and it runs again when it is woken. */
export interface Sleep {
  readonly call: string;
  wait: Wait;
  readonly restart: RestartPolicy;
  timeout: bigint | undefined;
  /** Bytes already written. */
  readonly progress: number;
}

export interface FutexWaiter {
  readonly thread: number;
  readonly key: string;
  readonly bits: number;
}

/** An interval timer, or one from `timer_create`. */
export interface ProcessTimer {
  /** A POSIX timer's id, or -1 - `ITIMER_*`. */
  readonly id: number;
  readonly clock: Clock;
  /** 0 for none. */
  readonly signal: number;
  readonly value: bigint;
  /** For `SIGEV_THREAD_ID`. */
  readonly tid: number | undefined;
  /** Undefined while it is disarmed. */
  remaining: bigint | undefined;
  interval: bigint;
  /**
   * It is periodic, and keeps its beat but sends nothing: `ITIMER_REAL` until a `SIGALRM` is taken, and a POSIX timer
   * whose signal was dropped until `SIG_IGN` is lifted.
   */
  parked: boolean;
  /** Expiries since its signal was queued. While it is parked they stop at 1, so that the state can recur. */
  overrun: number;
  /** The count that went with the last signal taken. */
  lastOverrun: number;
}

/** `processor` is the process's processor time. A number is the id of a thread, and stands for that thread's. */
export type Clock = 'wall' | 'monotonic' | 'processor' | number;

export interface Descriptor {
  readonly file: number;
  readonly closeOnExec: boolean;
}

export interface EpollInterest {
  readonly descriptor: number;
  readonly file: number;
  events: number;
  data: bigint;
  /** It is on the ready list, and edge triggering reports no others. See `arrangeInterests` for the order. */
  stirred: boolean;
}

/** A pipe's end has one of the two, and a socket has both until it is shut down. */
interface StreamEnds {
  source: number | undefined;
  sink: number | undefined;
}

export type FileBody =
  | { readonly kind: 'console'; readonly stream: 'stdin' | 'stdout' | 'stderr' }
  | { readonly kind: 'device'; readonly device: 'null' | 'zero' | 'urandom' }
  | { readonly kind: 'regular'; readonly path: string; position: number }
  | ({ readonly kind: 'pipe' } & StreamEnds)
  /** `peer` is the other socket while it is open. `reset` says that it was closed with data unread. */
  | ({ readonly kind: 'socket'; peer: number | undefined; reset: boolean } & StreamEnds)
  | { readonly kind: 'eventfd'; count: bigint; readonly semaphore: boolean }
  | { readonly kind: 'signalfd'; set: SignalSet }
  | { readonly kind: 'epoll'; interests: EpollInterest[] };

/** `flags` are the access mode and the status flags. */
export type OpenFile = FileBody & { flags: number };
export type FileOf<Kind extends OpenFile['kind']> = OpenFile & { readonly kind: Kind };

export const EMPTY: readonly never[] = Object.freeze([]);

export function initialState(): LinuxState {
  return {
    tasks: [],
    processes: [],
    files: [],
    pipes: [],
    futexWaiters: [],
    unrouted: [],
    uptime: undefined,
    randomPosition: 0,
  };
}
