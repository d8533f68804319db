import type { Address } from '../../../support/architecture';
import { LAST_SIGNAL } from '../../common/posix-signals';
import { SI } from '../abi/constants';
import { fail } from '../abi/errno';
import {
  decodeInfo,
  hasKnownCode,
  infoFromProcess,
  KERNEL_SIGINFO_SIZE,
  SIGINFO_SIZE,
  type SignalInfo,
} from '../abi/signal-info';
import { sendToProcess, sendToThread } from '../signals/send';
import type { TaskGroup } from '../state';
import { findProcess, findTask, isOutside, OUTSIDE_PID } from '../system';
import { type Call, int, pointer, type Result, type SystemCalls, takes } from './call';

/** Signal 0 only asks whether the target is there. */
function isReal({ signal }: SignalInfo): boolean {
  if (signal < 0 || signal > LAST_SIGNAL) fail('EINVAL');
  return signal !== 0;
}

/** Init belongs to another user. Linux would let the guest signal the process that started it. */
function missing(call: Call, id: number): never {
  if (id === OUTSIDE_PID) call.unsupported('the process that started the guest as its target', 'EPERM');
  return fail(isOutside(id) ? 'EPERM' : 'ESRCH');
}

/** Any thread's id names its process. */
function processNamed(call: Call, id: number): TaskGroup {
  const { system } = call;
  return findProcess(system, findTask(system, id)?.pid ?? id) ?? missing(call, id);
}

function kill(call: Call, id: number, signal: number): Result {
  const { system, process } = call;
  const info = infoFromProcess(signal, SI.USER, process.pid);
  const isTarget = (other: TaskGroup): boolean =>
    id === -1 ? other !== process : other.group === (-id || process.group);
  const targets = id > 0 ? [processNamed(call, id)] : system.state.processes.filter(isTarget);
  if (targets.length === 0) fail('ESRCH');
  if (isReal(info)) for (const target of targets) sendToProcess(system, target, info);
  return 0;
}

function signalThread(call: Call, pid: number | undefined, tid: number, info: SignalInfo): Result {
  const { system } = call;
  const task = findTask(system, tid);
  // A zombie is still there to be signalled, to no effect.
  const owner = task?.pid ?? findProcess(system, tid)?.pid ?? missing(call, tid);
  if (owner !== (pid ?? owner)) fail('ESRCH');
  return isReal(info) && task && !sendToThread(system, task, info) ? fail('EAGAIN') : 0;
}

function tgkill(call: Call, pid: number | undefined, tid: number, signal: number): Result {
  if (tid <= 0 || (pid ?? 1) <= 0) fail('EINVAL');
  return signalThread(call, pid, tid, infoFromProcess(signal, SI.TKILL, call.process.pid));
}

function readInfo(call: Call, signal: number, address: Address): SignalInfo {
  const info = decodeInfo(signal, call.read(address, KERNEL_SIGINFO_SIZE));
  if (!hasKnownCode(info) && call.read(address, SIGINFO_SIZE).bytes.subarray(KERNEL_SIGINFO_SIZE).some(Boolean)) {
    fail('E2BIG');
  }
  return info;
}

/** Only to itself may a thread pass off a signal as the kernel's, or as one from `kill`. */
function requireHonesty({ task }: Call, target: number, { code }: SignalInfo): void {
  if ((code >= 0 || code === SI.TKILL) && target !== task.tid) fail('EPERM');
}

function sigqueueinfo(call: Call, id: number, signal: number, address: Address): Result {
  const info = readInfo(call, signal, address);
  requireHonesty(call, id, info);
  const target = processNamed(call, id);
  return isReal(info) && !sendToProcess(call.system, target, info) ? fail('EAGAIN') : 0;
}

function tgsigqueueinfo(call: Call, pid: number, tid: number, signal: number, address: Address): Result {
  const info = readInfo(call, signal, address);
  if (pid <= 0 || tid <= 0) fail('EINVAL');
  requireHonesty(call, tid, info);
  return signalThread(call, pid, tid, info);
}

export const KILL_CALLS: SystemCalls = {
  kill: takes([int, int], kill),
  tkill: takes([int, int], (call, tid, signal) => tgkill(call, undefined, tid, signal)),
  tgkill: takes([int, int, int], tgkill),
  rt_sigqueueinfo: takes([int, int, pointer], sigqueueinfo),
  rt_tgsigqueueinfo: takes([int, int, int, pointer], tgsigqueueinfo),
};
