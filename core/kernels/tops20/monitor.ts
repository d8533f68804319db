import type { Trap } from '../../cpu/processor';
import { hex } from '../../support/architecture';
import type { Activity, Kernel, KernelView, SignalRequest, Timer } from '../kernel';
import type { KernelHost, Thread } from '../kernel-host';
import { Channel, maskOf } from './channels';
import { awaitedBy, continueJsys, enterJsys, illegalInstruction } from './dispatch';
import { endFork } from './fork-calls';
import { channelOfFault, initiate, nextInterrupt, obstacleTo, raise, takeInterrupt, vectorOf } from './interrupts';
import { skipInstruction, type Tops20Port } from './processor';
import { forkOf, type MonitorState, type Tops20System } from './state';
import { MonitorView } from './view';

const TRAP_CHANNELS: Partial<Record<Trap['kind'], number>> = {
  alignment: Channel.ICIRD,
  divide: Channel.ICAOV,
  'floating-point': Channel.ICFOV,
};

/** The machine's way in. TOPS-20 calls its kernel the monitor. */
export class Tops20Monitor implements Kernel, Tops20System {
  state: MonitorState = { forks: [], terminal: { input: [], output: 0 } };
  readonly view: KernelView = new MonitorView(this);

  constructor(
    readonly host: KernelHost,
    readonly port: Tops20Port,
  ) {}

  adopt(thread: Thread): void {
    this.state.forks[thread.id - 1] = { enabled: false, active: 0n, waiting: 0n, breaks: [], lastError: 'LSTRX1' };
  }

  /** A bad memory reference leaves the PC at the guilty instruction. Any other trap leaves it at the next one. */
  trap(thread: Thread, trap: Trap): void {
    if (trap.kind === 'system-call') return enterJsys(this, thread);
    const channel = this.signalFor(trap);
    if (trap.kind === 'page-fault') return raise(this, thread, channel, `cannot ${trap.access} ${hex(trap.address)}`);
    if (trap.kind === 'alignment') return raise(this, thread, channel, 'a misaligned address');
    if (trap.kind !== 'breakpoint-after') skipInstruction(this.host.instructionSet, thread);
    if (channel === Channel.ICILI) illegalInstruction(this, thread, 'ILINS1');
    else raise(this, thread, channel, 'an overflow');
  }

  step(thread: Thread): void {
    const vector = nextInterrupt(this, thread, 'read');
    if (vector) takeInterrupt(this, thread, vector);
    else continueJsys(this, thread);
  }

  send({ thread, signal }: SignalRequest): void {
    if (!thread.exited) initiate(this, thread, signal);
  }

  finishThread(thread: Thread): void {
    endFork(this.host, thread);
  }

  expire(): void {
    this.state.terminal.output = 0;
    this.state.terminal.drainsIn = undefined;
  }

  passTime(nanoseconds: bigint): void {
    const { terminal } = this.state;
    if (terminal.drainsIn === undefined) return;
    terminal.drainsIn -= nanoseconds;
    if (terminal.drainsIn <= 0n) this.expire();
  }

  timers(): readonly Timer[] {
    const { drainsIn } = this.state.terminal;
    return drainsIn === undefined ? [] : [{ name: 'terminal', remaining: drainsIn, sendsSignal: false }];
  }

  activity(thread: Thread): Activity {
    const fork = forkOf(this, thread);
    if (nextInterrupt(this, thread, 'inspect')) return 'kernel';
    if (!fork.context) return 'user';
    return awaitedBy(this, thread) ? 'blocked' : 'kernel';
  }

  signalFor(trap: Trap): number {
    return trap.kind === 'page-fault' ? channelOfFault(trap) : (TRAP_CHANNELS[trap.kind] ?? Channel.ICILI);
  }

  isPending(thread: Thread, signal: number): boolean {
    return (forkOf(this, thread).waiting & maskOf(signal)) !== 0n;
  }

  isBlocked(thread: Thread, signal: number): boolean {
    const fork = forkOf(this, thread);
    const vector = this.isPreparedFor(thread, signal) ? vectorOf(this, thread, signal, 'inspect') : undefined;
    return vector !== undefined && obstacleTo(fork, vector.level) !== undefined;
  }

  isPreparedFor(thread: Thread, signal: number): boolean {
    const fork = forkOf(this, thread);
    return (fork.active & maskOf(signal)) !== 0n && vectorOf(this, thread, signal, 'inspect') !== undefined;
  }
}
