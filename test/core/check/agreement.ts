import assert from 'node:assert/strict';
import fc from 'fast-check';
import { checkScenario } from '../../../core/check';
import { REDUCTIONS } from '../../../core/check/reductions';
import { LocalSearcher } from '../../../core/check/search/local-searcher';
import { DEFAULT_LIMITS } from '../../../core/scenario/scenario';
import { Hasher } from '../../../core/support/hasher';
import { filesWith, loadText } from '../../support/scenario';
import { describeArrival, enumerate, TooManyStates } from './enumerate';
import { describeEnd } from './program-text';

const MOST_STATES = 8000;
/** With no table of states, time goes by the schedules. */
const MOST_SCHEDULES_WITHOUT_TABLE = 120;

const ALL = REDUCTIONS.map(({ name }) => name);
const COMBINATIONS = [ALL, ...ALL.map((name) => [name]), []];

/** What the search finds with these reductions, in the form that `enumerate` gives it. */
export async function search(scenario, files, reductions, all = true) {
  const searcher = new LocalSearcher(scenario, files, { without: ALL.filter((name) => !reductions.includes(name)) });
  const { machine } = searcher;
  const ends = new Set();
  machine.attach({ runEnded: () => ends.add(describeEnd(machine)) });
  let cheapestFailure;
  const pass = async (request, supervise) => {
    const result = await searcher.pass(request, supervise);
    if (result.first) cheapestFailure ??= { preemptions: request.preemptions, timers: request.timers };
    return result;
  };
  const { report } = await checkScenario(scenario, files, {
    all,
    searcher: { pass, finish: () => searcher.finish() },
  });
  assert.deepEqual(report.gaps, []);
  const arrivals = Object.fromEntries(
    (report.arrivals ?? []).map((arrival) => [describeArrival(arrival), arrival.fails]),
  );
  return { report, findings: { cheapestFailure, arrivals, ends: [...ends].sort() } };
}

function verdictOf({ findings, triesEveryLine }) {
  if (findings.cheapestFailure) return 'fail';
  return triesEveryLine && findings.ends.length > 0 ? 'pass' : 'incomplete';
}

/** Holds the search to enumeration on one scenario, and says how much that showed. */
export async function compare(text) {
  const [loaded, files] = [loadText(text), filesWith(text)];
  // The defaults would be raised past what is enumerated, and every lap of a wait is.
  const scenario = { ...loaded, limits: { ...DEFAULT_LIMITS, laps: 1e9, ...loaded.limits } };
  const expected = enumerate(scenario, files, { table: true, mostStates: MOST_STATES, describeEnd });
  const isSmall = expected.schedules <= MOST_SCHEDULES_WITHOUT_TABLE;
  const isTree = isSmall && !expected.hasCycles;
  if (isTree) {
    const { findings } = enumerate(scenario, files, { table: false, mostStates: Infinity, describeEnd });
    assert.deepEqual(expected.findings, findings);
  }
  for (const reductions of COMBINATIONS.filter((names) => isSmall || names.includes('equal-states'))) {
    const { report, findings } = await search(scenario, files, reductions);
    assert.deepEqual(
      { reductions, verdict: report.verdict, ...findings },
      { reductions, verdict: verdictOf(expected), ...expected.findings },
    );
    if (report.failure) assert.ok(expected.failureKinds.includes(report.failure.kind), report.failure.message);
  }
  // A search that need not find every failing landing prunes more.
  const { report, findings } = await search(scenario, files, ALL, false);
  const { cheapestFailure, ends } = expected.findings;
  assert.deepEqual(
    [report.verdict, findings.cheapestFailure, cheapestFailure ? ends : findings.ends],
    [verdictOf(expected), cheapestFailure, ends],
  );
  return { isTelling: expected.failureKinds.length > 0 || expected.findings.ends.length > 1, isTree };
}

/**
 * Compares a family's cases, and draws again for one with too many states. Some case must fail or have several ends,
 * or there was nothing for a reduction to lose.
 */
export async function compareFamily(name, family, { seed, ...settings }) {
  const results = [];
  const property = fc.asyncProperty(family, async (text) => {
    try {
      results.push(await compare(text));
    } catch (error) {
      fc.pre(!(error instanceof TooManyStates));
      throw new Error(`${error.message}\nin this scenario:\n${text}`, { cause: error });
    }
  });
  // Families would otherwise all draw the same numbers.
  const [ownSeed] = new Hasher()
    .word(seed)
    .words([...Buffer.from(name)])
    .digest();
  await fc.assert(property, { ...settings, seed: ownSeed, maxSkipsPerRun: 1 });
  assert.ok(
    results.some(({ isTelling }) => isTelling),
    'No case could have shown a fault',
  );
  return results;
}
