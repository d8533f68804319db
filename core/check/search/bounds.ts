import { DEFAULT_LIMITS, type Scenario } from '../../scenario/scenario';
import { nameWindows } from '../../schedule/names';
import { Run } from '../../schedule/run';
import type { Files } from '../../support/files';
import { hasLearnt } from '../reductions';
import { expectedFailure } from '../report/coverage';
import type { Supervision } from '../supervision';
import { deadlocksAmong } from './endless-waits';
import { mergeShares } from './merge-results';
import type { Finding, PassProgress, PassRequest, PassResult, SearchBounds, Searcher } from './pass';

/** The plain run is only a yardstick for the progress bar, and not worth more. */
const LONGEST_YARDSTICK = 20_000_000;
/** The effort that may go into bounds past the defaults: about a second's worth. */
const ALLOWANCE = 200_000;

export interface SearchResult extends PassResult {
  /** The highest bounds within which every schedule was tried. */
  readonly finished: SearchBounds;
}

/**
 * Iterative context bounding: searches with more and more preemptions, and then early timers, so that the first failure
 * needs the fewest. A bound that the scenario does not set is then raised for as long as the allowance lasts.
 */
export async function searchAll(
  scenario: Scenario,
  files: Files,
  searcher: Searcher,
  all: boolean,
  supervision: Supervision,
): Promise<SearchResult> {
  const search = new BoundedSearch(scenario, files, searcher, all, supervision);
  const limits = { ...DEFAULT_LIMITS, ...scenario.limits };
  let bounds = { preemptions: 0, timers: 0 };
  let total = await search.within(bounds, undefined);
  for (;;) {
    if (total.abandoned || (total.wanted && !all)) return { ...total, finished: limits };
    const [preemptions, timers] = (['preemptions', 'timers'] as const).map((kind) =>
      total.heldBack.includes(kind) ? limits[kind] : bounds[kind],
    );
    if (preemptions <= bounds.preemptions && timers <= bounds.timers) break;
    if (total.wanted) bounds = { preemptions, timers };
    else if (bounds.timers < timers) bounds = { ...bounds, timers: bounds.timers + 1 };
    else bounds = { preemptions: bounds.preemptions + 1, timers: 0 };
    total = await search.within(bounds, total);
  }

  let finished: SearchBounds = limits;
  for (search.allowance = ALLOWANCE; !total.first || (expectedFailure(scenario) && !total.wanted);) {
    const open = total.heldBack.filter((kind) => scenario.limits[kind] === undefined);
    const [kind] = open.sort((a, b) => finished[a] - limits[a] - (finished[b] - limits[b]) || b.localeCompare(a));
    if (!kind || total.shortfalls.length > 0) break;
    const further = { preemptions: finished.preemptions, timers: finished.timers, [kind]: finished[kind] + 1 };
    const more = await search.within(further, total);
    if (more.abandoned && !more.wanted) break;
    [total, finished] = [more, further];
  }
  return { ...total, finished };
}

class BoundedSearch {
  /** The effort that is left, once it is limited. */
  allowance: number | undefined;
  private length: number | undefined;

  constructor(
    private readonly scenario: Scenario,
    private readonly files: Files,
    private readonly searcher: Searcher,
    private readonly all: boolean,
    private readonly supervision: Supervision,
  ) {}

  /** Repeats a pass until it learns nothing that would have changed it, and adds what it found to `earlier`. */
  async within(bounds: SearchBounds, earlier: PassResult | undefined): Promise<PassResult> {
    const { all, supervision } = this;
    const wanted = expectedFailure(this.scenario);
    for (let total = earlier; ;) {
      const lessons = total?.lessons ?? {};
      const deadlocks = deadlocksAmong(total?.endings ?? []);
      const request = { ...bounds, lessons, deadlocks, wanted, all, effort: this.allowance };
      const result = await this.searcher.pass(request, (progress) => this.supervise(bounds, progress));
      if (this.allowance !== undefined) this.allowance -= result.effort;
      const wantedFailure = total?.wanted ?? (result.wanted && (await this.plainest(request, result.wanted)));
      total = { ...(total ? accumulate(total, result) : result), wanted: wantedFailure };
      if (result.abandoned || (total.wanted && !all)) return total;
      // A short pass ends without asking.
      const reason = await supervision.reasonToStop();
      if (reason) return { ...total, abandoned: true, shortfalls: [...total.shortfalls, { reason }] };
      const isSettled = !hasLearnt(lessons, total.lessons);
      if (isSettled && deadlocksAmong(total.endings).every((wait) => deadlocks.includes(wait))) return total;
    }
  }

  /** A story is easier to follow, and to believe, with ordinary preemptions alone. */
  private async plainest(request: PassRequest, finding: Finding): Promise<Finding> {
    if (!finding.route.decisions.some(({ decision }) => decision.kind === 'split' || decision.kind === 'wake'))
      return finding;
    const again = { ...request, all: false, plainly: true, effort: ALLOWANCE };
    return (await this.searcher.pass(again, (progress) => this.supervise(request, progress))).wanted ?? finding;
  }

  private supervise(
    { preemptions }: SearchBounds,
    { states, schedules, origin, position }: PassProgress,
  ): Promise<string | undefined> {
    const fraction = (): number =>
      Math.min(1, (position - origin) / Math.max(1, (this.length ??= plainLength(this.scenario, this.files)) - origin));
    this.supervision.controls.onProgress?.({ states, schedules, preemptions, fraction });
    return this.supervision.reasonToStop();
  }
}

/** An earlier pass has the simpler failure, and a later one covers more. */
function accumulate(earlier: PassResult, later: PassResult): PassResult {
  return {
    ...mergeShares([earlier, later]),
    first: earlier.first ?? later.first,
    example: earlier.example ?? later.example,
    heldBack: later.heldBack,
    states: Math.max(earlier.states, later.states),
    schedules: Math.max(earlier.schedules, later.schedules),
  };
}

/** The steps of a run that sends nothing. */
function plainLength(scenario: Scenario, files: Files): number {
  const withheld = nameWindows(scenario);
  const run = new Run(scenario, files, { schedule: { turns: true, entries: [], withheld } });
  run.advanceTo(withheld.length > 0 ? LONGEST_YARDSTICK / 100 : LONGEST_YARDSTICK);
  return run.machine.steps;
}
