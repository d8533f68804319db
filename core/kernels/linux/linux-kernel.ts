import type { Trap } from '../../cpu/processor';
import type { AddressRange } from '../../support/architecture';
import { folderOf } from '../../support/paths';
import { FAULT_SIGNALS } from '../common/posix-signals';
import { has, setOf } from '../common/signal-set';
import {
  type Activity,
  COUNTER_READING_TIME,
  type Kernel,
  type KernelView,
  type Program,
  type SignalNames,
  type SignalRequest,
  type Timer,
} from '../kernel';
import type { KernelHost, Thread } from '../kernel-host';
import { SI } from './abi/constants';
import { infoFromProcess } from './abi/signal-info';
import { argumentCountOf, beginCall, interruptSleepers, resumeCall } from './calls/dispatch';
import { changeSharedSignals, touchThread } from './effects';
import { GuestFileSystem } from './files/file-system';
import { HiddenFiles } from './files/hidden-files';
import { loadExecutable } from './loading/load';
import { mapTrampoline } from './loading/trampoline';
import type { LinuxPort } from './port';
import { addFirstProcess, addTask } from './processes/create';
import { exitThread } from './processes/exit';
import { wakeSpuriously } from './processes/futexes';
import { isAwake } from './processes/sleep';
import { fileSystemOf, invocationOf } from './program';
import { UNBLOCKABLE } from './signals/actions';
import { deliverSignal, killBy, raiseFault } from './signals/deliver';
import { handlersInProgress } from './signals/handlers';
import { acceptedBy, allPending, isExpectedBy } from './signals/pending';
import { routeSignals, sendToProcess, sendToThread } from './signals/send';
import { initialState, type LinuxState } from './state';
import { FIRST_PID, OUTSIDE_PID, processOf, type System, taskOf } from './system';
import { readClock } from './time/reading';
import { armedTimers, expireTimer, passTime } from './time/timers';
import { LinuxView } from './view';

/** C libraries keep 32 and 33 for themselves, and let no program block them. They may leave 33 open. */
const SETXID_SIGNAL = 33;
const EVERY_SIGNAL = 2n ** 64n - 1n;

/** The machine's way in. Each entry that can send a signal ends by finding threads for those sent to processes. */
export class LinuxKernel implements Kernel, System {
  state: LinuxState = initialState();
  fileSystem: GuestFileSystem;
  readonly view: KernelView;
  private program: Program | undefined;

  constructor(
    readonly host: KernelHost,
    readonly port: LinuxPort,
    signalNames: (program?: Program) => SignalNames,
  ) {
    this.fileSystem = new GuestFileSystem(new HiddenFiles(host.files));
    this.view = new LinuxView(this, () => signalNames(this.program));
  }

  adopt(thread: Thread): void {
    if (this.state.processes.length === 0) {
      const folders = thread.process.modules.map(({ image }) => folderOf(image.path));
      this.fileSystem = new GuestFileSystem(new HiddenFiles(this.host.files, folders));
      addFirstProcess(this).trampoline = mapTrampoline(this, thread.process);
    }
    addTask(this, thread, FIRST_PID);
  }

  load(program: Program): void {
    this.program = program;
    this.fileSystem = fileSystemOf(this.host.files, program);
    const memory = this.host.createProcess();
    const registers = loadExecutable(this, memory, addFirstProcess(this), invocationOf(program));
    addTask(this, this.host.createThread(memory, registers), FIRST_PID, { name: this.fileSystem.executableName });
  }

  trap(thread: Thread, trap: Trap): void {
    const task = taskOf(this, thread)!;
    task.handlers = handlersInProgress(this, task);
    if (trap.kind === 'system-call') beginCall(this, task);
    else raiseFault(this, task, trap);
    routeSignals(this);
  }

