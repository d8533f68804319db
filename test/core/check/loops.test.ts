import fc from 'fast-check';
import { expect, test } from 'vitest';
import { checkScenario, scheduleOf } from '../../../core/check';
import { fuzzSettings } from '../../support/fuzz';
import { filesWith, loadText } from '../../support/scenario';
import { run, scenario } from './support';

/* Enumeration cannot judge scenarios that loop, but the search, its replays and a plain run must still agree on them. */

const ROUND = fuzzSettings(15);

const variable = fc.constantFrom('first', 'second');
const assignment = fc.tuple(variable, fc.constantFrom(0, 1, 1)).map(([name, value]) => `set ${name}, ${value}`);
const futex = (operation, value) => `adr x0, first; mov x1, #${operation}; mov x2, #${value}; mov x3, #0; sys futex`;
const pastime = fc.oneof(
  assignment,
  fc.constantFrom(
    'nop',
    'nop',
    'sys sched_yield',
    'sys getpid; mov x1, #SIGUSR1; sys kill',
    'adr x0, moment; mov x1, #0; sys nanosleep',
    'str x0, [sp, #-16]!; ldr x0, [sp], #16',
    futex('FUTEX_WAIT', 0),
    futex('FUTEX_WAKE', 1),
  ),
);
const loop = fc
  .tuple(fc.array(pastime, { maxLength: 2 }), variable, fc.constantFrom('cbz', 'cbz', 'cbnz'))
  .map(([body, name, branch]) => `1: ${[...body, `load x0, ${name}`, `${branch} x0, 1b`].join('\n')}`);
const body = fc.array(fc.oneof(loop, assignment), { minLength: 1, maxLength: 2 }).map((list) => list.join('\n'));

const looping = fc
  .record({
    bodies: fc.array(body, { minLength: 1, maxLength: 3 }),
    handler: assignment,
    timer: fc.constantFrom('', '', 'alarm_in 1', 'adr x1, period; mov x0, #0; mov x2, #0; sys setitimer'),
    signal: fc.constantFrom(
      '',
      '',
      'signal SIGUSR1 anywhere during work0',
      'signal SIGUSR1 to process anywhere during work0',
    ),
  })
  .map(({ bodies, handler, timer, signal }) =>
    scenario(
      `main: catch SIGUSR1, handler\n catch SIGALRM, handler\n ${timer}\n b work0
${bodies.map((code, index) => `entry${index}: catch SIGUSR1, handler\nwork${index}: ${code}\n ret`).join('\n')}
handler: ${handler}\n ret\n.data\nmoment: .quad 0, 1000000\nperiod: .quad 0, 1000, 0, 1000`,
      ...bodies.map((_, index) => (index === 0 ? 'thread main at main' : `thread other${index} at entry${index}`)),
      signal,
      'limit preemptions 1',
      'limit steps 300000',
      'limit states 4000',
    ),
  );

test(
  'what the search says of a scenario that loops, a run bears out',
  { timeout: 10_000 * ROUND.numRuns },
  async () => {
    const seen = new Set();
    const property = fc.asyncProperty(looping, async (text) => {
      const [loaded, files] = [loadText(text), filesWith(text)];
      const { report, routes } = await checkScenario(loaded, files, { all: true });
      const { verdict, failure, arrivals } = report;
      seen.add(failure?.kind ?? verdict);
      if (failure) expect((await run(text, { schedule: failure.schedule })).failure).toEqual(failure);
      const failing = arrivals.findLastIndex(({ fails }) => fails);
      if (failing >= 0) {
        expect((await run(text, { schedule: scheduleOf(loaded, files, routes[failing]) })).verdict).toBe('fail');
      }
      const plain = await run(text);
      if (!plain.failure) return;
      expect(verdict).not.toBe('pass');
      expect((await run(text, { schedule: plain.failure.schedule })).failure).toEqual(plain.failure);
    });
    await fc.assert(property, ROUND);
    expect([...seen]).toEqual(expect.arrayContaining(['pass', 'livelock']));
  },
);
