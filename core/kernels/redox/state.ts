import type { Registers } from '../../cpu/registers';
import type { Address } from '../../support/architecture';
import type { SignalSet } from '../common/signal-set';
import type { KernelHost } from '../kernel-host';

/* Masks, pending sets, actions and queues are not here: they are in the guest's memory. */

export interface SigEntry {
  readonly userHandler: Address;
  readonly exceptionHandler: Address;
  readonly threadRegion: Address;
  readonly processRegion: Address;
}

export interface Message {
  readonly signal: number;
  readonly process: number;
  /** Absent if it is for the whole process. */
  readonly thread?: number;
  /** Present if it comes from `sigqueue`. */
  readonly value?: bigint;
}

export type SendingStage = 'lock' | 'job_control' | 'enqueue' | 'set_pending' | 'read_allowset' | 'wake';

/** A `kill` or `sigqueue` on its way. */
export interface Sending {
  readonly message: Message;
  /** What it does next. */
  stage: SendingStage;
  /** The thread whose control region that concerns. */
  at: number;
  /** It is in that thread's ring. */
  queued: boolean;
}

export type RedoxWait =
  | { readonly call: 'pause' }
  | { readonly call: 'futex_wait'; readonly address: Address }
  | { readonly call: 'waitpid'; readonly child: number; readonly untraced: boolean };

/** Redox's word for the kernel's side of a thread. */
export interface Context {
  readonly id: number;
  readonly process: number;
  entry?: SigEntry;
  /** From `spawn`, `fork` or `exec` until it registers: the signals that have come meanwhile. */
  held?: Message[];
  /** The flag that a signal is incoming, kept as the signals that set it so that the trace can name them. */
  incoming: SignalSet;
  /** The last try at delivery met the inhibit bit. The next comes with the next system call or signal. */
  postponed: boolean;
  exception?: { readonly signal: number; readonly address: bigint };
  sending?: Sending;
  wait?: RedoxWait;
}

export interface ProcessState {
  readonly id: number;
  /** Until it has been waited for. */
  parent?: number;
  stopped: boolean;
  /** The wait status that its parent has yet to collect. */
  report?: number;
}

export interface RedoxState {
  /** The live ones, oldest first. */
  contexts: Context[];
  /** By id, from 1. */
  processes: ProcessState[];
  /** The context that holds the senders' mutex. */
  sender?: number;
  /** Signals from outside the guest that wait for that mutex. */
  backlog: Message[];
}

export interface RedoxSystem {
  readonly host: KernelHost;
  readonly port: RedoxPort;
  readonly state: RedoxState;
}

export function contextOf({ state }: RedoxSystem, id: number): Context | undefined {
  return state.contexts.find((context) => context.id === id);
}

export function contextsIn({ state }: RedoxSystem, process: number): Context[] {
  return state.contexts.filter((context) => context.process === process);
}

export function processOf({ state }: RedoxSystem, id: number): ProcessState {
  return state.processes[id - 1];
}

export interface RedoxPort {
  /** The slots of `old_reg_a` and `old_reg_b`. */
  readonly scratchSlots: readonly [number, number];
  /** `old_flags`. */
  savedFlags(registers: Registers): bigint;
}
