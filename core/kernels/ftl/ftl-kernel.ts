import type { Trap } from '../../cpu/processor';
import { FAULT_SIGNALS } from '../common/posix-signals';
import { has } from '../common/signal-set';
import type { Activity, Kernel, KernelView, SignalRequest, Timer } from '../kernel';
import type { KernelHost, Thread } from '../kernel-host';
import { SIG } from './abi';
import { exitThread, makeCall } from './calls';
import type { FtlPort } from './context';
import { beginHandleSignal, raiseFault, stepHandleSignal } from './handle-signal';
import { sendToProcess, sendToThread, threadsOpenTo } from './send';
import {
  actionOf,
  blockOf,
  type FtlState,
  hasUnblockedSignal,
  initialState,
  liveThreads,
  newThreadBlock,
  pendingFor,
  type FtlSystem,
} from './state';
import { VARIABLES } from './variables';
import { FtlView } from './view';

const TICK_NANOSECONDS = 200_000n;
const tickName = ({ id }: Thread): string => `tick-${id}`;

/**
 * Nothing tells a thread in user mode that a signal is waiting. It finds out at its next system call or timer interrupt.
 * That interrupt matters only while there is a signal to find, and for that long it is a timer that the checker can move.
 */
export class FtlKernel implements Kernel, FtlSystem {
  state: FtlState = initialState();
  readonly view: KernelView = new FtlView(this);

  constructor(
    readonly host: KernelHost,
    readonly port: FtlPort,
  ) {}

  adopt(thread: Thread): void {
    this.state.threads[thread.id - 1] = newThreadBlock();
  }

  trap(thread: Thread, trap: Trap): void {
    if (trap.kind !== 'system-call') return raiseFault(this, thread, this.signalFor(trap)!);
    makeCall(this, thread);
    if (!thread.exited) beginHandleSignal(this, thread);
  }

  step(thread: Thread): void {
    stepHandleSignal(this, thread);
  }

  /** A scenario says where its signal lands, so an interrupt comes with it. */
  send({ signal, thread, toProcess, value }: SignalRequest): void {
    if (value !== undefined) this.host.unsupported('a signal that carries a value');
    if (toProcess) sendToProcess(this, thread, signal);
    else sendToThread(this, thread, signal);
    for (const target of toProcess ? threadsOpenTo(this, signal) : [thread]) beginHandleSignal(this, target);
  }

  /** A scenario is far shorter than a tick, so one that is still owed comes now. */
  finishThread(thread: Thread): void {
    if (hasUnblockedSignal(this, thread)) beginHandleSignal(this, thread);
    else exitThread(this, thread, 0);
  }

  expire(timer: string): void {
    for (const thread of this.awaitingTick()) if (tickName(thread) === timer) beginHandleSignal(this, thread);
  }

  passTime(): void {
    for (const thread of this.awaitingTick()) beginHandleSignal(this, thread);
  }

  timers(): readonly Timer[] {
    return this.awaitingTick().map((thread) => ({
      name: tickName(thread),
      remaining: TICK_NANOSECONDS,
      sendsSignal: true,
      isCaught: true,
    }));
  }

  activity(thread: Thread): Activity {
    return blockOf(this, thread).stage ? 'kernel' : 'user';
  }

  signalFor(trap: Trap): number | undefined {
    return FAULT_SIGNALS[trap.kind];
  }

  isPending(thread: Thread, signal: number): boolean {
    return has(pendingFor(this, thread), signal);
  }

  isBlocked(thread: Thread, signal: number): boolean {
    return has(blockOf(this, thread).mask, signal);
  }

  isPreparedFor(_thread: Thread, signal: number): boolean {
    return actionOf(this, signal).handler > SIG.IGN;
  }

  variable(thread: Thread, name: string): bigint | undefined {
    const value = VARIABLES.get(name)?.read(blockOf(this, thread), this.state);
    return value === undefined ? undefined : BigInt.asIntN(64, value);
  }

  private awaitingTick(): Thread[] {
    return liveThreads(this).filter((thread) => !blockOf(this, thread).stage && hasUnblockedSignal(this, thread));
  }
}
