import { Signal } from '../../common/posix-signals';
import type { Thread } from '../../kernel-host';
import { O, RLIMIT, SS } from '../abi/constants';
import { PROGRAM_FOLDER } from '../files/file-system';
import { install } from '../files/table';
import { DEFAULT_HEAP } from '../layout';
import { MAX_DESCRIPTORS, MAX_QUEUED_SIGNALS, MAX_THREADS, STACK_SIZE } from '../limits';
import { DEFAULT_ACTIONS } from '../signals/actions';
import { EMPTY, type ResourceLimit, type Task, type TaskGroup } from '../state';
import { FIRST_PID, OUTSIDE_PID, type System } from '../system';

export const UNLIMITED = 2n ** 64n - 1n;
/** With more than one, runtimes take their concurrent paths, which are those worth checking. */
export const ALL_PROCESSORS = 0b11;
const RESOURCE_COUNT = 16;
const FINITE_LIMITS = new Map([
  [RLIMIT.STACK, STACK_SIZE],
  [RLIMIT.CORE, 0],
  [RLIMIT.NPROC, MAX_THREADS],
  [RLIMIT.NOFILE, MAX_DESCRIPTORS],
  [RLIMIT.SIGPENDING, MAX_QUEUED_SIGNALS],
  [RLIMIT.NICE, 0],
  [RLIMIT.RTPRIO, 0],
]);
export const INITIAL_LIMITS: readonly ResourceLimit[] = Object.freeze(
  Array.from({ length: RESOURCE_COUNT }, (_, resource) => {
    const limit = BigInt(FINITE_LIMITS.get(resource) ?? UNLIMITED);
    return { soft: limit, hard: limit };
  }),
);

/** A thread's id follows from the machine's, so the kernel needs no counter. */
export function tidOf(thread: Thread): number {
  return OUTSIDE_PID + thread.id;
}

export function addTask(system: System, thread: Thread, pid: number, inherited: Partial<Task> = {}): Task {
  const task: Task = {
    thread: thread.id,
    tid: tidOf(thread),
    pid,
    exited: false,
    mask: 0n,
    savedMask: undefined,
    pending: EMPTY,
    signalled: false,
    alternateStack: undefined,
    alternateStackFlags: SS.DISABLE,
    sleep: undefined,
    interrupted: undefined,
    restartBlock: undefined,
    lastFault: undefined,
    handlers: EMPTY,
    clearChildTid: 0,
    robustList: 0,
    processors: ALL_PROCESSORS,
    processorTime: undefined,
    pollingTime: 0n,
    parentDeathSignal: 0,
    name: thread.name,
    ...inherited,
  };
  system.state.tasks.push(task);
  return task;
}

function addProcess(system: System, pid: number, inherited: Partial<TaskGroup>): TaskGroup {
  const process: TaskGroup = {
    pid,
    parent: OUTSIDE_PID,
    group: pid,
    session: OUTSIDE_PID,
    borrowsMemory: false,
    hasExeced: false,
    exitSignal: Signal.SIGCHLD,
    parentHasExeced: false,
    parentThread: 0,
    actions: DEFAULT_ACTIONS,
    pending: EMPTY,
    doomedBy: undefined,
    stopped: false,
    report: undefined,
    ended: false,
    descriptors: EMPTY,
    timers: [],
    processorTime: undefined,
    heap: Object.freeze({ start: DEFAULT_HEAP, end: DEFAULT_HEAP }),
    lockedRanges: EMPTY,
    locksNewMappings: false,
    trampoline: 0,
    barriers: 0,
    directory: PROGRAM_FOLDER,
    fileModeMask: 0o022,
    resourceLimits: INITIAL_LIMITS,
    ...inherited,
  };
  system.state.processes.push(process);
  return process;
}

/** It leads its own process group, as a job that a shell starts does. */
export function addFirstProcess(system: System): TaskGroup {
  const process = addProcess(system, FIRST_PID, {});
  for (const stream of ['stdin', 'stdout', 'stderr'] as const) {
    install(system, process, { kind: 'console', stream, flags: stream === 'stdin' ? O.RDONLY : O.WRONLY });
  }
  return process;
}

/** Pending signals and timers are not inherited. */
export function addChildProcess(system: System, pid: number, parent: TaskGroup): TaskGroup {
  const { group, session, actions, descriptors, heap, trampoline, directory, fileModeMask, resourceLimits } = parent;
  const inherited = { group, session, actions, descriptors, heap, trampoline, directory, fileModeMask, resourceLimits };
  return addProcess(system, pid, {
    ...inherited,
    barriers: parent.barriers,
    hasProbedRseq: parent.hasProbedRseq,
    parent: parent.pid,
  });
}
