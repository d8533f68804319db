import fc from 'fast-check';
import { expect, test } from 'vitest';
import { checkScenario, scheduleOf } from '../../../core/check';
import { fuzzSettings } from '../../support/fuzz';
import { filesWith, loadText } from '../../support/scenario';
import { enumerate } from './enumerate';
import { describeEnd, FAMILIES } from './generated';
import { run } from './support';

const ROUND = fuzzSettings(8);

/** Compares the search with plain enumeration, and replays every schedule that it reports. */
async function compare(text) {
  const loaded = loadText(text);
  const files = filesWith(text);
  const ends = new Map();
  let fewest = Infinity;
  const arrivals = enumerate(loaded, files, (machine, preemptions) => {
    if (machine.outcome.kind === 'failed') fewest = Math.min(fewest, preemptions);
    else ends.set(describeEnd(machine), (ends.get(describeEnd(machine)) ?? 0) + 1);
  });

  const { report, routes } = await checkScenario(loaded, files, { all: true });
  expect(report.verdict).toBe(fewest === Infinity ? 'pass' : 'fail');
  expect(report.arrivals.map(({ line, pc, blocked, fails }) => ({ line, pc, blocked, fails }))).toEqual(arrivals);

  if (report.failure) {
    expect((await run(text, { schedule: report.failure.schedule })).failure).toEqual(report.failure);
    const limited = (count) => loadText(text.replace(/limit preemptions \d/, `limit preemptions ${count}`));
    // With the fewest preemptions that enumeration needs, the very same failure is found.
    expect((await checkScenario(limited(fewest), files)).report.failure?.schedule).toBe(report.failure.schedule);
    const failing = report.arrivals.findLastIndex(({ fails }) => fails);
    if (failing >= 0)
      expect((await run(text, { schedule: scheduleOf(loaded, files, routes[failing]) })).verdict).toBe('fail');
  }
  return ends;
}

test.each(Object.keys(FAMILIES))(
  'the search agrees with plain enumeration: %s',
  { timeout: 20_000 * ROUND.numRuns },
  async (family) => {
    let varied = 0;
    const property = fc.asyncProperty(FAMILIES[family], async (text) => {
      const ends = await compare(text);
      if (ends.size < 2) return;
      varied++;
      // The end that the fewest schedules reach is the one that a reduction is most likely to lose.
      const [[rarest]] = [...ends].sort((a, b) => a[1] - b[1]);
      await compare(`${text}expect !(${rarest})\n`);
    });
    await fc.assert(property, ROUND);
    expect(varied).toBeGreaterThan(0);
  },
);
