import type { Assembly } from '../assembler/assembly';
import type { Image } from '../image/image';
import type { KernelModel, Program, SignalNames } from '../kernels/kernel';
import type { Architecture } from '../support/architecture';
import type { Span } from '../support/diagnostic';
import type { Expression } from './expression';

export const FAILURE_KINDS = ['assertion', 'deadlock', 'livelock', 'crash', 'exit'] as const;
export type FailureKind = (typeof FAILURE_KINDS)[number];

// prettier-ignore
export const BUILT_IN_EVENTS = [
  'arrived', 'masked', 'merged', 'dropped', 'delivered', 'returned', 'interrupted', 'deferred_fault', 'fault',
] as const;

/** A scenario with its libraries taken in, its code assembled or read, and every name checked. */
export interface Scenario {
  readonly file: string;
  readonly title?: string;
  readonly architecture: Architecture;
  readonly kernel: KernelModel;
  readonly kernelOptions: readonly string[];
  readonly signalNames: SignalNames;
  /** The kernel's constants and the assembly's. */
  readonly constants: ReadonlyMap<string, bigint>;
  readonly code: AssemblyCode | ProgramCode;
  readonly signals: readonly SignalLine[];
  readonly watches: readonly Watch[];
  readonly events: readonly EventLine[];
  readonly regions: readonly Region[];
  readonly assertions: readonly Assertion[];
  readonly invariants: readonly Invariant[];
  readonly expectations: readonly Expectation[];
  readonly allowances: readonly Allowance[];
  /** Only those that the file sets. */
  readonly limits: Partial<Limits>;
}

export interface AssemblyCode {
  readonly kind: 'assembly';
  readonly assembly: Assembly;
  readonly image: Image;
  readonly threads: readonly { readonly name: string; readonly entry: Location }[];
}

export interface ProgramCode extends Program {
  readonly kind: 'program';
}

/** Resolved while running, since a shared library has no address until it is loaded. */
export type Location = {
  readonly span: Span;
  readonly text: string;
  /** One that its statement reads there, and that means nothing in an inlined copy or a clone. */
  readonly register?: string;
} & (
  | { readonly kind: 'symbol'; readonly symbol: string; readonly offset: number }
  | { readonly kind: 'line'; readonly file: string; readonly line: number }
);

export type When =
  | { readonly kind: 'at'; readonly location: Location; readonly hit: number }
  | { readonly kind: 'after'; readonly steps: number }
  | { readonly kind: 'blocked' }
  | { readonly kind: 'condition'; readonly condition: Expression }
  | { readonly kind: 'anywhere' }
  /** Without `hit`, every call or passage is a window. */
  | { readonly kind: 'during'; readonly routine: Location; readonly hit?: number }
  | { readonly kind: 'between'; readonly from: Location; readonly to: Location; readonly hit?: number };

export interface SignalLine {
  readonly span: Span;
  readonly signal: number;
  /** The thread after `to`. */
  readonly thread?: string;
  readonly toProcess: boolean;
  readonly value?: bigint;
  readonly when: When;
}

export type WatchFormat =
  | { readonly kind: 'decimal' | 'hex' | 'signal' | 'signals' | 'page' }
  | { readonly kind: 'siginfo'; readonly count: Expression };

export interface Watch {
  readonly span: Span;
  readonly name: string;
  readonly expression: Expression;
  readonly format: WatchFormat;
}

export interface EventLine {
  readonly span: Span;
  readonly name: string;
  readonly location: Location;
  readonly signal?: Expression;
}

export interface Region {
  readonly span: Span;
  readonly enter: string;
  readonly exit: string;
}

export interface Invariant {
  readonly span: Span;
  readonly condition: Expression;
}

export interface Assertion extends Invariant {
  readonly location: Location;
}

export type Expectation = { readonly span: Span } & (
  | { readonly kind: 'condition'; readonly condition: Expression }
  | { readonly kind: 'exit'; readonly status: number }
  | { readonly kind: 'killed'; readonly signal: number }
  | { readonly kind: 'order'; readonly events: readonly { readonly name: string; readonly signal?: number }[] }
  | { readonly kind: 'failure'; readonly failure: FailureKind }
);

/** Something that is no failure and no gap. `text` is the statement as a report shows it. */
export type Allowance = { readonly span: Span; readonly text: string } & (
  | { readonly kind: 'exit'; readonly statuses?: readonly number[] }
  | { readonly kind: 'killed'; readonly signals: readonly number[] }
  | { readonly kind: 'idle' }
  /** Without a routine, anywhere. No statement says that. */
  | { readonly kind: 'failure'; readonly failure: 'crash'; readonly routine?: Location }
  | { readonly kind: 'missing-call'; readonly name: string }
  | { readonly kind: 'missing-file'; readonly path: string }
);

export interface Limits {
  readonly steps: number;
  readonly states: number;
  readonly preemptions: number;
  readonly timers: number;
  /** In nanoseconds. */
  readonly stall: number;
  readonly laps: number;
}

export const DEFAULT_LIMITS: Limits = { steps: 1e9, states: 1e7, preemptions: 2, timers: 1, stall: 100e6, laps: 8 };