  /** A call that a signal cuts short enters the handler in the same step, since no guest code runs in between. */
  step(thread: Thread): void {
    const task = taskOf(this, thread)!;
    const process = processOf(this, task);
    const { sleep } = task;
    if (!sleep && !process.doomedBy) this.host.confine();
    touchThread(this, task);
    if (process.doomedBy) {
      killBy(this, process, process.doomedBy);
    } else {
      if (sleep) resumeCall(this, task, sleep);
      if (!sleep || task.interrupted) deliverSignal(this, task);
      if (process.stopped) interruptSleepers(this, process);
    }
    routeSignals(this);
  }

  send({ signal, thread, toProcess, value }: SignalRequest): void {
    const task = taskOf(this, thread);
    if (!task) return;
    this.host.confine();
    const code = value !== undefined ? SI.QUEUE : toProcess ? SI.USER : SI.TKILL;
    const info = infoFromProcess(signal, code, OUTSIDE_PID, value);
    if (toProcess) sendToProcess(this, processOf(this, task), info);
    else sendToThread(this, task, info);
    routeSignals(this);
  }

  route(thread: Thread): void {
    const task = taskOf(this, thread);
    changeSharedSignals(this);
    if (task) task.signalled = true;
  }

  finishThread(thread: Thread): void {
    exitThread(this, taskOf(this, thread)!, 0);
    routeSignals(this);
  }

  expire(timer: string): void {
    expireTimer(this, timer);
    routeSignals(this);
  }

  passTime(nanoseconds: bigint): void {
    passTime(this, nanoseconds);
    routeSignals(this);
  }

  readClock(thread: Thread): bigint {
    const time = readClock(this, taskOf(this, thread)!, 'monotonic', COUNTER_READING_TIME);
    routeSignals(this);
    return time;
  }

  wake(thread: Thread): void {
    wakeSpuriously(this, taskOf(this, thread)!);
  }

  activity(thread: Thread): Activity {
    const task = taskOf(this, thread);
    if (!task || task.exited) return 'blocked';
    const process = processOf(this, task);
    if (process.doomedBy) return 'kernel';
    if (process.stopped) return 'blocked';
    if (task.sleep) return isAwake(this, task, task.sleep) ? 'kernel' : 'blocked';
    return task.signalled || task.interrupted ? 'kernel' : 'user';
  }

  timers(): readonly Timer[] {
    return armedTimers(this);
  }

  signalFor(trap: Trap): number | undefined {
    return FAULT_SIGNALS[trap.kind];
  }

  isPending(thread: Thread, signal: number): boolean {
    const task = taskOf(this, thread);
    if (task) touchThread(this, task, false);
    return has(task ? allPending(this, task) : (this.state.lastSignals?.pending ?? 0n), signal);
  }

  isBlocked(thread: Thread, signal: number): boolean {
    const task = taskOf(this, thread);
    if (task) touchThread(this, task, false);
    return has(task?.mask ?? this.state.lastSignals?.mask ?? 0n, signal);
  }

  alternateStackOf(thread: Thread): AddressRange | undefined {
    const stack = taskOf(this, thread)?.alternateStack;
    return stack && { start: Number(stack.base), end: Number(stack.base + stack.size) };
  }

  isPreparedFor(thread: Thread, signal: number): boolean {
    const task = taskOf(this, thread);
    return task !== undefined && isExpectedBy(this, task, signal);
  }

  accepts(thread: Thread, signal: number): boolean {
    return has(acceptedBy(taskOf(this, thread)!), signal);
  }

  isBrieflyBlocking(thread: Thread): boolean {
    const mask = taskOf(this, thread)!.mask | UNBLOCKABLE | setOf(SETXID_SIGNAL);
    return (
      this.program !== undefined && mask === EVERY_SIGNAL && !this.state.files.some((file) => file?.kind === 'signalfd')
    );
  }

  mayWake(thread: Thread): boolean {
    const task = taskOf(this, thread);
    return task?.sleep?.wait.kind === 'futex' && !processOf(this, task).stopped && this.activity(thread) === 'blocked';
  }

  argumentCount(call: number): number {
    return argumentCountOf(this, call);
  }
}
