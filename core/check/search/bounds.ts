import { DEFAULT_LIMITS, type Scenario } from '../../scenario/scenario';
import { nameWindows } from '../../schedule/names';
import { Run } from '../../schedule/run';
import type { Files } from '../../support/files';
import { hasLearnt, type LessonBook } from '../reductions';
import { expectedFailure } from '../report/coverage';
import type { Supervision } from '../supervision';
import { mergeShares } from './merge-results';
import type { PassProgress, PassResult, Searcher } from './pass';

/** The plain run is only a yardstick for the progress bar, and not worth more. */
const LONGEST_YARDSTICK = 20_000_000;

/**
 * Searches with more and more preemptions, and then early timers, so that the first failure needs the fewest. At each
 * bound, passes repeat until the reductions learn nothing new.
 */
export async function searchAll(
  scenario: Scenario,
  files: Files,
  searcher: Searcher,
  all: boolean,
  supervision: Supervision,
): Promise<PassResult> {
  const limits = { ...DEFAULT_LIMITS, ...scenario.limits };
  const wanted = expectedFailure(scenario);
  let lessons: LessonBook = {};
  let bound = { preemptions: 0, timers: 0 };
  let total: PassResult | undefined;
  let length: number | undefined;

  const supervise = ({ states, schedules, origin, position }: PassProgress): Promise<string | undefined> => {
    const fraction = (): number =>
      Math.min(1, (position - origin) / Math.max(1, (length ??= plainLength(scenario, files)) - origin));
    supervision.controls.onProgress?.({ states, schedules, preemptions: bound.preemptions, fraction });
    return supervision.reasonToStop();
  };

  for (;;) {
    const result = await searcher.pass({ ...bound, lessons, wanted, all }, supervise);
    total = total ? accumulate(total, result) : result;
    if (result.abandoned || (total.wanted && !all)) return total;

    const mustRepeat = hasLearnt(lessons, total.lessons);
    lessons = total.lessons;
    const most = {
      preemptions: total.sawThreads ? limits.preemptions : 0,
      timers: total.sawTimers ? limits.timers : 0,
    };
    const isLast = bound.preemptions >= most.preemptions && bound.timers >= most.timers;
    if (isLast && !mustRepeat) return total;
    // A short pass ends without asking.
    const reason = await supervision.reasonToStop();
    if (reason) return { ...total, abandoned: true, shortfalls: [...total.shortfalls, { reason }] };
    if (mustRepeat && (isLast || !total.wanted)) continue;
    if (total.wanted) bound = most;
    else if (bound.timers < most.timers) bound = { ...bound, timers: bound.timers + 1 };
    else bound = { preemptions: bound.preemptions + 1, timers: 0 };
  }
}

/** An earlier pass has the simpler failure, and a later one covers more. */
function accumulate(earlier: PassResult, later: PassResult): PassResult {
  return {
    ...mergeShares([earlier, later]),
    first: earlier.first ?? later.first,
    wanted: earlier.wanted ?? later.wanted,
    example: earlier.example ?? later.example,
    states: Math.max(earlier.states, later.states),
    schedules: Math.max(earlier.schedules, later.schedules),
  };
}

/** The steps until a run that sends nothing ends, or lets a window close. */
function plainLength(scenario: Scenario, files: Files): number {
  const withheld = nameWindows(scenario);
  const run = new Run(scenario, files, { schedule: { turns: true, entries: [], withheld } });
  run.advanceTo(withheld.length > 0 ? LONGEST_YARDSTICK / 100 : LONGEST_YARDSTICK);
  return run.machine.steps;
}
