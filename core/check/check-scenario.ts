import type { Module } from '../image/image';
import type { Machine } from '../machine/machine';
import { describeShortfall } from '../machine/shortfall';
import { DEFAULT_LIMITS, type Scenario } from '../scenario/scenario';
import { isWindow } from '../scenario/survey';
import { withEarlyLap } from '../schedule/livelock/early-lap';
import { Run } from '../schedule/run';
import { formatSchedule } from '../schedule/schedule-text';
import { type Route, transcribe } from '../schedule/transcribe';
import type { Files } from '../support/files';
import { finish } from '../support/work';
import {
  allowedTexts,
  atLine,
  expectedFailure,
  gapWarnings,
  judgeFailure,
  reasonsToDoubt,
  truncationWarning,
  untriedLines,
  unusedAllowances,
} from './report/coverage';
import { play, type Played } from './report/play';
import { emptyReport, type Report, type ReportArrival, type ReportBounds, reportDiagnostic } from './report/report';
import { reportPlace, signalLineText } from './report/wording';
import { searchAll, type SearchResult } from './search/bounds';
import { LocalSearcher } from './search/local-searcher';
import { mergeLandings } from './search/merge-results';
import { sleepsEndEarly } from './search/options';
import type { Landing, Searcher } from './search/pass';
import { type Controls, Supervision } from './supervision';

export interface CheckOptions extends Controls {
  /** Go on past the first failure, and report every place where a signal can land. */
  readonly all?: boolean;
  /** By default the search runs here. */
  readonly searcher?: Searcher;
}

export interface Check {
  readonly report: Report;
  /** One for each of the report's `arrivals`: a failing route if it has one. `scheduleOf` makes it a string. */
  readonly routes: readonly Route[];
  /** The search covered every schedule within its bounds, so an arrival that does not fail is safe. */
  readonly exhaustive: boolean;
}

export function scheduleOf(scenario: Scenario, files: Files, route: Route, machine?: Machine): string {
  const shortest = finish(withEarlyLap(scenario, files, route, machine));
  return formatSchedule(finish(transcribe(scenario, files, shortest, machine)));
}

/** Tries every schedule of a scenario. */
export async function checkScenario(scenario: Scenario, files: Files, options: CheckOptions = {}): Promise<Check> {
  const { all = false, searcher = new LocalSearcher(scenario, files) } = options;
  const found = await searchAll(scenario, files, searcher, all, new Supervision(options));
  const finding = found.wanted ?? found.first;

  // What is reported comes from a replay of its schedule string, so the string is known to work.
  const route = (finding ?? found.example)?.route;
  const machine = searcher.finish();
  const schedule = route && scheduleOf(scenario, files, route, machine);
  const run = new Run(scenario, files, { schedule, machine });
  // The route is known to end, but the laps that show a livelock can take it past the step budget.
  const played = route && (await play(run, run, new Supervision({}), Infinity));
  if (played && played.failure?.kind !== finding?.kind) {
    throw new Error(`A schedule that ended in ${finding?.kind ?? 'success'} did otherwise when it was replayed`);
  }

  const stoppedEarly = found.wanted !== undefined && !all;
  const shortfalls = await Promise.all(found.shortfalls.map((each) => describeShortfall(machine.instructionSet, each)));
  // What was never met means something only once the runs have all been taken to their end.
  const isWhole = !finding && shortfalls.length === 0;
  const untried = isWhole ? untriedLines(scenario, files, found.tried) : [];
  // A search that was cut short has a better excuse for a signal that it did not send.
  const doubts =
    shortfalls.length > 0
      ? shortfalls
      : [...reasonsToDoubt(scenario, found), ...untried.map(({ span, message }) => atLine(span, message))];
  const exhaustive = !stoppedEarly && doubts.length === 0;
  const landings = mergeLandings(found.landings);
  // Only the failing run's own gaps count: which others were met depends on how far the workers had got.
  const isJudged = played?.failure && (played.failure.expected || !expectedFailure(scenario));
  const verdict = isJudged ? judgeFailure(machine, played.failure!.expected) : judge(scenario, played, doubts);
  const report: Report = {
    ...emptyReport(scenario.file, verdict.verdict, []),
    title: scenario.title,
    reason: verdict.reason ?? (all && doubts.length > 0 ? doubts.join('. ') : undefined),
    steps: played?.steps ?? 0,
    schedules: found.schedules,
    states: found.states,
    bounds: boundsOf(scenario, found, landings),
    failure: played?.failure,
    gaps: found.gaps,
    allowed: allowedTexts(scenario, found.allowed),
    events: played?.events ?? [],
    output: played?.output,
    arrivals: all
      ? landings.map((landing) => reportArrival(scenario, machine.processes[0].modules, landing))
      : undefined,
    diagnostics: [
      ...gapWarnings(scenario, found.gaps),
      ...untried,
      ...(isWhole ? unusedAllowances(scenario, files, found.allowed) : []),
      ...truncationWarning(scenario, played?.truncated ?? false),
    ].map(reportDiagnostic),
  };
  return { report, routes: all ? landings.map(({ route, failingRoute }) => failingRoute ?? route) : [], exhaustive };
}

/** The schedule that shows a scenario's `expect failure`, or else any failure. */
export async function findFailingSchedule(
  scenario: Scenario,
  files: Files,
  controls: Controls = {},
): Promise<string | undefined> {
  return (await checkScenario(scenario, files, controls)).report.failure?.schedule;
}

function judge(
  scenario: Scenario,
  played: Played | undefined,
  doubts: readonly string[],
): Pick<Report, 'verdict' | 'reason'> {
  const expected = expectedFailure(scenario);
  if (doubts.length > 0) return { verdict: 'incomplete', reason: doubts.join('. ') };
  if (expected) return { verdict: 'fail', reason: `No schedule ends in the failure that is expected, ${expected}` };
  return played
    ? { verdict: 'pass' }
    : { verdict: 'incomplete', reason: 'Every schedule lets a window close before its signal is sent' };
}

function boundsOf(scenario: Scenario, found: SearchResult, landings: readonly Landing[]): ReportBounds {
  const { stall, laps } = { ...DEFAULT_LIMITS, ...scenario.limits };
  const { finished, heldBack, sawThreads, sawTimers } = found;
  return {
    windows: scenario.signals.flatMap((signal, index) => {
      const places = landings.filter(({ line }) => line === index).length;
      return isWindow(signal) ? [{ line: signal.span.start.line, text: signalLineText(scenario, signal), places }] : [];
    }),
    preemptions: sawThreads || heldBack.includes('preemptions') ? finished.preemptions : undefined,
    timers: sawTimers ? finished.timers : undefined,
    stall:
      sawTimers && !sleepsEndEarly(scenario)
        ? 0
        : sawTimers || (sawThreads && found.sawLongWait)
          ? stall / 1e6
          : undefined,
    laps: found.sawLongWait ? laps : undefined,
    reached: heldBack,
    memoryModel: 'sequential consistency',
  };
}

function reportArrival(scenario: Scenario, modules: readonly Module[], landing: Landing): ReportArrival {
  const { line, pc, blocked, deferred, failingRoute } = landing;
  return {
    line: scenario.signals[line].span.start.line,
    ...reportPlace(modules, pc),
    blocked,
    fails: failingRoute !== undefined,
    deferred,
  };
}
