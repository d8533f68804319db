import type { InstructionSet } from '../cpu/instruction-set';
import type { Module } from '../image/image';
import type { KernelQuestions } from '../kernels/kernel';
import type { Ending, KernelKey, Thread } from '../kernels/kernel-host';
import type { AddressSpace } from '../memory/address-space';
import type { AccessObserver } from '../memory/memory';
import type { Expression, ExpressionContext, Unavailable } from '../scenario/expression';
import type { Allowance, FailureKind, Invariant, Scenario } from '../scenario/scenario';
import type { Address } from '../support/architecture';
import type { Span } from '../support/diagnostic';

export interface Failure {
  readonly kind: FailureKind;
  /** What was violated, and with what values. */
  readonly message: string;
  readonly thread: number;
  /** The statement that was violated, if one was. */
  readonly span?: Span;
}

export interface MachineEvent {
  /** The first step count at which it can be seen: go there to stand just after it. */
  readonly step: number;
  readonly thread: number;
  readonly name: string;
  readonly signal?: number;
  readonly pc: Address;
  readonly detail?: string;
}

export interface GuestOutput {
  readonly step: number;
  readonly stream: 'stdout' | 'stderr';
  readonly bytes: Uint8Array;
}

/** In place of a thread's id: a condition that is tried after every step of every thread, with one answer for all. */
export const ONLOOKER = 0;

/**
 * Something that watches a run. It has only the methods that it needs, and a run pays only for those. A muted access
 * stays so until a switch, a step that touches `EVERYTHING`, a restore, or `Machine.unmute`. Two monitors that watch one page
 * are each told of what the other has not muted.
 */
export interface Monitor extends Partial<AccessObserver> {
  /** The addresses at which it wants `before` and `reached`. It may be called at other monitors' too. */
  stops?(modules: readonly Module[]): ReadonlySet<Address>;
  /** The thread is about to execute a stop: also when it is back from a handler, or other threads have run. */
  before?(thread: Thread): void;
  /** At every boundary, in the kernel and in a wait too. This makes the machine take single steps. */
  boundary?(thread: Thread): void;
  /** Once for each visit to a stop, after the two above. */
  reached?(thread: Thread): void;

  event?(event: MachineEvent): void;
  /** The clock has moved on. */
  time?(nanoseconds: bigint): void;
  output?(output: GuestOutput): void;
  /** A step, or a question on behalf of the thread with this id, used one of the kernel's objects. */
  kernelAccess?(key: KernelKey, write: boolean, thread: number): void;
  /** A rule or a kernel has read these bytes, on any page, for a question about the thread with this id. */
  inspection?(space: AddressSpace, address: Address, size: number, thread: number): void;

  /** No thread can run, and nothing can wake one. */
  stuck?(): void;
  /** The current thread's process is ending. Its memory can still be read. */
  processEnded?(ending: Ending, isFirst: boolean): void;
  /** The run has come to its end with no failure so far. `ending` is the first process's, unless that waits for ever. */
  runEnded?(ending: Ending | undefined): void;
}

/** A monitor that is part of the machine from its first step, and so may fail a run and remember things. */
export interface Rule extends Monitor {
  /** Immutable plain data, which is saved, restored and hashed with the machine. Replace it to change it. */
  state?: unknown;
}

/** Gives nothing for a scenario that has no use for the rule. */
export type RuleFactory = (host: MonitorHost) => Rule | undefined;

/** What the machine offers a rule. */
export interface MonitorHost {
  readonly scenario: Scenario;
  readonly instructionSet: InstructionSet;
  readonly kernel: KernelQuestions;
  /** By id, from 1; exited ones too. */
  readonly threads: readonly Thread[];
  readonly current: Thread;

  /** The instruction that a thread is at, or the system call that it is inside. */
  siteOf(thread: Thread): Address;
  /** The search learns what the value depends on. */
  evaluate(expression: Expression, thread: Thread): bigint | Unavailable;
  /** For wording a failure: the search learns nothing. */
  contextOf(thread: Thread): ExpressionContext;
  /** Says that the present step uses something that the rule keeps for several threads, so that their order matters. */
  touch(key: KernelKey, write: boolean): void;

  record(event: string, thread: Thread, signal?: number): void;
  noteTried(statement: Invariant): void;
  noteAllowed(allowance: Allowance): void;
  /** The first failure or shortfall ends the run. */
  fail(failure: Failure): void;
  /** Fails a run whose threads wait for ever, unless they were left behind or the scenario allows it. */
  failWaiting(failure: Failure): void;
  giveUp(reason: string): void;
}
