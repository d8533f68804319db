import { describeShortfall } from '../machine/shortfall';
import type { Scenario } from '../scenario/scenario';
import { LivelockWatch } from '../schedule/livelock/livelock-watch';
import { Run } from '../schedule/run';
import { InputError } from '../support/diagnostic';
import type { Files } from '../support/files';
import { checkScenario } from './check-scenario';
import { judgeRun } from './judge-run';
import {
  allowedTexts,
  coverageOf,
  expectedFailure,
  gapWarnings,
  truncationWarning,
  untriedLines,
} from './report/coverage';
import { play } from './report/play';
import { emptyReport, type Report, reportDiagnostic } from './report/report';
import { type Controls, Supervision } from './supervision';

export interface RunScenarioOptions extends Controls {
  readonly schedule?: string;
}

/** One run. With `expect failure` and no schedule, it is the run that the search finds. Throws an `InputError` for a bad schedule. */
export async function runScenario(scenario: Scenario, files: Files, options: RunScenarioOptions = {}): Promise<Report> {
  const { schedule } = options;
  if (schedule === undefined && expectedFailure(scenario))
    return (await checkScenario(scenario, files, options)).report;

  const run = new Run(scenario, files, { schedule });
  const { stopped, truncated, ...played } = await play(run, new LivelockWatch(run), new Supervision(options));
  const { outcome, instructionSet } = run.machine;
  if (outcome?.kind === 'misfit') throw new InputError(outcome.reason);

  const { tried, allowed } = coverageOf(run.machine);
  const gaps = run.machine.warnings;
  const cutShort =
    stopped ?? (outcome && 'reason' in outcome ? await describeShortfall(instructionSet, outcome) : undefined);
  const { verdict, reason } = judgeRun(run.machine, cutShort);
  return {
    ...emptyReport(scenario.file, verdict, [], reason),
    title: scenario.title,
    schedules: 1,
    ...played,
    gaps,
    allowed: allowedTexts(scenario, allowed),
    diagnostics: [
      ...gapWarnings(scenario, gaps),
      ...(outcome?.kind === 'finished' ? untriedLines(scenario, files, tried) : []),
      ...truncationWarning(scenario, truncated),
    ].map(reportDiagnostic),
  };
}
