import { dirname } from 'node:path/posix';
import { findFailingSchedule } from '../core/check';
import { loadScenario } from '../core/scenario/load';
import type { Scenario } from '../core/scenario/scenario';
import { Run } from '../core/schedule/run';
import { verifySchedule } from '../core/schedule/verify';
import { formatDiagnostic } from '../core/support/diagnostic';
import type { Files } from '../core/support/files';
import { nodeControls } from '../host/controls';
import type { Arguments } from './arguments';
import type { Client } from './client';
import { refusals } from './errors';
import { inSlices } from './slicer';

export const SEARCH_PROGRESS_ID = 'search';
const ERRORS_IN_MESSAGE = 10;

export interface Launched {
  readonly run: Run;
  readonly stopOnEntry: boolean;
  readonly noDebug: boolean;
}

/** Makes a run from a launch configuration, or throws why it cannot. */
export async function launch(args: Arguments, client: Client, files: Files, signal: AbortSignal): Promise<Launched> {
  const given = args.optionalText('scenario');
  if (!given) throw refusals.noScenario();
  const path = client.paths.fromClient(given);
  const stopOnEntry = args.flag('stopOnEntry');
  const noDebug = args.flag('noDebug');
  const map = args.object('sourceFileMap');
  const mappings = map.names.map((from) => [from, map.text(from)] as const);
  let schedule = args.optionalText('schedule')?.trim() || undefined;

  const scenario = load(path, client, files);
  if (schedule) await inSlices(verifySchedule(scenario, files, schedule), signal);
  else if (scenario.expectations.some(({ kind }) => kind === 'failure')) {
    schedule = await search(scenario, client, files, signal);
  }
  const run = new Run(scenario, files, { schedule });
  client.paths.setMappings(mappings, dirname(path));
  return { run, stopOnEntry, noDebug };
}

function load(path: string, client: Client, files: Files): Scenario {
  const { scenario, diagnostics } = loadScenario(path, files);
  for (const diagnostic of diagnostics) {
    client.say(formatDiagnostic(diagnostic), diagnostic.severity === 'error' ? 'stderr' : 'console', diagnostic.span);
  }
  if (scenario) return scenario;
  const errors = diagnostics.filter(({ severity }) => severity === 'error').map(formatDiagnostic);
  throw refusals.invalidScenario(errors.slice(0, ERRORS_IN_MESSAGE), errors.length - ERRORS_IN_MESSAGE);
}

async function search(
  scenario: Scenario,
  client: Client,
  files: Files,
  signal: AbortSignal,
): Promise<string | undefined> {
  const showsProgress = client.supports('ProgressReporting');
  const progress = { progressId: SEARCH_PROGRESS_ID };
  if (showsProgress)
    client.event('progressStart', { ...progress, title: 'Searching for the failing schedule', cancellable: true });
  try {
    const schedule = await findFailingSchedule(scenario, files, nodeControls(signal));
    if (signal.aborted) throw refusals.cancelled();
    client.say(
      schedule
        ? `Replaying the failing schedule: ${schedule}`
        : 'The search found no failing schedule, so this is the default one.',
    );
    return schedule;
  } finally {
    if (showsProgress) client.event('progressEnd', progress);
  }
}
