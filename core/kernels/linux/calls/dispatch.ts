import { MemoryFault } from '../../../memory/address-space';
import { CallFailure, ERRNO } from '../abi/errno';
import { callName } from '../abi/system-call-numbers';
import { declareCall, touchEverything } from '../effects';
import { closeUnusedFiles } from '../files/table';
import { restoreSavedMask } from '../signals/pending';
import type { Sleep, Task, TaskGroup } from '../state';
import { liveTasks, registersOf, type System } from '../system';
import { Call, int, type Result, type SystemCall } from './call';
import { CLOCK_CALLS, POLLING_CALLS } from './clocks';
import { CLONE_CALLS } from './clone';
import { DESCRIPTOR_CALLS } from './descriptors';
import { EPOLL_CALLS } from './epoll';
import { EXEC_CALLS } from './exec';
import { FUTEX_CALLS } from './futex';
import { IDENTITY_CALLS } from './identity';
import { KILL_CALLS } from './kill';
import { MEMORY_CALLS } from './memory';
import { MEMORY_ADVICE_CALLS } from './memory-advice';
import { PATH_CALLS } from './paths';
import { POLL_CALLS } from './poll';
import { REFUSED_CALLS } from './refused';
import { SETTING_CALLS } from './settings';
import { SIGNAL_CALLS } from './signals';
import { STATUS_CALLS } from './status';
import { TIMER_CALLS } from './timers';
import { TRANSFER_CALLS } from './transfer';
import { WAIT_CALLS } from './wait';

export const SYSTEM_CALLS: ReadonlyMap<string, SystemCall> = new Map(
  [
    SIGNAL_CALLS,
    KILL_CALLS,
    CLONE_CALLS,
    EXEC_CALLS,
    WAIT_CALLS,
    FUTEX_CALLS,
    MEMORY_CALLS,
    MEMORY_ADVICE_CALLS,
    DESCRIPTOR_CALLS,
    TRANSFER_CALLS,
    PATH_CALLS,
    STATUS_CALLS,
    POLL_CALLS,
    EPOLL_CALLS,
    CLOCK_CALLS,
    TIMER_CALLS,
    IDENTITY_CALLS,
    SETTING_CALLS,
    REFUSED_CALLS,
  ].flatMap((calls) => Object.entries(calls)),
);

function nameOfCall(system: System, number: number): string {
  return callName(system.port.callNumbers, number) ?? String(number);
}

export function beginCall(system: System, task: Task): void {
  const number = int(registersOf(system, task).get(system.host.instructionSet.convention.systemCall.number));
  const name = nameOfCall(system, number);
  const earlier = name === 'restart_syscall' ? task.restartBlock : undefined;
  task.restartBlock = undefined;
  if (!POLLING_CALLS.has(name)) task.pollingTime = 0n;
  declareCall(system, task, name);
  perform(new Call(system, task, earlier?.call ?? name, undefined, earlier));
}

export function argumentCountOf(system: System, number: number): number {
  return SYSTEM_CALLS.get(nameOfCall(system, number))?.parameters.length ?? 0;
}

export function resumeCall(system: System, task: Task, sleep: Sleep): void {
  task.sleep = undefined;
  perform(new Call(system, task, sleep.call, sleep));
  if (sleep.wait.kind === 'files') closeUnusedFiles(system);
}

/** A process that stops leaves its calls at once, so that none of them takes a wake-up or a timeout meanwhile. */
export function interruptSleepers(system: System, process: TaskGroup): void {
  for (const task of liveTasks(system, process)) {
    if (task.sleep && task.sleep.wait.kind !== 'vfork') resumeCall(system, task, task.sleep);
  }
}

/** The registers that hold a call's arguments. */
export function argumentsOf(system: System, task: Task, { parameters }: SystemCall): bigint[] {
  const registers = registersOf(system, task);
  const slots = system.host.instructionSet.convention.systemCall.arguments;
  return parameters.map((_, index) => registers.get(slots[index]));
}

function perform(call: Call): void {
  const { system, task } = call;
  const result = attempt(call);
  if (result === undefined) return;
  registersOf(system, task).set(system.host.instructionSet.convention.systemCall.result, BigInt(result));
  restoreSavedMask(system, task);
}

function attempt(call: Call): Result {
  try {
    const systemCall = SYSTEM_CALLS.get(call.name) ?? call.system.port.ownCalls?.[call.name];
    if (!systemCall) call.missing();
    const values = argumentsOf(call.system, call.task, systemCall).map((value, index) =>
      systemCall.parameters[index](value),
    );
    return systemCall.run(call, ...(values as never[]));
  } catch (error) {
    // Another thread's change to the mappings may be the cause.
    if (error instanceof MemoryFault) touchEverything(call.system);
    if (error instanceof CallFailure) return -ERRNO[error.errno];
    if (error instanceof MemoryFault) return -ERRNO.EFAULT;
    throw error;
  }
}
