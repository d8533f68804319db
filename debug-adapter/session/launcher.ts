import { dirname } from 'node:path/posix';
import { findFailingSchedule } from '../../core/check';
import { loadScenario } from '../../core/scenario/load';
import type { Scenario } from '../../core/scenario/scenario';
import { Run } from '../../core/schedule/run';
import { verifySchedule } from '../../core/schedule/verify';
import { formatDiagnostic } from '../../core/support/diagnostic';
import type { Files } from '../../core/support/files';
import { nodeControls } from '../../host/controls';
import type { Arguments } from '../client/arguments';
import type { Client } from '../client/client';
import { refusals } from '../client/errors';
import { withProgress } from '../client/progress';
import { inSlices } from './slicer';

const ERRORS_IN_MESSAGE = 10;

export interface Launched {
  readonly run: Run;
  readonly stopOnEntry: boolean;
  readonly noDebug: boolean;
}

/** The request that a launch serves. */
export interface LaunchRequest {
  readonly client: Client;
  readonly files: Files;
  readonly seq: number;
  readonly signal: AbortSignal;
}

/** Makes a run from a launch configuration, or throws why it cannot. */
export async function launch(args: Arguments, request: LaunchRequest): Promise<Launched> {
  const { client, files, seq, signal } = request;
  const given = args.optionalText('scenario');
  if (!given) throw refusals.noScenario();
  const path = client.paths.fromClient(given);
  const stopOnEntry = args.flag('stopOnEntry');
  const noDebug = args.flag('noDebug');
  const map = args.object('sourceFileMap');
  const mappings = map.names.map((from) => [from, map.text(from)] as const);
  let schedule = args.optionalText('schedule')?.trim() || undefined;

  const scenario = load(path, client, files);
  if (schedule) {
    const trial = verifySchedule(scenario, files, schedule);
    await withProgress(client, seq, 'Trying the schedule', () => inSlices(trial, signal));
  } else if (scenario.expectations.some(({ kind }) => kind === 'failure')) {
    schedule = await withProgress(client, seq, 'Searching for the failing schedule', () => search(scenario, request));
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

async function search(scenario: Scenario, { client, files, signal }: LaunchRequest): Promise<string | undefined> {
  const schedule = await findFailingSchedule(scenario, files, nodeControls(signal));
  if (signal.aborted) throw refusals.cancelled();
  client.say(
    schedule
      ? `Replaying the failing schedule: ${schedule}`
      : 'The search found no failing schedule, so this is the default one.',
  );
  return schedule;
}
