import type { Choice, StepKind } from '../../machine/choice';
import type { Machine } from '../../machine/machine';
import type { AddressSpace } from '../../memory/address-space';
import type { Monitor } from '../../monitors/monitor';
import type { Route } from '../../schedule/transcribe';
import type { Address, AddressRange } from '../../support/architecture';
import type { Hasher } from '../../support/hasher';
import type { RangeSet } from '../../support/range-set';

/** The options that interfere with the running thread, as bits. They are what makes a search large. */
export const Interference = {
  /** A signal for the running thread, or for its process. */
  landing: 1,
  /** A signal for another thread that waits or is in the kernel. */
  remoteLanding: 2,
  preemption: 4,
  /** A timer that sends a signal. */
  timer: 8,
  /** The end of another thread's sleep. */
  timeout: 16,
  /** A signal for a thread that was preempted in user code. */
  landingOnPreempted: 32,
  /** A preemption in the middle of an instruction. */
  split: 64,
  spuriousWake: 128,
  /** Of an exclusive store. It counts as possible wherever the processor has them. */
  spuriousFailure: 256,
} as const;

/** A failing route that passes a state at `step`. What it does from there on fails from any equal state. */
export interface Witness {
  readonly route: Route;
  readonly step: number;
}

/** What is known to come of a state: a way on to a failure, or that there is none. */
export type Future = Witness | 'holds';

/**
 * One argument for skipping schedules. It must keep every failure, whichever others are on. It watches the machine as
 * a monitor does, and has only the methods that it needs.
 */
export interface Reduction<Lessons = unknown> extends Monitor {
  /** Immutable. It belongs to the path, and is saved and restored with the machine. */
  state?: unknown;
  /** The machine is at the search's root. `lessons` are those of all earlier passes. */
  beginPass?(lessons: Lessons | undefined): void;
  /** What this pass has learnt so far, as plain data that can cross to another worker. */
  lessons?(): Lessons;

  /** The interferences that need no trying at this boundary, because an earlier one stands for it. */
  prunedHere?(): number;
  /** Those that it goes on pruning for as long as it lets the machine run. Any other makes the search take single steps. */
  prunedAhead?(): number;
  /** More addresses at which the next step must end. */
  stopsAhead?(): ReadonlySet<Address>;

  /** `choice` is absent where the running thread carries on. */
  beforeStep?(choice: Choice | undefined): void;
  afterStep?(kind: StepKind, choice: Choice | undefined): void;
  /** Once every reduction has heard of the step. */
  atBoundary?(): void;
  afterRestore?(): void;

  /** Adds to a state's hash whatever of its own decides the options ahead. It is called before `ignoredBytes`. */
  hash?(hasher: Hasher): void;
  /** Memory to leave out of that hash, by address space. */
  ignoredBytes?(): readonly (RangeSet | undefined)[];
  /** Whether nothing will read these bytes before it writes them. If that proves wrong, the pass is made again. */
  isDead?(space: AddressSpace, range: AddressRange): boolean;
  /** Goes up when such a guess proves wrong. A pass that has closed a cycle before then starts again. */
  readonly refutations?: number;

  /** The search has finished with this state. */
  remember?(digest: readonly number[], future: Future): void;
  recall?(digest: readonly number[]): Future | undefined;
}

export interface ReductionHost {
  readonly machine: Machine;
  /** A thread besides the current one is alive. */
  readonly hasCompany: boolean;
  /** A window, a timer or a second thread has been met. Until then there is only one run. */
  readonly hasForked: boolean;
  /** Every landing that can lead to a failure must be found, and not just some failure. */
  readonly mapsLandings: boolean;
  /** The interferences that the bounds allow at this boundary. */
  readonly possible: number;
  /** Those of these interferences that no reduction prunes here. */
  unprunedOf(kinds: number): number;
  /** Whether some reduction says so. */
  isDead(space: AddressSpace, range: AddressRange): boolean;
}

export interface ReductionModel<Lessons = unknown> {
  readonly name: string;
  create(host: ReductionHost): Reduction<Lessons>;
  /** For a reduction that learns. Passes repeat until one teaches nothing that would have changed it. */
  readonly learning?: {
    merge(earlier: Lessons, later: Lessons): Lessons;
    changesPass(known: Lessons | undefined, learnt: Lessons): boolean;
  };
}
