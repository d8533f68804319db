import type { Machine } from '../../machine/machine';
import type { Scenario } from '../../scenario/scenario';
import type { Files } from '../../support/files';
import type { Work } from '../../support/work';
import type { Run } from '../run';
import { replayTo, type Route, runForRoute } from '../transcribe';

/** A shorter approach to a livelock is quick to replay as it is. */
const LONG_APPROACH = 65_536;
const FIRST_TRY = 1024;

/**
 * The search notices a long loop only after thousands of laps, and a replay would stop in each to count its hits. This
 * moves the two marks of a livelock to a lap soon after the loop begins. A `machine` at step 0 is left as it was.
 */
export function* withEarlyLap(scenario: Scenario, files: Files, route: Route, machine?: Machine): Work<Route> {
  const earlier = route.decisions.slice(0, -2);
  const [cycle, livelock] = route.decisions.slice(-2);
  if (cycle?.decision.kind !== 'cycle' || livelock?.decision.kind !== 'livelock') return route;
  const since = earlier.at(-1)?.step ?? 0;
  if (cycle.step - since < LONG_APPROACH) return route;

  const run = runForRoute(scenario, files, route.turns, machine);
  const length = livelock.step - cycle.step;
  function* findLap(): Work<number | undefined> {
    for (const { step, decision } of earlier) {
      yield* replayTo(run, step);
      run.choose(decision);
    }
    for (let step = since + FIRST_TRY; step < cycle.step; step += step - since) {
      yield* replayTo(run, step);
      if (yield* run.detour(repeatsAfter(run, length))) return step;
    }
    return undefined;
  }
  const step = yield* run.detour(findLap());
  if (step === undefined) return route;
  return { ...route, decisions: [...earlier, { ...cycle, step }, { ...livelock, step: step + length }] };
}

function* repeatsAfter(run: Run, length: number): Work<boolean> {
  const end = run.machine.steps + length;
  run.choose({ kind: 'cycle' });
  yield* replayTo(run, end);
  return run.obstacleTo({ kind: 'livelock' }) === undefined;
}
