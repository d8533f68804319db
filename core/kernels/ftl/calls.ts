import { MemoryFault } from '../../memory/address-space';
import { hex, toAddress } from '../../support/architecture';
import { isCatchable } from '../common/posix-signals';
import type { Thread } from '../kernel-host';
import { Struct } from '../linux/abi/struct';
import { callName } from '../linux/abi/system-call-numbers';
import { ERRNO, isSignal, PID, SA, SIG, SS, UNBLOCKABLE } from './abi';
import { popContext } from './handlers';
import { sendToProcess, sendToThread } from './send';
import { actionOf, blockOf, liveThreads, type FtlSystem } from './state';

/** A longer `write` comes back short. */
export const MAX_WRITE = 1 << 20;
export const MIN_SIGNAL_STACK = 2048;
/** No call here blocks, so `SA_RESTART` has nothing to do. */
export const ACTION_FLAGS = ['NODEFER', 'ONSTACK', 'RESTART', 'RESTORER'] as const;

const KNOWN_FLAGS = ACTION_FLAGS.reduce((flags, name) => flags | SA[name], 0);
const SIGSET_SIZE = 8n;
const SIGACTION_SIZE = 32;
const STACK_T_SIZE = 24;

/** Gives the result, or nothing to leave the register alone. A `MemoryFault` becomes `EFAULT`. */
type Call = (system: FtlSystem, thread: Thread, args: readonly bigint[]) => number | undefined;

const int = (value: bigint): number => Number(BigInt.asIntN(32, value));
export const tidOf = ({ id }: Thread): number => PID + id - 1;

function readStruct({ process }: Thread, pointer: bigint, size: number): Struct | undefined {
  return pointer === 0n ? undefined : new Struct(process.space.read(toAddress(pointer), size));
}

function writeLongs({ process }: Thread, pointer: bigint, values: readonly (number | bigint)[]): void {
  if (pointer !== 0n) process.space.write(toAddress(pointer), Struct.ofLongs(values).bytes);
}

const sigaction: Call = (system, thread, [number, wanted, old, setSize]) => {
  const signal = int(number);
  if (setSize !== SIGSET_SIZE || !isSignal(signal) || (wanted !== 0n && !isCatchable(signal))) return -ERRNO.EINVAL;
  const before = actionOf(system, signal);
  const given = readStruct(thread, wanted, SIGACTION_SIZE);
  if (given) {
    const flags = given.int(8) >>> 0;
    const unknown = (flags & ~KNOWN_FLAGS) >>> 0;
    if (unknown !== 0) {
      const name = Object.entries(SA).find(([, bit]) => unknown & bit)?.[0];
      system.host.unsupported(`rt_sigaction with ${name ? `SA_${name}` : 'an unknown flag'}`);
    }
    const [handler, restorer, mask] = [0, 16, 24].map((offset) => given.unsignedLong(offset));
    const actions = Array.from(system.state.actions);
    actions[signal] = { handler, flags, restorer, mask: mask & ~UNBLOCKABLE };
    system.state.actions = Object.freeze(actions);
  }
  writeLongs(thread, old, [before.handler, before.flags, before.restorer, before.mask]);
  return 0;
};

const sigprocmask: Call = (system, thread, [how, wanted, old, setSize]) => {
  if (setSize !== SIGSET_SIZE) return -ERRNO.EINVAL;
  const block = blockOf(system, thread);
  const before = block.mask;
  const given = readStruct(thread, wanted, 8);
  if (given) {
    const set = given.unsignedLong(0) & ~UNBLOCKABLE;
    if (int(how) === SIG.BLOCK) block.mask |= set;
    else if (int(how) === SIG.UNBLOCK) block.mask &= ~set;
    else if (int(how) === SIG.SETMASK) block.mask = set;
    else return -ERRNO.EINVAL;
  }
  writeLongs(thread, old, [before]);
  return 0;
};

const sigreturn: Call = (system, thread) => {
  if (blockOf(system, thread).context === 0n) return -1;
  popContext(system, thread);
  return undefined;
};

