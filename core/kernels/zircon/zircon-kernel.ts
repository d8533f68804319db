import type { Trap } from '../../cpu/processor';
import { hex } from '../../support/architecture';
import {
  type Activity,
  COUNTER_READING_TIME,
  type Kernel,
  type KernelView,
  type SignalRequest,
  type Timer,
} from '../kernel';
import type { KernelHost, Thread } from '../kernel-host';
import { Request, StartupHandle, UNHANDLED_EXCEPTION } from './abi';
import { stepFunction } from './functions';
import type { ZirconPort } from './general-registers';
import { kill, killProcess, record, resume, suspend, terminate } from './requests';
import { isAsserted, type ZirconSystem, type ZirconThread, taskOf, type ZirconState } from './state';
import { VARIABLES } from './variables';
import { ZirconView } from './view';
import { advanceClock, deadlinesOf } from './waits';

function initialState(): ZirconState {
  const state: ZirconState = { tasks: [], waiters: [], objects: [], handles: [undefined], now: 0n };
  state.objects.push({ kind: 'port', packets: [] }, { kind: 'vcpu', kicked: false });
  state.handles[StartupHandle.PROCESS] = { kind: 'process' };
  state.handles[StartupHandle.PORT] = { kind: 'port', target: 0 };
  state.handles[StartupHandle.VCPU] = { kind: 'vcpu', target: 1 };
  return state;
}

const timerName = ({ id }: ZirconThread): string => `deadline.${id}`;

export class ZirconKernel implements Kernel, ZirconSystem {
  state = initialState();
  readonly view: KernelView = new ZirconView(this);
  readonly sendsIpis: boolean;
  readonly killsByForce: boolean;

  constructor(
    readonly host: KernelHost,
    readonly port: ZirconPort,
    options: readonly string[],
  ) {
    this.sendsIpis = !options.includes('no-ipi');
    this.killsByForce = options.includes('forced-kill');
  }

  adopt({ id }: Thread): void {
    this.state.tasks[id - 1] = { id, state: 'RUNNING', signals: 0, suspendCount: 0, outsideSuspends: 0, stack: [] };
    this.state.handles[StartupHandle.THREAD + id - 1] = { kind: 'thread', target: id };
  }

  trap({ id, name, registers }: Thread, trap: Trap): void {
    const task = taskOf(this, id);
    const isCall = trap.kind === 'system-call';
    task.stack.push({ name: isCall ? 'syscall_dispatch' : 'exception_handler', stage: 'enter' });
    if (isCall) return;
    // With no exception channel to take it, a fault kills the process.
    const detail = `${trap.kind} in ${name} at ${hex(registers.pc)}`;
    killProcess(this, { kind: 'killed', signal: UNHANDLED_EXCEPTION, detail }, task);
  }

  step({ id }: Thread): void {
    stepFunction(this, taskOf(this, id));
  }

  send({ signal, thread, toProcess }: SignalRequest): void {
    if (signal === Request.KILL && toProcess) return killProcess(this, { kind: 'killed', signal });
    const tasks = toProcess ? this.state.tasks.filter(({ state }) => state !== 'DEATH') : [taskOf(this, thread.id)];
    for (const task of tasks) {
      if (signal === Request.KILL) kill(this, task);
      else if (signal === Request.RESUME) this.takeBackSuspend(task);
      else if (signal === Request.SUSPEND && suspend(this, task)) task.outsideSuspends++;
    }
  }

  finishThread({ id }: Thread): void {
    terminate(this, taskOf(this, id));
  }

  expire(timer: string): void {
    const due = deadlinesOf(this).find(({ task }) => timerName(task) === timer);
    if (due) advanceClock(this, due.deadline);
  }

  passTime(nanoseconds: bigint): void {
    advanceClock(this, this.state.now + nanoseconds);
  }

  readClock(): bigint {
    advanceClock(this, this.state.now + COUNTER_READING_TIME);
    return this.state.now;
  }

  activity({ id }: Thread): Activity {
    const { state, stack } = taskOf(this, id);
    if (state !== 'RUNNING') return 'blocked';
    return stack.length > 0 ? 'kernel' : 'user';
  }

  timers(): readonly Timer[] {
    return deadlinesOf(this).map(({ task, deadline }) => ({
      name: timerName(task),
      remaining: deadline - this.state.now,
      sendsSignal: false,
      sleeper: task.id,
    }));
  }

  isPending({ id }: Thread, signal: number): boolean {
    return isAsserted(taskOf(this, id), signal);
  }

  /** A thread can delay a request, but has no way to refuse one. */
  isBlocked(): boolean {
    return false;
  }

  isPreparedFor(): boolean {
    return true;
  }

  variable({ id }: Thread, name: string): bigint | undefined {
    const value = VARIABLES.get(name)?.read(taskOf(this, id), this);
    return value === undefined ? undefined : BigInt(value);
  }

  /** A token's suspend is undone only by closing the token. */
  private takeBackSuspend(task: ZirconThread): void {
    if (task.outsideSuspends > 0) {
      task.outsideSuspends--;
      resume(this, task);
    } else {
      record(this, 'arrived', task, Request.RESUME, `the suspend count is ${task.suspendCount}`);
      record(this, 'dropped', task, Request.RESUME, 'there is no SUSPEND to take back');
    }
  }
}
