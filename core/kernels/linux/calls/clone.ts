import { type AddressSpace, MemoryFault } from '../../../memory/address-space';
import { type Address, hex, toAddress } from '../../../support/architecture';
import { Signal } from '../../common/posix-signals';
import { allFlags, CLONE, RLIMIT } from '../abi/constants';
import { fail } from '../abi/errno';
import { touchThread } from '../effects';
import { MAX_PROCESSES, MAX_THREADS, MAX_THREADS_EVER } from '../limits';
import { addChildProcess, addTask, tidOf } from '../processes/create';
import { endProcess, exitThread } from '../processes/exit';
import { threadOf } from '../system';
import { type Call, int, long, pointer, type Result, size, type SystemCalls, takes, uint } from './call';
import { taskWithId } from './identity';

interface CloneRequest {
  readonly flags: number;
  readonly stack?: bigint;
  readonly parentTid?: Address;
  readonly childTid?: Address;
  readonly threadPointer?: bigint;
}

const EXIT_SIGNAL_BITS = 0xff;
/** Threads share these, and processes do not. */
const SHARED_TABLES = CLONE.FILES | CLONE.FS | CLONE.SIGHAND;
const ROBUST_LIST_HEAD_SIZE = 24;

function checkFlags(call: Call, flags: number): void {
  const lacks = (flag: number, needed: number): boolean => (flags & flag) !== 0 && !(flags & needed);
  if (lacks(CLONE.THREAD, CLONE.SIGHAND) || lacks(CLONE.SIGHAND, CLONE.VM)) fail('EINVAL');
  const unknown = flags & ~(allFlags(CLONE) | EXIT_SIGNAL_BITS);
  if (unknown) call.unsupported(`flags ${hex(unknown >>> 0)}`);
  if (flags & CLONE.THREAD) {
    if (flags & CLONE.VFORK) call.unsupported('both CLONE_THREAD and CLONE_VFORK');
    if ((flags & SHARED_TABLES) !== SHARED_TABLES) call.unsupported('CLONE_THREAD but not CLONE_FILES and CLONE_FS');
  } else if (flags & SHARED_TABLES) {
    call.unsupported('CLONE_FILES, CLONE_FS or CLONE_SIGHAND but not CLONE_THREAD');
  }
}

function checkLimits(call: Call, flags: number): void {
  const { state, host } = call.system;
  const refuse = (limit: number, what: string): never =>
    call.unsupported(`more than ${limit} ${what}, the limit`, 'EAGAIN');
  if (state.tasks.length >= MAX_THREADS) refuse(MAX_THREADS, 'threads at once');
  if (host.threads.length >= MAX_THREADS_EVER) refuse(MAX_THREADS_EVER, 'threads and processes in one run');
  if (!(flags & CLONE.THREAD) && state.processes.length >= MAX_PROCESSES) refuse(MAX_PROCESSES, 'processes at once');
  const zombies = state.processes.filter(({ ended }) => ended).length;
  if (state.tasks.length + zombies >= call.process.resourceLimits[RLIMIT.NPROC].soft) fail('EAGAIN');
}

/** Linux lets a bad pointer pass here. */
function storeTid(space: AddressSpace, address: Address, tid: number): void {
  try {
    space.writeUint(address, 4, BigInt(tid));
  } catch (error) {
    if (!(error instanceof MemoryFault)) throw error;
  }
}

function clone(call: Call, { flags, stack, parentTid = 0, childTid = 0, threadPointer = 0n }: CloneRequest): Result {
  if (call.woken?.wait.kind === 'vfork') return call.woken.wait.child;
  const { system, task, process } = call;
  const { convention } = system.host.instructionSet;
  checkFlags(call, flags);
  checkLimits(call, flags);
  if (flags & CLONE.SETTLS && system.port.checksThreadPointer && toAddress(threadPointer) >= system.port.userTop) {
    fail('EPERM');
  }

  const caller = threadOf(system, task);
  const registers = caller.registers.clone();
  registers.set(convention.systemCall.result, 0n);
  if (stack) registers.set(convention.stackPointer, stack);
  if (flags & CLONE.SETTLS) registers.set(convention.threadPointer, threadPointer);
  const memory = flags & CLONE.VM ? caller.process : system.host.createProcess(caller.process);
  const thread = system.host.createThread(memory, registers);
  const tid = tidOf(thread);

  const child = addTask(system, thread, flags & CLONE.THREAD ? process.pid : tid, {
    mask: task.mask,
    name: task.name,
    processors: task.processors,
    lastFault: task.lastFault,
  });
  if (!(flags & CLONE.VM) || flags & CLONE.VFORK) {
    child.alternateStack = task.alternateStack;
    child.alternateStackFlags = task.alternateStackFlags;
  }
  if (!stack) child.handlers = task.handlers;
  if (flags & CLONE.CHILD_CLEARTID) child.clearChildTid = childTid;
  if (flags & CLONE.CHILD_SETTID) storeTid(memory.space, childTid, tid);
  if (flags & CLONE.PARENT_SETTID) storeTid(call.space, parentTid, tid);
  if (flags & CLONE.THREAD) return tid;

  const childProcess = addChildProcess(system, tid, process);
  childProcess.borrowsMemory = (flags & CLONE.VM) !== 0;
  childProcess.exitSignal = flags & CLONE.PARENT ? process.exitSignal : flags & EXIT_SIGNAL_BITS;
  childProcess.parentThread = flags & CLONE.PARENT ? process.parentThread : task.thread;
  if (flags & CLONE.PARENT) {
    childProcess.parent = process.parent;
    childProcess.parentHasExeced = process.parentHasExeced;
  }
  if (!(flags & CLONE.VFORK)) return tid;
  task.sleep = {
    call: call.name,
    wait: { kind: 'vfork', child: tid },
    restart: 'never',
    timeout: undefined,
    progress: 0,
  };
  return undefined;
}

export const CLONE_CALLS: SystemCalls = {
  clone: takes([uint, long, pointer, long, long], (call, flags, stack, parentTid, fourth, fifth) => {
    const [childTid, threadPointer] = call.system.port.clonesBackwards ? [fifth, fourth] : [fourth, fifth];
    return clone(call, { flags, stack, parentTid, childTid: toAddress(childTid), threadPointer });
  }),
  fork: takes([], (call) => clone(call, { flags: Signal.SIGCHLD })),
  vfork: takes([], (call) => clone(call, { flags: CLONE.VM | CLONE.VFORK | Signal.SIGCHLD })),
  exit: takes([int], ({ system, task }, status) => void exitThread(system, task, status & 0xff)),
  exit_group: takes(
    [int],
    (call, status) => void endProcess(call.system, call.process, { kind: 'exit', status: status & 0xff }),
  ),
  set_tid_address: takes([pointer], ({ task }, address) => {
    task.clearChildTid = address;
    return task.tid;
  }),
  set_robust_list: takes([pointer, size], ({ task }, head, length) => {
    if (length !== ROBUST_LIST_HEAD_SIZE) fail('EINVAL');
    task.robustList = head;
    return 0;
  }),
  get_robust_list: takes([int, pointer, pointer], (call, tid, head, length) => {
    const task = taskWithId(call, tid);
    const { robustList } = task;
    touchThread(call.system, task, false);
    call.space.writeUint(length, 8, BigInt(ROBUST_LIST_HEAD_SIZE));
    call.space.writeUint(head, 8, BigInt(robustList));
    return 0;
  }),
};
