import { stripVTControlCharacters } from 'node:util';
import { traceLines, verdictLines } from '../../cli/text-report';
import { unsearched } from '../../core/check/check-file';
import { analyze } from '../../core/scenario/analysis';
import { type Check, checkFile, type CheckProgress, type Report, runFile, scheduleOf } from '../../core/check';
import { loadScenario } from '../../core/scenario/load';
import type { Scenario } from '../../core/scenario/scenario';
import type { Route } from '../../core/schedule/transcribe';
import { formatDiagnostic, InputError } from '../../core/support/diagnostic';
import type { Files } from '../../core/support/files';
import { recordTimeline } from '../../core/timeline/record';
import type { Timeline } from '../../core/timeline/timeline';
import type { JobContext } from '../../host/jobs/job';
import { overlayFiles } from '../../host/overlay-files';
import { ParallelSearcher } from '../../host/parallel-search/parallel-searcher';
import { searchWorkers } from '../../host/parallel-search/search-worker';
import { isRunnable } from '../../host/scenario-search';
import type { Depth } from './depth';
import { type ScenarioLayout, layoutOf, sourcesIn, sourcesOf } from './layout';
import { listFolder, type Listing } from './listing';

/* The work that would hold up the extension host. Requests and results are plain data. */

const PROGRESS_INTERVAL_MS = 100;

/** Its report has no events, which can be many. */
export interface Judgement extends Check {
  /** The report as the command line would print it. */
  readonly text: string;
  readonly layout: ScenarioLayout;
}

export interface Explanation {
  readonly schedule: string;
  readonly failure?: Report['failure'];
}

type CountingContext = JobContext<Pick<CheckProgress, 'schedules' | 'states'>>;

export const JOBS = {
  async judge(
    { path, depth, searchers }: { path: string; depth: Depth; searchers: number },
    context: CountingContext,
  ): Promise<Judgement> {
    const { files, note } = context;
    const controls = { ...context.controls, onProgress: counter(context) };
    const noteSource = (source: string): void => note(source, true);
    const analysis = analyze(path, files);
    // Before the search, so that a source which changes meanwhile is seen to have.
    if (analysis.scenario) sourcesOf(analysis.scenario).forEach(noteSource);
    // They end with this process.
    const workers = searchWorkers(searchers, (read) => note(read.path, false));
    const searcherFor = (scenario: Scenario): ParallelSearcher | undefined =>
      workers.length > 0 ? new ParallelSearcher(scenario, files, workers) : undefined;
    const isRun = depth === 'run';
    const { report, ...rest } = isRun
      ? unsearched(await runFile(path, files, controls))
      : await checkFile(path, files, { ...controls, all: depth === 'all', searcherFor });
    sourcesIn(report).forEach(noteSource);
    const lines = [...(isRun ? traceLines(report) : []), ...verdictLines(report, !isRun)];
    const text = stripVTControlCharacters(lines.join('\n'));
    return { ...rest, report: { ...report, events: [] }, text, layout: layoutOf(analysis) };
  },

  /** Turns one of a check's routes into a schedule, and if asked says how that schedule fails. */
  async explain(
    { path, route, fails }: { path: string; route: Route; fails: boolean },
    { files, controls }: JobContext,
  ): Promise<Explanation> {
    const schedule = scheduleOf(load(path, files), files, route);
    return { schedule, failure: fails ? (await runFile(path, files, { ...controls, schedule })).failure : undefined };
  },

  timeline(
    { path, ...options }: { path: string; schedule?: string; steps: number },
    { files, controls, note }: JobContext,
  ): Promise<Timeline> {
    const scenario = load(path, files);
    for (const source of sourcesOf(scenario)) note(source, true);
    return recordTimeline(scenario, files, { ...controls, ...options });
  },

  list({ path, earlier }: { path: string; earlier: Listing['scenarios'] }, { files }: JobContext): Listing {
    return listFolder(path, files, earlier);
  },

  /** Whether `sigstep check` would take this file for a scenario, were it saved with this text. */
  isScenario({ path, text }: { path: string; text: string }, { files }: JobContext): boolean {
    return isRunnable(
      path,
      overlayFiles(files, (each) => (each === path ? text : undefined)),
    );
  },
};

/** Passes on the counts, no more often than they can be read. */
function counter({ report }: CountingContext): (progress: CheckProgress) => void {
  let reportedAt = -Infinity;
  return ({ schedules, states }) => {
    if (performance.now() - reportedAt < PROGRESS_INTERVAL_MS) return;
    reportedAt = performance.now();
    void report({ schedules, states });
  };
}

function load(path: string, files: Files): Scenario {
  const { scenario, diagnostics } = loadScenario(path, files);
  if (scenario) return scenario;
  throw new InputError(diagnostics.filter(({ severity }) => severity === 'error').map(formatDiagnostic)[0]);
}
