import type { Choice, StepKind } from '../../machine/choice';
import type { Machine, MachineSnapshot } from '../../machine/machine';
import type { AddressSpace } from '../../memory/address-space';
import type { Monitor } from '../../monitors/monitor';
import type { Limits } from '../../scenario/scenario';
import { countersOf } from '../../schedule/livelock/wait-loop';
import { NANOSECONDS_A_STEP } from '../../schedule/run';
import { NO_ADDRESSES, unionOf } from '../../support/address-sets';
import type { AddressRange } from '../../support/architecture';
import { Hasher } from '../../support/hasher';
import { withSet } from '../../support/range-set';
import type { LessonBook } from '../reductions';
import {
  type Future,
  Interference,
  type Reduction,
  type ReductionHost,
  type ReductionModel,
} from '../reductions/reduction';
import { earlyTimers, type OptionScope, possibleAt, preemptionKinds } from './options';
import type { PassRequest, SearchBounds } from './pass';
import { EMPTY_PATH, hashPath, type SearchPath } from './path';
import { StallWatch } from './stalls';
import type { Visit } from './visits';
import { WaitWatch } from './waits';
import { YieldingWaits } from './yielding-waits';

/** A state of the search, to come back to. */
export interface Position {
  readonly machine: MachineSnapshot;
  readonly path: SearchPath;
  readonly reductions: readonly unknown[];
}

const Effort = { instruction: 0.005, step: 2, kernelStep: 6, restore: 10, digest: 12 } as const;

/** What `limit laps` bounds in a wait that may give up. */
const BETWEEN_LAPS =
  Interference.preemption |
  Interference.timeout |
  Interference.spuriousWake |
  Interference.remoteLanding |
  Interference.landingOnPreempted;

/** The machine as the search moves it: with the path that led to its state, and the reductions looking on. */
export class Execution implements ReductionHost, OptionScope {
  path = EMPTY_PATH;
  hasCompany = false;
  hasForked = false;
  possible = 0;
  mapsLandings = false;
  plainly = false;
  /** The work done so far, in what would be microseconds on an ordinary machine. It is the same on every machine. */
  effort = 0;
  /** The bounds that have kept some option from being tried in this pass. */
  readonly heldBack = new Set<keyof SearchBounds>();
  sawThreads = false;
  sawTimers = false;
  sawLongWait = false;
  /** Called once, as `hasForked` is set. */
  onFirstFork: (() => void) | undefined;
  /** Called where an earlier landing stands for the current thread's. */
  onCoveredLanding: (() => void) | undefined;
  readonly yieldingWaits: YieldingWaits;
  private readonly reductions: readonly Reduction[];
  private readonly stalls = new StallWatch(this);
  private readonly waits = new WaitWatch(this);
  /** A thread has just given up a wait whose last laps nobody was let into. */
  private hasStoppedPolling = false;

  constructor(
    readonly machine: Machine,
    readonly limits: Limits,
    private readonly models: readonly ReductionModel[],
  ) {
    this.yieldingWaits = new YieldingWaits(machine, limits);
    this.reductions = models.map((model) => model.create(this));
    for (const monitor of this.monitors) machine.attach(monitor);
  }

  /** The possible interferences that no reduction prunes here. */
  get wanted(): number {
    const unpruned = this.unprunedOf(this.possible);
    return this.isThorough || this.hasStoppedPolling ? unpruned | (this.possible & BETWEEN_LAPS) : unpruned;
  }

  get refutations(): number {
    return this.reductions.reduce((sum, { refutations = 0 }) => sum + refutations, 0);
  }

  get lessons(): LessonBook {
    return Object.fromEntries(this.models.map(({ name }, index) => [name, this.reductions[index].lessons?.()]));
  }

  private get monitors(): Monitor[] {
    return [...this.reductions, this.stalls, this.waits];
  }

  /** Whether a livelock is real must not depend on what the reductions have learnt so far. */
  private get isThorough(): boolean {
    return this.path.retry === 'switches' && !this.path.spinning;
  }

  beginPass(root: Position, { lessons, all, plainly = false }: PassRequest): void {
    this.plainly = plainly;
    this.mapsLandings = all;
    this.heldBack.clear();
    this.restore(root);
    this.reductions.forEach((reduction, index) => reduction.beginPass?.(lessons[this.models[index].name]));
    this.hasForked ||= this.hasCompany || this.machine.hasOpenWindow;
    this.noteHeldBack();
  }

  detach(): void {
    for (const monitor of this.monitors) this.machine.detach(monitor);
  }

  save(): Position {
    return { machine: this.machine.snapshot(), path: this.path, reductions: this.reductions.map(({ state }) => state) };
  }

  restore({ machine, path, reductions }: Position): void {
    this.machine.restore(machine);
    this.path = path;
    this.effort += Effort.restore;
    this.hasStoppedPolling = false;
    this.reductions.forEach((reduction, index) => 'state' in reduction && (reduction.state = reductions[index]));
    this.survey();
    for (const reduction of this.reductions) reduction.afterRestore?.();
  }

  /** For a change that may alter the options. */
  amendPath(change: Partial<SearchPath>): void {
    this.path = { ...this.path, ...change };
    this.survey();
  }

