import { stripVTControlCharacters } from 'node:util';
import { traceLines, verdictLines } from '../../cli/text-report';
import { unsearched } from '../../core/check/check-file';
import { analyze } from '../../core/scenario/analysis';
import { type Check, checkFile, type Controls, type Report, runFile, scheduleOf } from '../../core/check';
import { loadScenario } from '../../core/scenario/load';
import type { Scenario } from '../../core/scenario/scenario';
import type { Route } from '../../core/schedule/transcribe';
import { formatDiagnostic, InputError } from '../../core/support/diagnostic';
import type { Files } from '../../core/support/files';
import { recordTimeline } from '../../core/timeline/record';
import type { Timeline } from '../../core/timeline/timeline';
import { overlayFiles } from '../../host/overlay-files';
import { isRunnable } from '../../host/scenario-search';
import type { Depth } from './depth';
import { type Layout, layoutOf, sourcesIn, sourcesOf } from './layout';
import { listFolder, type Listing } from './listing';

/* The work that would hold up the extension host. Requests and results are plain data. */

export interface JobContext {
  readonly files: Files;
  readonly controls: Controls;
  /** For a program's sources, which a result points into although they are never read. */
  noteSource(path: string): void;
}

/** Its report has no events, which can be many. */
export interface Judgement extends Check {
  /** The report as the command line would print it. */
  readonly text: string;
  readonly layout: Layout;
}

export const JOBS = {
  async judge({ path, depth }: { path: string; depth: Depth }, context: JobContext): Promise<Judgement> {
    const { files, controls, noteSource } = context;
    const analysis = analyze(path, files);
    // Before the search, so that a source which changes meanwhile is seen to have.
    if (analysis.scenario) sourcesOf(analysis.scenario).forEach(noteSource);
    const isRun = depth === 'run';
    const { report, ...rest } = isRun
      ? unsearched(await runFile(path, files, controls))
      : await checkFile(path, files, { ...controls, all: depth === 'all' });
    sourcesIn(report).forEach(noteSource);
    const lines = [...(isRun ? traceLines(report) : []), ...verdictLines(report, !isRun)];
    const text = stripVTControlCharacters(lines.join('\n'));
    return { ...rest, report: { ...report, events: [] }, text, layout: layoutOf(analysis) };
  },

  /** Turns one of a check's routes into a schedule, and if asked says how that schedule fails. */
  async explain(
    { path, route, fails }: { path: string; route: Route; fails: boolean },
    { files, controls }: JobContext,
  ): Promise<{ readonly schedule: string; readonly failure?: Report['failure'] }> {
    const schedule = scheduleOf(load(path, files), files, route);
    return { schedule, failure: fails ? (await runFile(path, files, { ...controls, schedule })).failure : undefined };
  },

  timeline(
    { path, ...options }: { path: string; schedule?: string; steps: number },
    { files, controls, noteSource }: JobContext,
  ): Promise<Timeline> {
    const scenario = load(path, files);
    sourcesOf(scenario).forEach(noteSource);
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

function load(path: string, files: Files): Scenario {
  const { scenario, diagnostics } = loadScenario(path, files);
  if (scenario) return scenario;
  throw new InputError(diagnostics.filter(({ severity }) => severity === 'error').map(formatDiagnostic)[0]);
}
