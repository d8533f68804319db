import { OutOfGuestMemory } from '../memory/memory';
import { loadScenario } from '../scenario/load';
import type { Scenario } from '../scenario/scenario';
import { InputError } from '../support/diagnostic';
import type { Files } from '../support/files';
import { type Check, type CheckOptions, checkScenario } from './check-scenario';
import { emptyReport, type Report, reportDiagnostic } from './report/report';
import { runScenario, type RunScenarioOptions } from './run-scenario';

/* From a path to a report, whatever the file holds. */

export async function runFile(path: string, files: Files, options: RunScenarioOptions = {}): Promise<Report> {
  const run = async (scenario: Scenario): Promise<Check> => unsearched(await runScenario(scenario, files, options));
  return (await withScenario(path, files, run)).report;
}

export interface CheckFileOptions extends Omit<CheckOptions, 'searcher'> {
  searcherFor?(scenario: Scenario): CheckOptions['searcher'];
}

export function checkFile(path: string, files: Files, options: CheckFileOptions = {}): Promise<Check> {
  return withScenario(path, files, (scenario) =>
    checkScenario(scenario, files, { ...options, searcher: options.searcherFor?.(scenario) }),
  );
}

export function unsearched(report: Report): Check {
  return { report, routes: [], exhaustive: false };
}

async function withScenario(path: string, files: Files, act: (scenario: Scenario) => Promise<Check>): Promise<Check> {
  const { scenario, diagnostics } = loadScenario(path, files);
  if (!scenario) return unsearched(emptyReport(path, 'invalid', diagnostics));
  try {
    const { report, ...rest } = await act(scenario);
    return {
      ...rest,
      report: { ...report, diagnostics: [...diagnostics.map(reportDiagnostic), ...report.diagnostics] },
    };
  } catch (error) {
    if (error instanceof InputError) return unsearched(emptyReport(path, 'invalid', diagnostics, error.message));
    if (error instanceof OutOfGuestMemory)
      return unsearched(emptyReport(path, 'incomplete', diagnostics, error.message));
    // A fault of our own says nothing about the scenario, and must not look like its failure.
    const detail = error instanceof Error ? (error.stack ?? error.message) : String(error);
    return unsearched(
      emptyReport(path, 'incomplete', diagnostics, `Sigstep met an internal error; please report it. ${detail}`),
    );
  }
}
