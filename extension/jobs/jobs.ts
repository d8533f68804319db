import { stripVTControlCharacters } from 'node:util';
import { isRunnable } from '../../cli/inputs';
import { traceLines, verdictLines } from '../../cli/text-report';
import { type Check, checkFile, type Controls, type Report, runFile, scheduleOf } from '../../core/check';
import { loadScenario } from '../../core/scenario/load';
import type { Scenario } from '../../core/scenario/scenario';
import type { Route } from '../../core/schedule/transcribe';
import { formatDiagnostic, InputError } from '../../core/support/diagnostic';
import type { Files } from '../../core/support/files';
import { recordTimeline } from '../../core/timeline/record';
import type { Timeline } from '../../core/timeline/timeline';

/* The work that would hold up the extension host. Requests and results are plain data. */

export interface JobContext {
  readonly files: Files;
  readonly controls: Controls;
}

/** A report without its events, which can be many, and as the command line would print it. */
export interface Told {
  readonly report: Report;
  readonly text: string;
}

export const JOBS = {
  async run({ path }: { path: string }, { files, controls }: JobContext): Promise<Told> {
    const report = await runFile(path, files, controls);
    return told(report, [...traceLines(report), ...verdictLines(report, false)]);
  },

  async check(
    { path, all }: { path: string; all: boolean },
    { files, controls }: JobContext,
  ): Promise<Check & Told & { readonly isPart: boolean }> {
    const check = await checkFile(path, files, { ...controls, all });
    const isPart = check.report.verdict === 'invalid' && !isRunnable(path, files);
    return { ...check, ...told(check.report, verdictLines(check.report, true)), isPart };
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
    { files, controls }: JobContext,
  ): Promise<Timeline> {
    return recordTimeline(load(path, files), files, { ...controls, ...options });
  },
};

function told(report: Report, lines: readonly string[]): Told {
  return { report: { ...report, events: [] }, text: stripVTControlCharacters(lines.join('\n')) };
}

function load(path: string, files: Files): Scenario {
  const { scenario, diagnostics } = loadScenario(path, files);
  if (scenario) return scenario;
  throw new InputError(diagnostics.filter(({ severity }) => severity === 'error').map(formatDiagnostic)[0]);
}
