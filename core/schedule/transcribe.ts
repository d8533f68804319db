import type { Machine } from '../machine/machine';
import type { Scenario } from '../scenario/scenario';
import { InputError } from '../support/diagnostic';
import type { Files } from '../support/files';
import { itemsOf } from '../support/log';
import { finish, MOST_STEPS_AT_ONCE, type Work } from '../support/work';
import { currentPlace, nameDecision, nameLine, nameWindows } from './names';
import { Run } from './run';
import type { Entry, Schedule, TimedDecision } from './schedule';
import { formatSchedule } from './schedule-text';
import { Tally } from './tally';

/** A run by its step numbers, which any edit would shift. */
export interface Route {
  readonly turns: boolean;
  readonly decisions: readonly TimedDecision[];
  /** The lines whose windows are open at its end. */
  readonly unsent: readonly number[];
  /** As in a `Schedule`. */
  readonly deadlock?: boolean;
}

/** The string that replays a run up to where it stands. Throws an `InputError` that says why there is none. */
export function scheduleTextOf(run: Run): string {
  return finish(composeScheduleText(run));
}

/** As `scheduleTextOf`. It reads the run at once, so the run may move while the work goes on. */
export function composeScheduleText(run: Run): Work<string> {
  const { edit, diverged, decisions } = run.progress;
  if (edit) throw new InputError(`No schedule replays this run, because ${edit}`);
  const isAsGiven = !diverged && run.schedule.entries.length > 0;
  const withheld = run.schedule.withheld.length > 0 || diverged || run.machine.outcome;
  const route = {
    turns: run.schedule.turns,
    decisions: itemsOf(decisions),
    deadlock: run.schedule.deadlock,
    unsent: withheld ? run.machine.openLines() : [],
  };
  return (function* (): Work<string> {
    return formatSchedule(isAsGiven ? run.schedule : yield* transcribe(run.scenario, run.files, route));
  })();
}

/**
 * Names each decision by place and hit. That takes two replays: one to learn the places, and one to count. A `machine`
 * at step 0 is used for them, and left as it was.
 */
export function* transcribe(
  scenario: Scenario,
  files: Files,
  { turns, decisions, unsent, deadlock }: Route,
  machine?: Machine,
): Work<Schedule> {
  const withheld = unsent.map((line) => nameLine(scenario, line));
  if (decisions.length === 0) return { turns, entries: [], withheld, deadlock };
  const run = runForRoute(scenario, files, turns, machine);
  const start = run.snapshot();

  const named: (Omit<Entry, 'hit'> & TimedDecision)[] = [];
  for (const { step, decision } of decisions) {
    yield* replayTo(run, step);
    if (JSON.stringify(run.defaultChoice()) === JSON.stringify(decision, bigintAsText)) continue;
    named.push({ step, decision, action: nameDecision(run.machine, decision), place: currentPlace(run.machine) });
    run.choose(decision);
  }

  run.restore(start);
  run.tally = new Tally(
    run.machine,
    named.map(({ place }) => place),
  );
  const entries: Entry[] = [];
  for (const [index, { step, decision, action, place }] of named.entries()) {
    yield* replayTo(run, step);
    const hit = run.tally.hitAt(index);
    if (hit === undefined) throw new Error(`A replay left its route before step ${step}`);
    run.choose(decision);
    entries.push({ action, place, hit });
  }
  run.restore(start);
  start.release();
  return { turns, entries, withheld, deadlock };
}

/** A run that sends no `anywhere` signal until it is told to. */
export function runForRoute(scenario: Scenario, files: Files, turns: boolean, machine?: Machine): Run {
  return new Run(scenario, files, { schedule: { turns, entries: [], withheld: nameWindows(scenario) }, machine });
}

export function* replayTo(run: Run, step: number): Work {
  while (run.machine.steps < step && !run.machine.outcome) {
    run.advanceTo(Math.min(step, run.machine.steps + MOST_STEPS_AT_ONCE));
    yield true;
  }
}

function bigintAsText(_key: string, value: unknown): unknown {
  return typeof value === 'bigint' ? String(value) : value;
}
