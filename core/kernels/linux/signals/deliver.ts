import type { Trap } from '../../../cpu/processor';
import { hex } from '../../../support/architecture';
import { Signal } from '../../common/posix-signals';
import { has, setOf } from '../../common/signal-set';
import { CLD, SA, SI } from '../abi/constants';
import { ERRNO } from '../abi/errno';
import { codeName, layoutOf, senderOf, type SignalInfo, signalInfo } from '../abi/signal-info';
import { changeSharedSignals } from '../effects';
import { endProcess, isOrphaned } from '../processes/exit';
import type { SignalAction, Task, TaskGroup } from '../state';
import { liveTasks, processOf, record, registersOf, spaceOf, type System } from '../system';
import { actionOf, dispositionOf, resetHandler } from './actions';
import { enterHandler } from './handlers';
import { dequeue, dequeueFault, restoreSavedMask } from './pending';
import { force, reportJobChange } from './send';

const { SIGSEGV, SIGBUS, SIGILL, SIGTRAP, SIGFPE, SIGSYS, SIGABRT } = Signal;
const CRASH_SIGNALS = setOf(SIGSEGV, SIGBUS, SIGILL, SIGTRAP, SIGFPE, SIGSYS, SIGABRT);

/** `get_signal`, and what follows it: acts on at most one signal, dropping ignored ones on the way. */
export function deliverSignal(system: System, task: Task): void {
  const process = processOf(system, task);
  task.pollingTime = 0n;
  for (let info; (info = dequeueFault(system, task) ?? dequeue(system, task, ~task.mask));) {
    const { signal } = info;
    switch (dispositionOf(process, signal)) {
      case 'handle':
        return handle(system, task, info);
      case 'ignore':
        record(system, 'dropped', task, signal, 'it is ignored');
        break;
      case 'stop':
        if (signal === Signal.SIGSTOP || !isOrphaned(system, process.group)) return stop(system, process, signal);
        record(system, 'dropped', task, signal, 'the process group is orphaned');
        break;
      default:
        return killBy(system, process, info);
    }
  }
  settleInterruptedCall(system, task, undefined);
  restoreSavedMask(system, task);
}

export function killBy(system: System, process: TaskGroup, info: SignalInfo): void {
  const cause = layoutOf(info) === 'fault' ? `${codeName(info)} at address ${hex(info.words[0])}` : codeName(info);
  // A handler of a fault often ends by raising the signal again.
  const isOwn = info.code > SI.USER || senderOf(info) === process.pid;
  const isCrash = isOwn && has(CRASH_SIGNALS, info.signal);
  endProcess(system, process, {
    kind: 'killed',
    signal: info.signal,
    detail: `no handler took it (${cause})`,
    isCrash,
  });
}

export function raiseFault(system: System, task: Task, trap: Trap): void {
  const format = system.port.frames;
  const [info, fault] = format.describeFault(trap, registersOf(system, task), spaceOf(system, task), task.lastFault);
  task.lastFault = Object.freeze(fault);
  force(system, task, info);
}

/** A signal frame could not be written or read back. */
export function raiseBadFrame(system: System, task: Task, reason: string, mayBeCaught = true): void {
  const process = processOf(system, task);
  const signal = Signal.SIGSEGV;
  const caught = mayBeCaught && dispositionOf(process, signal) === 'handle' && !has(task.mask, signal);
  if (caught) force(system, task, signalInfo(signal, SI.KERNEL));
  else endProcess(system, process, { kind: 'killed', signal, detail: reason, isCrash: true });
}

function isMemoryFault(info: SignalInfo): boolean {
  return layoutOf(info) === 'fault' && (info.signal === Signal.SIGSEGV || info.signal === Signal.SIGBUS);
}

function handle(system: System, task: Task, info: SignalInfo): void {
  const process = processOf(system, task);
  const action = actionOf(process, info.signal);
  // The processor takes the tag off before the fault is raised.
  if (action.flags & SA.EXPOSE_TAGBITS && system.host.instructionSet.ignoresTopByte && isMemoryFault(info)) {
    system.host.unsupported('the address of a fault with SA_EXPOSE_TAGBITS');
  }
  if (action.flags & SA.RESETHAND) {
    changeSharedSignals(system);
    resetHandler(process, info.signal);
  }
  settleInterruptedCall(system, task, { signal: info.signal, action });
  const problem = enterHandler(system, task, info, action);
  if (!problem) return;
  const reason = `the handler of signal ${info.signal} could not be entered: ${problem}`;
  raiseBadFrame(system, task, reason, info.signal !== Signal.SIGSEGV);
}

/** Every thread passes through the kernel's signal code, so that its blocking call is cut short when it continues. */
function stop(system: System, process: TaskGroup, signal: number): void {
  changeSharedSignals(system);
  process.stopped = true;
  for (const task of liveTasks(system, process)) task.signalled = true;
  reportJobChange(system, process, CLD.STOPPED, signal);
}

/** Makes a call that was cut short either fail with `EINTR`, or run again from its system call instruction. */
function settleInterruptedCall(
  system: System,
  task: Task,
  handled: { signal: number; action: SignalAction } | undefined,
): void {
  const sleep = task.interrupted;
  if (!sleep) return;
  task.interrupted = undefined;
  const restarts = handled
    ? sleep.restart === 'if-asked' && (handled.action.flags & SA.RESTART) !== 0
    : sleep.restart !== 'never';
  record(
    system,
    'interrupted',
    task,
    handled?.signal,
    `${sleep.call} ${restarts ? 'will restart' : 'fails with EINTR'}`,
  );

  const registers = registersOf(system, task);
  const { systemCall } = system.host.instructionSet.convention;
  if (!restarts) return registers.set(systemCall.result, BigInt(-ERRNO.EINTR));
  registers.pc -= systemCall.instructionLength;
  if (sleep.restart === 'resume') {
    task.restartBlock = sleep;
    registers.set(systemCall.number, BigInt(system.port.callNumbers.get('restart_syscall')!));
  }
}