const sigaltstack: Call = (system, thread, [wanted, old]) => {
  const block = blockOf(system, thread);
  const { base = 0n, size = 0n } = block.signalStack ?? {};
  const sp = thread.registers.get(system.host.instructionSet.convention.stackPointer);
  const isOnIt = sp > base && sp <= base + size;
  const given = readStruct(thread, wanted, STACK_T_SIZE);
  if (given) {
    const flags = given.int(8);
    const stack = { base: given.unsignedLong(0), size: given.unsignedLong(16) };
    if (isOnIt) return -ERRNO.EPERM;
    if (flags !== 0 && flags !== SS.DISABLE) return -ERRNO.EINVAL;
    if (flags === 0 && stack.size < MIN_SIGNAL_STACK) return -ERRNO.ENOMEM;
    block.signalStack = flags === 0 ? stack : undefined;
  }
  writeLongs(thread, old, [base, isOnIt ? SS.ONSTACK : size === 0n ? SS.DISABLE : 0, size]);
  return 0;
};

/** Signal 0 only asks whether the target exists. */
function send(signal: number, post: (signal: number) => boolean): number {
  if (signal === 0) return 0;
  if (!isSignal(signal)) return -ERRNO.EINVAL;
  return post(signal) ? 0 : -ERRNO.EAGAIN;
}

const kill: Call = (system, thread, [pid, number]) => {
  if (int(pid) !== PID && int(pid) !== 0) return -ERRNO.ESRCH;
  return send(int(number), (signal) => sendToProcess(system, thread, signal));
};

const tkill: Call = (system, _thread, [tid, number]) => {
  if (int(tid) <= 0) return -ERRNO.EINVAL;
  const target = liveThreads(system).find((thread) => tidOf(thread) === int(tid));
  return target ? send(int(number), (signal) => sendToThread(system, target, signal)) : -ERRNO.ESRCH;
};

const tgkill: Call = (system, thread, [pid, ...rest]) => {
  if (int(pid) <= 0) return -ERRNO.EINVAL;
  return int(pid) === PID ? tkill(system, thread, rest) : -ERRNO.ESRCH;
};

const write: Call = ({ host }, { process }, [descriptor, pointer, size]) => {
  if (int(descriptor) !== 1 && int(descriptor) !== 2) return -ERRNO.EBADF;
  const length = Math.min(Number(size), MAX_WRITE);
  if (length > 0)
    host.output(int(descriptor) === 1 ? 'stdout' : 'stderr', process.space.read(toAddress(pointer), length));
  return length;
};

export function exitThread(system: FtlSystem, thread: Thread, status: number): undefined {
  if (liveThreads(system).length > 1) system.host.endThread(thread);
  else system.host.endProcess(thread.process, { kind: 'exit', status });
}

export const CALLS: ReadonlyMap<string, Call> = new Map<string, Call>([
  ['rt_sigaction', sigaction],
  ['rt_sigprocmask', sigprocmask],
  ['rt_sigreturn', sigreturn],
  ['sigaltstack', sigaltstack],
  ['kill', kill],
  ['tkill', tkill],
  ['tgkill', tgkill],
  ['getpid', () => PID],
  ['gettid', (_system, thread) => tidOf(thread)],
  ['sched_yield', ({ host }) => (host.yield(), 0)],
  ['write', write],
  ['exit', (system, thread, [status]) => exitThread(system, thread, int(status) & 0xff)],
  [
    'exit_group',
    ({ host }, { process }, [status]) => void host.endProcess(process, { kind: 'exit', status: int(status) & 0xff }),
  ],
]);

export function makeCall(system: FtlSystem, thread: Thread): void {
  const { convention } = system.host.instructionSet;
  const { registers } = thread;
  const number = registers.get(convention.systemCall.number);
  const name = callName(system.port.callNumbers, Number(number));
  const call = CALLS.get(name ?? '');
  const args = convention.systemCall.arguments.map((slot) => registers.get(slot));
  let result: number | undefined = -ERRNO.ENOSYS;
  try {
    if (call) result = call(system, thread, args);
    else system.host.unsupported(`system call ${name ?? hex(number)}`, name);
  } catch (error) {
    if (!(error instanceof MemoryFault)) throw error;
    result = -ERRNO.EFAULT;
  }
  if (result !== undefined) registers.set(convention.systemCall.result, BigInt(result));
}
