import type { Address } from '../../support/architecture';
import type { KernelHost, Thread } from '../kernel-host';
import type { ChannelMask } from './channels';
import type { ErrorName, JsysName } from './constants';
import type { Tops20Port } from './processor';

/** What the monitor is doing for a fork. All else that a JSYS needs to go on is in the fork's ACs. */
export interface MonitorContext {
  /** Absent after an illegal instruction that was no JSYS. */
  readonly jsys?: JsysName;
  /** Nothing is left but to go back to user mode. */
  readonly returning: boolean;
}

/** An interrupt that has had no DEBRK yet. */
export interface Break {
  readonly level: number;
  readonly channel: number;
  /** Where the interrupted PC was stored. */
  readonly block: Address;
  readonly pc: bigint;
  /** For the call stack alone. */
  readonly sp: Address;
  readonly suspended?: MonitorContext;
}

/** Each thread of a scenario is a fork, with an interrupt system of its own. They share their memory. */
export interface Fork {
  enabled: boolean;
  tables?: { readonly levtab: Address; readonly chntab: Address };
  active: ChannelMask;
  waiting: ChannelMask;
  /** The waiting channel that the fork's last instruction raised. It goes before the others. */
  raised?: number;
  /** Outermost first, so in rising priority. */
  breaks: Break[];
  /** Present while the fork is in monitor mode. */
  context?: MonitorContext;
  lastError: ErrorName;
}

export interface Terminal {
  /** Typed, and not yet read. */
  input: number[];
  /** How many characters the output buffer holds. */
  output: number;
  /** Nanoseconds until a full output buffer is empty again. */
  drainsIn?: bigint;
}

export interface MonitorState {
  /** By thread id, less one. */
  forks: Fork[];
  terminal: Terminal;
}

export interface Tops20System {
  readonly host: KernelHost;
  readonly port: Tops20Port;
  readonly state: MonitorState;
}

export function forkOf({ state }: Tops20System, thread: Thread): Fork {
  return state.forks[thread.id - 1];
}
