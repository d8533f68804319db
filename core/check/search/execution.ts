import type { Choice, StepKind } from '../../machine/choice';
import type { Machine, MachineSnapshot } from '../../machine/machine';
import { NO_ADDRESSES, unionOf } from '../../support/address-sets';
import { Hasher } from '../../support/hasher';
import { type RangeSet, withSet } from '../../support/range-set';
import type { LessonBook } from '../reductions';
import type { Future, Reduction, ReductionHost, ReductionModel } from '../reductions/reduction';
import { possibleAt } from './options';
import { EMPTY_PATH, type SearchPath } from './path';

/** A state of the search, to come back to. */
export interface Position {
  readonly machine: MachineSnapshot;
  readonly path: SearchPath;
  readonly reductions: readonly unknown[];
}

/** The machine as the search moves it: with the path that led to its state, and the reductions looking on. */
export class Execution implements ReductionHost {
  path = EMPTY_PATH;
  hasCompany = false;
  hasForked = false;
  possible = 0;
  sawThreads = false;
  sawTimers = false;
  /** Called once, as `hasForked` is set. */
  onFirstFork: (() => void) | undefined;
  private readonly reductions: readonly Reduction[];

  constructor(
    readonly machine: Machine,
    private readonly models: readonly ReductionModel[],
  ) {
    this.reductions = models.map((model) => model.create(this));
    for (const reduction of this.reductions) machine.attach(reduction);
  }

  /** The possible interferences that no reduction prunes here. */
  get wanted(): number {
    let wanted = this.possible;
    if (wanted) for (const reduction of this.reductions) wanted &= ~(reduction.prunedHere?.() ?? 0);
    return wanted;
  }

  get refutations(): number {
    return this.reductions.reduce((sum, { refutations = 0 }) => sum + refutations, 0);
  }

  get lessons(): LessonBook {
    return Object.fromEntries(this.models.map(({ name }, index) => [name, this.reductions[index].lessons?.()]));
  }

  beginPass(root: Position, lessons: LessonBook): void {
    this.restore(root);
    this.reductions.forEach((reduction, index) => reduction.beginPass?.(lessons[this.models[index].name]));
  }

  detach(): void {
    for (const reduction of this.reductions) this.machine.detach(reduction);
  }

  save(): Position {
    return { machine: this.machine.snapshot(), path: this.path, reductions: this.reductions.map(({ state }) => state) };
  }

  restore({ machine, path, reductions }: Position): void {
    this.machine.restore(machine);
    this.path = path;
    this.reductions.forEach((reduction, index) => 'state' in reduction && (reduction.state = reductions[index]));
    this.survey();
    for (const reduction of this.reductions) reduction.afterRestore?.();
  }

  /** For a change that may alter the options. */
  amendPath(change: Partial<SearchPath>): void {
    this.path = { ...this.path, ...change };
    this.possible = possibleAt(this.machine, this.path, this.hasCompany);
  }

  digest(): number[] {
    const { preemptionsLeft, timersLeft, spinning } = this.path;
    const hasher = new Hasher().word(preemptionsLeft).word(timersLeft).word(Number(spinning));
    const ignored = new Map<number, RangeSet>();
    for (const reduction of this.reductions) {
      reduction.hash?.(hasher);
      reduction.ignoredBytes?.().forEach((bytes, space) => {
        if (bytes) ignored.set(space, withSet(bytes, ignored.get(space) ?? []));
      });
    }
    return this.machine.hash(hasher, ignored).digest();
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
    for (const reduction of this.reductions) reduction.beforeStep?.(choice);
    this.machine.choose(choice);
    this.afterStep('kernel', choice);
  }

  /** Takes up to `budget` steps, and stops wherever an interference may have to be tried. */
  step(budget: number): void {
    let unpruned = this.possible;
    let stops = NO_ADDRESSES;
    for (const reduction of this.reductions) {
      reduction.beforeStep?.(undefined);
      if (unpruned) unpruned &= ~(reduction.prunedAhead?.() ?? 0);
      stops = unionOf(stops, reduction.stopsAhead?.() ?? NO_ADDRESSES);
    }
    this.afterStep(this.machine.step(unpruned ? 1 : budget, stops), undefined);
  }

  private afterStep(kind: StepKind, choice: Choice | undefined): void {
    this.survey();
    for (const reduction of this.reductions) reduction.afterStep?.(kind, choice);
  }

  private survey(): void {
    const { machine } = this;
    this.hasCompany = machine.liveThreads.length > Number(!machine.current.exited);
    this.possible = possibleAt(machine, this.path, this.hasCompany);
    this.sawThreads ||= this.hasCompany;
    this.sawTimers ||= machine.timers().length > 0;
    if (this.hasForked || !(this.sawThreads || this.sawTimers || machine.openLines().length > 0)) return;
    this.hasForked = true;
    this.onFirstFork?.();
  }
}
