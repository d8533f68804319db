import type { SignalDescription, SignalNames } from '../kernel';

/** `zx_status_t`. */
export const Status = {
  OK: 0,
  NOT_SUPPORTED: -2,
  NO_MEMORY: -4,
  INTERNAL_INTR_RETRY: -6,
  INVALID_ARGS: -10,
  BAD_HANDLE: -11,
  WRONG_TYPE: -12,
  BAD_SYSCALL: -13,
  BAD_STATE: -20,
  TIMED_OUT: -21,
  SHOULD_WAIT: -22,
  CANCELED: -23,
  INTERNAL_INTR_KILLED: -502,
} as const;

const STATUS_NAMES = new Map<number, string>(
  Object.entries(Status).map(([name, status]) => [status, status === Status.OK ? 'ZX_OK' : `ZX_ERR_${name}`]),
);

export function statusName(status: number): string {
  return STATUS_NAMES.get(status) ?? String(status);
}

/** The two values that make every kernel function return at once. */
export function isInterruption(status: number | undefined): status is number {
  return status === Status.INTERNAL_INTR_RETRY || status === Status.INTERNAL_INTR_KILLED;
}

/** By number. Zircon's own numbers are private to its vDSO, and change from build to build. */
export const SYSTEM_CALLS = [
  'clock_get_monotonic',
  'nanosleep',
  'debug_write',
  'handle_close',
  'object_wait_one',
  'port_create',
  'port_queue',
  'port_wait',
  'process_exit',
  'task_kill',
  'task_suspend',
  'thread_exit',
  'thread_read_state',
  'thread_write_state',
  'vcpu_enter',
  'vcpu_kick',
] as const;

/** The scenario's signals. */
export const Request = { KILL: 1, SUSPEND: 2, RESUME: 3 } as const;
/** Not a request: it only says how a process came to its end. */
export const UNHANDLED_EXCEPTION = 4;

/** The requests that have a bit in `Thread::signals_`, in the order in which a safe point looks at them. */
export const THREAD_SIGNALS = [Request.KILL, Request.SUSPEND] as const;
export type ThreadSignal = (typeof THREAD_SIGNALS)[number];

/** The object signals of a thread, which have nothing to do with thread signals. */
export const ObjectSignal = { TERMINATED: 1 << 3, RUNNING: 1 << 4, SUSPENDED: 1 << 5 } as const;

/** The handles that the process starts with. The scenario's threads follow on from `THREAD`, in order. */
export const StartupHandle = { PROCESS: 1, PORT: 2, VCPU: 3, THREAD: 4 } as const;

export const TIME_INFINITE = 2n ** 63n - 1n;

/** `zx_port_packet_t`. */
export const PACKET = { size: 48, key: 0, type: 8, status: 12, payload: 16 } as const;

const REQUESTS: readonly SignalDescription[] = [
  {
    number: Request.KILL,
    name: 'KILL',
    meaning: 'Thread::Kill: asks the thread to terminate itself',
    defaultAction: 'the thread exits at its next safe point',
    catchable: false,
  },
  {
    number: Request.SUSPEND,
    name: 'SUSPEND',
    meaning: 'Thread::Suspend: asks the thread to suspend itself',
    defaultAction: 'the thread stops at its next safe point, until it is resumed',
    catchable: false,
  },
  {
    number: Request.RESUME,
    name: 'RESUME',
    meaning: 'Thread::Resume: takes back one SUSPEND',
    defaultAction: 'the thread runs again, if that was the last',
    catchable: false,
  },
];

export const REQUEST_NAMES: SignalNames = {
  all: REQUESTS,
  parse: (text) => REQUESTS.find(({ name }) => name === text.toUpperCase())?.number,
  name: (signal) =>
    REQUESTS.find(({ number }) => number === signal)?.name ??
    (signal === UNHANDLED_EXCEPTION ? 'an exception' : `signal ${signal}`),
};

export function abiConstants(): [string, number | bigint][] {
  const prefixed = (prefix: string, table: Record<string, number>): [string, number][] =>
    Object.entries(table).map(([name, value]) => [prefix + name, value]);
  return [
    ...prefixed('', Request),
    ...prefixed('ZX_THREAD_', ObjectSignal),
    ...prefixed('ZX_STARTUP_', StartupHandle),
    ...Object.entries(PACKET).map(([name, value]): [string, number] => [`ZX_PACKET_${name.toUpperCase()}`, value]),
    ...Array.from(STATUS_NAMES, ([status, name]): [string, number] => [name, status]),
    ...SYSTEM_CALLS.map((name, number): [string, number] => [`ZX_SYS_${name}`, number]),
    ['ZX_HANDLE_INVALID', 0],
    ['ZX_TIME_INFINITE', TIME_INFINITE],
  ];
}
