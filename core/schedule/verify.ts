import { DEFAULT_LIMITS, type Scenario } from '../scenario/scenario';
import { InputError } from '../support/diagnostic';
import type { Files } from '../support/files';
import { MOST_STEPS_AT_ONCE, type Work } from '../support/work';
import { LivelockWatch } from './livelock/livelock-watch';
import { Run } from './run';
import { formatEntry } from './schedule-text';

/** Replays a schedule up to its last choice. Throws an `InputError` if it is garbled or does not fit. */
export function* verifySchedule(scenario: Scenario, files: Files, schedule: string): Work {
  const run = new Run(scenario, files, { schedule });
  const { machine } = run;
  const watch = new LivelockWatch(run);
  const budget = scenario.limits.steps ?? DEFAULT_LIMITS.steps;
  const isFollowed = (): boolean => run.progress.nextEntry === run.schedule.entries.length;
  while (!machine.outcome && !isFollowed() && machine.steps < budget) {
    watch.advance(Math.min(budget - machine.steps, MOST_STEPS_AT_ONCE));
    yield true;
  }

  if (machine.outcome?.kind === 'misfit') throw new InputError(machine.outcome.reason);
  if (isFollowed() || machine.outcome?.kind === 'incomplete') return;
  const entry = formatEntry(run.schedule.entries[run.progress.nextEntry]);
  throw new InputError(`The schedule does not fit this scenario: the run never comes to ${entry}`);
}
