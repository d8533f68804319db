import type { Machine } from '../../machine/machine';
import type { Shortfall } from '../../machine/shortfall';
import type { FailureKind } from '../../scenario/scenario';
import type { Route } from '../../schedule/transcribe';
import type { Address } from '../../support/architecture';
import type { LessonBook } from '../reductions';
import type { EndingFact } from './endless-waits';
import type { Share } from './work-partition';

/* One pass tries every schedule within fixed bounds. Requests and results are plain, so that they can cross to a worker. */

export interface SearchBounds {
  readonly preemptions: number;
  readonly timers: number;
}

export interface PassRequest extends SearchBounds {
  /** The ways of waiting for ever that earlier passes have shown to be deadlocks. */
  readonly deadlocks: readonly string[];
  /** Neither split an instruction, nor end a wait for no reason. */
  readonly plainly?: boolean;
  /** Give up after this much. Such a pass is not shared, so that it gets equally far with any number of workers. */
  readonly effort?: number;
  /** What the reductions have learnt from earlier passes. */
  readonly lessons: LessonBook;
  /** The failure to stop at. Any will do if this is absent. */
  readonly wanted?: FailureKind;
  /** Go on past it. */
  readonly all: boolean;
  /** Leave the schedules that other searchers have taken. */
  readonly share?: Share;
}

/** A schedule's place in the order of the search: the step and rank of each option taken but the last. */
export type Rank = readonly number[];

export interface Finding {
  readonly kind: FailureKind;
  readonly route: Route;
  readonly rank: Rank;
}

/** One place where the signal of one line can land. */
export interface Landing {
  readonly line: number;
  readonly pc: Address;
  readonly blocked: boolean;
  /** In some schedule it is put off or masked there. */
  deferred: boolean;
  /** Up to the landing. */
  readonly route: Route;
  failingRoute?: Route;
}

export interface PassResult {
  /** The first failure of any kind, and the first of the kind that was wanted. */
  readonly first?: Finding;
  readonly wanted?: Finding;
  /** The first schedule that ran to a good end. */
  readonly example?: { readonly route: Route; readonly rank: Rank };
  readonly landings: readonly Landing[];
  readonly lessons: LessonBook;
  /** Indexes into the scenario's signals, and into its assertions followed by its invariants. */
  readonly sent: readonly number[];
  readonly tried: readonly number[];
  /** Indexes into its allowances. */
  readonly allowed: readonly number[];
  readonly endings: readonly EndingFact[];
  /** The bounds that kept some option from being tried. */
  readonly heldBack: readonly (keyof SearchBounds)[];
  readonly effort: number;
  /** Why some schedules were not followed to their end. */
  readonly shortfalls: readonly Shortfall[];
  readonly gaps: readonly string[];
  /** The pass was given up before its end. */
  readonly abandoned: boolean;
  readonly sawThreads: boolean;
  readonly sawTimers: boolean;
  readonly sawLongWait: boolean;
  readonly states: number;
  readonly schedules: number;
}

export interface PassProgress {
  readonly states: number;
  readonly schedules: number;
  /** The steps at which the first choice comes, and at which the present schedule first leaves the plain run. */
  readonly origin: number;
  readonly position: number;
}

/** Called between slices of a pass. A string gives the pass up, for that reason. */
export type Supervisor = (progress: PassProgress) => Promise<string | undefined>;

export interface Searcher {
  pass(request: PassRequest, supervise: Supervisor): Promise<PassResult>;
  /** Ends the search, and gives up a machine that is back at step 0. */
  finish(): Machine;
}

/** Negative if `a` is tried before `b`. Carrying on is always the last option, so a rank that stops comes after. */
export function compareRanks(a: Rank, b: Rank): number {
  for (let index = 0; index < Math.max(a.length, b.length); index++) {
    const difference = (a[index] ?? Infinity) - (b[index] ?? Infinity);
    if (difference !== 0) return difference;
  }
  return 0;
}