  /** The search has come to this place before on its path, or else has run a long way with no choice. */
  lookForWait({ count, step, previous }: Visit, isSample: boolean): void {
    const distance = step - this.path.since;
    if (previous && count > 2) this.waits.suspect(count * (step - previous.step), 2 * (step - previous.step));
    else if (isSample && distance >= 256) this.waits.suspect(distance, 2 * Math.sqrt(distance));
  }

  /** The current thread's registers that `digest` leaves out. */
  ignoredSlots(): readonly number[] | undefined {
    return countersOf(this.machine, this.waits.longLoops).slots.get(this.machine.current.id);
  }

  digest(): number[] {
    const hasher = new Hasher();
    const loops = this.waits.longLoops;
    const counters = countersOf(this.machine, loops);
    const bytes = new Map(counters.bytes);
    this.effort += Effort.digest;
    this.sawLongWait ||= loops.length > 0;
    hashPath(hasher, this.path, this.limits);
    hasher.word(loops.length + Number(this.hasStoppedPolling) * 2 ** 16);
    for (const reduction of this.reductions) {
      reduction.hash?.(hasher);
      reduction
        .ignoredBytes?.()
        .forEach((more, space) => more && bytes.set(space, withSet(more, bytes.get(space) ?? [])));
    }
    return this.machine.hash(hasher, { bytes, slots: counters.slots }).digest();
  }

  isDead(space: AddressSpace, range: AddressRange): boolean {
    return this.reductions.some((reduction) => reduction.isDead?.(space, range));
  }

  recall(digest: readonly number[]): Future | undefined {
    let future: Future | undefined;
    for (const reduction of this.reductions) future ??= reduction.recall?.(digest);
    return future;
  }

  remember(digest: readonly number[], future: Future): void {
    for (const reduction of this.reductions) reduction.remember?.(digest, future);
  }

  choose(choice: Choice): void {
    this.beforeStep(choice);
    this.machine.choose(choice);
    this.afterStep('kernel', choice);
  }

  /** Takes up to `budget` steps, and stops wherever an interference may have to be tried. */
  step(budget: number): void {
    const { machine, waits } = this;
    const { steps } = machine;
    const wasPolling = waits.polling !== undefined;
    let unpruned = this.possible;
    let stops = waits.exits;
    this.beforeStep(undefined);
    for (const reduction of this.reductions) {
      if (unpruned) unpruned &= ~(reduction.prunedAhead?.() ?? 0);
      stops = unionOf(stops, reduction.stopsAhead?.() ?? NO_ADDRESSES);
    }
    const kind = machine.step(unpruned || this.isThorough ? 1 : budget, stops);
    this.effort += (machine.steps - steps) * Effort.instruction;
    if (wasPolling) this.stalls.charge((machine.steps - steps) * NANOSECONDS_A_STEP);
    this.afterStep(kind, undefined);
    this.hasStoppedPolling = wasPolling && !waits.polling;
  }

  private beforeStep(choice: Choice | undefined): void {
    this.hasStoppedPolling = false;
    this.stalls.beforeStep(choice);
    this.waits.beforeStep();
    for (const reduction of this.reductions) reduction.beforeStep?.(choice);
  }

  private afterStep(kind: StepKind, choice: Choice | undefined): void {
    const { machine } = this;
    this.effort += kind === 'kernel' ? Effort.kernelStep : Effort.step;
    this.stalls.afterStep(choice);
    this.waits.afterStep();
    if (this.path.retry && machine.steps > this.path.retryUntil) this.path = { ...this.path, retry: undefined };
    this.survey();
    for (const reduction of this.reductions) reduction.afterStep?.(kind, choice);
    if (machine.outcome) return;
    for (const reduction of this.reductions) reduction.atBoundary?.();
    if (this.possible & Interference.landing && !this.unprunedOf(Interference.landing)) this.onCoveredLanding?.();
    this.noteHeldBack();
    if (
      this.hasForked ||
      !(this.sawThreads || this.sawTimers || machine.hasOpenWindow || this.heldBack.size > 0 || this.wanted)
    )
      return;
    this.hasForked = true;
    this.onFirstFork?.();
  }

  private survey(): void {
    const { machine } = this;
    this.hasCompany = machine.liveThreads.length > Number(!machine.current.exited);
    this.possible = machine.outcome
      ? 0
      : possibleAt(this) & ~(this.waits.polling ? BETWEEN_LAPS | Interference.split : 0);
    this.sawThreads ||= this.hasCompany;
    this.sawTimers ||= machine.timers().length > 0;
  }

  private noteHeldBack(): void {
    const { heldBack, path, machine } = this;
    if (path.timersLeft === 0 && !heldBack.has('timers') && earlyTimers(this).length > Number(machine.allWait))
      heldBack.add('timers');
    if (path.preemptionsLeft > 0 || heldBack.has('preemptions')) return;
    // Reductions look out for the other kinds only while those are possible.
    const kinds = preemptionKinds(machine);
    if (kinds & ~Interference.spuriousFailure || this.unprunedOf(kinds)) heldBack.add('preemptions');
  }

  unprunedOf(kinds: number): number {
    let unpruned = kinds;
    for (const reduction of this.reductions) if (unpruned) unpruned &= ~(reduction.prunedHere?.() ?? 0);
    return unpruned;
  }
}
