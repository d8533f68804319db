import { describeShortfall } from '../machine/shortfall';
import type { Scenario } from '../scenario/scenario';
import { LivelockWatch } from '../schedule/livelock-watch';
import { Run } from '../schedule/run';
import { InputError } from '../support/diagnostic';
import type { Files } from '../support/files';
import { checkScenario } from './check-scenario';
import {
  type Coverage,
  expectedFailure,
  judgeExpectedFailure,
  reasonsToDoubt,
  runWarnings,
  truncationWarning,
} from './coverage';
import { play, type Played } from './play';
import { emptyReport, type Report, reportDiagnostic } from './report';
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
  const { outcome, referee, warnings, instructionSet } = run.machine;
  if (outcome?.kind === 'misfit') throw new InputError(outcome.reason);

  const { assertions, invariants } = scenario;
  const coverage: Coverage = {
    sent: referee.lines.state.lines.flatMap(({ phase }, line) => (phase === 'sent' ? [line] : [])),
    tried: [...assertions, ...invariants].flatMap((line, index) => (referee.tried.has(line) ? [index] : [])),
    gaps: warnings,
  };
  const cutShort =
    stopped ?? (outcome && 'reason' in outcome ? await describeShortfall(instructionSet, outcome) : undefined);
  const { verdict, reason } = played.failure?.expected
    ? judgeExpectedFailure(warnings)
    : judge(scenario, played, cutShort ? [cutShort] : reasonsToDoubt(scenario, coverage));
  return {
    ...emptyReport(scenario.file, verdict, [], reason),
    title: scenario.title,
    schedules: 1,
    ...played,
    diagnostics: [
      ...runWarnings(scenario, files, coverage, outcome?.kind === 'finished'),
      ...truncationWarning(scenario, truncated),
    ].map(reportDiagnostic),
  };
}

function judge(
  scenario: Scenario,
  { failure }: Pick<Played, 'failure'>,
  doubts: readonly string[],
): Pick<Report, 'verdict' | 'reason'> {
  if (failure) return { verdict: 'fail' };
  if (doubts.length > 0) return { verdict: 'incomplete', reason: doubts.join('. ') };
  const expected = expectedFailure(scenario);
  return expected
    ? { verdict: 'fail', reason: `This run does not end in the failure that is expected, ${expected}` }
    : { verdict: 'pass' };
}
