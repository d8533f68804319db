import type { Ending, KernelHost } from '../kernel-host';
import { SYSTEM_CALLS, type ThreadSignal } from './abi';
import type { ZirconPort } from './general-registers';

/** Every kernel function, with the constant that `kernel_function` equals while it is the innermost. */
export const FUNCTIONS = [
  ['syscall_dispatch', 'IN_SYSCALL_DISPATCH'],
  ['interrupt_handler', 'IN_INTERRUPT_HANDLER'],
  ['exception_handler', 'IN_EXCEPTION_HANDLER'],
  ['suspend_self', 'IN_SUSPEND_SELF'],
  ['Thread::Current::Exit', 'IN_EXIT'],
  ['Thread::Current::SleepEtc', 'IN_SLEEP_ETC'],
  ['WaitQueue::BlockEtc', 'IN_BLOCK_ETC'],
  ['WaitQueue::BlockEtcPreamble', 'IN_BLOCK_ETC_PREAMBLE'],
  ['WaitQueue::BlockEtcPostamble', 'IN_BLOCK_ETC_POSTAMBLE'],
  ['Mutex::Acquire', 'IN_MUTEX_ACQUIRE'],
  ['PortDispatcher::Queue', 'IN_QUEUE'],
  ['PortDispatcher::Dequeue', 'IN_DEQUEUE'],
  ['Vcpu::Enter', 'IN_VCPU_ENTER'],
  ['guest', 'IN_GUEST'],
  ...SYSTEM_CALLS.map((name) => [`sys_${name}`, `IN_SYS_${name.toUpperCase()}`] as const),
] as const;

export type FunctionName = (typeof FUNCTIONS)[number][0];

/** Frozen. */
export interface Packet {
  readonly bytes: Uint8Array;
}

/** One call of a kernel function. A system call's arguments stay in the thread's registers. */
export interface KernelFrame {
  readonly name: FunctionName;
  /** Where it goes on. */
  stage: string;
  /** What its callee has just returned, or what the thread was woken with. */
  received?: number;
  /** The port or virtual CPU that it works on, as an index into `objects`. */
  object?: number;
  /** It holds that object's lock, and releases it on any return. */
  guard?: boolean;
  packet?: Packet;
  /** The thread that it waits for, and the object signals that ended the wait. */
  thread?: number;
  observed?: number;
  /** The requests that an interrupt was sent for. */
  causes?: ThreadSignal[];
}

export type Awaited =
  | { readonly kind: 'packet' | 'lock'; readonly object: number }
  | { readonly kind: 'thread'; readonly handle: number; readonly thread: number; readonly signals: number }
  | { readonly kind: 'deadline' };

export interface ZirconWait {
  readonly awaited: Awaited;
  readonly deadline: bigint;
  readonly interruptible: boolean;
}

export const THREAD_STATES = ['RUNNING', 'BLOCKED', 'SLEEPING', 'SUSPENDED', 'DEATH'] as const;

/** Zircon's `Thread`. */
export interface ZirconThread {
  readonly id: number;
  state: (typeof THREAD_STATES)[number];
  /** `THREAD_SIGNAL_KILL` and `THREAD_SIGNAL_SUSPEND`. */
  signals: number;
  suspendCount: number;
  /** How many of those are the scenario's. The rest are tokens in the handle table. */
  outsideSuspends: number;
  /** Outermost first, and empty in user mode. */
  stack: KernelFrame[];
  /** What it waits for, or is about to. */
  wait?: ZirconWait;
}

export interface Port {
  readonly kind: 'port';
  lockOwner?: number;
  packets: Packet[];
}

export interface Vcpu {
  readonly kind: 'vcpu';
  lockOwner?: number;
  kicked: boolean;
}

export type Handle =
  | { readonly kind: 'process' }
  /** `target` is an index into `objects`, or a thread's id. */
  | { readonly kind: 'port' | 'vcpu' | 'thread' | 'suspend token'; readonly target: number };

export interface ZirconState {
  /** By thread id, less one. */
  tasks: ZirconThread[];
  /** The blocked and sleeping threads, oldest first. */
  waiters: number[];
  objects: (Port | Vcpu)[];
  /** By value. */
  handles: (Handle | undefined)[];
  now: bigint;
  /** How the process will end, once its last thread has gone. */
  ending?: Ending;
  /** Failing that, it counts as killed if its first thread was. */
  firstThreadKilled?: boolean;
}

export interface ZirconSystem {
  readonly host: KernelHost;
  readonly port: ZirconPort;
  readonly state: ZirconState;
  readonly sendsIpis: boolean;
  readonly killsByForce: boolean;
}

export function bitOf(signal: number): number {
  return 1 << (signal - 1);
}

export function isAsserted(task: ZirconThread, signal: number): boolean {
  return (task.signals & bitOf(signal)) !== 0;
}

export function taskOf({ state }: ZirconSystem, id: number): ZirconThread {
  return state.tasks[id - 1];
}

export function objectName({ state }: ZirconSystem, object: number): string {
  return `${state.objects[object].kind} ${object}`;
}

/** The objects whose locks the thread holds. */
export function locksOf({ state }: ZirconSystem, task: ZirconThread): number[] {
  return state.objects.flatMap(({ lockOwner }, object) => (lockOwner === task.id ? [object] : []));
}
