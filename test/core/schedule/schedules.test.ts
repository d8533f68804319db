import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Run } from '../../../core/schedule/run';
import { formatSchedule, parseSchedule } from '../../../core/schedule/schedule-text';
import { scheduleTextOf } from '../../../core/schedule/transcribe';
import { verifySchedule } from '../../../core/schedule/verify';
import { InputError } from '../../../core/support/diagnostic';
import { finish } from '../../../core/support/work';
import { check, run, scenario } from '../check/support';
import { filesWith, loadText } from '../../support/scenario';

const racy = (before = '', work = 'set first, 1\n set second, 1', signal = 'SIGUSR1') =>
  scenario(
    `main: ${before}\n catch SIGUSR1, handler\nwork: ${work}\n ret\nhandler: ret`,
    `signal ${signal} anywhere during work`,
    'assert first == second at handler',
  );
const FAILING = 'v1:SIGUSR1@main/work+12/mov';
const start = (text, schedule) => new Run(loadText(text), filesWith(text), { schedule });

describe('the text', () => {
  const name = fc.string({ minLength: 1, maxLength: 6, unit: 'grapheme' });
  const signal = fc.constantFrom('SIGUSR1', 'SIGRTMIN+2', 'SIGRTMAX-1', '33');
  const line = fc.record({ signal, ordinal: fc.integer({ min: 1, max: 3 }) });
  const action = fc.oneof(
    fc.record({ kind: fc.constant('signal'), line }),
    fc.record({ kind: fc.constantFrom('switch', 'route'), thread: name }),
    fc.record({ kind: fc.constant('timer'), timer: name }),
    fc.record({ kind: fc.constantFrom('cycle', 'livelock') }),
    fc.record({
      kind: fc.constant('send'),
      signal,
      thread: name,
      toProcess: fc.boolean(),
      value: fc.option(fc.bigInt(-9n, 2n ** 63n), { nil: undefined }),
    }),
  );
  const place = fc.oneof(
    fc.record({ kind: fc.constantFrom('return', 'end'), thread: name }),
    fc.record({
      kind: fc.constant('instruction'),
      thread: name,
      symbol: fc.option(name, { nil: undefined }),
      offset: fc.nat(),
      mnemonic: name,
      blocked: fc.boolean(),
    }),
  );
  const schedule = fc.record({
    turns: fc.boolean(),
    withheld: fc.array(line, { maxLength: 2 }),
    entries: fc.array(fc.record({ action, place, hit: fc.integer({ min: 1 }) }), { maxLength: 3 }),
  });

  test('reads back as written, and is safe in a shell, whatever the names', () => {
    const property = fc.property(schedule, (original) => {
      const text = formatSchedule(original);
      expect(text).toMatch(/^[\w@%+=:,./#-]+$/);
      expect(parseSchedule(text)).toEqual(original);
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  });

  test('is run or refused when damaged, with no other exception', () => {
    const text = racy();
    const loaded = loadText(text);
    const whole =
      'v1:turns,send=SIGUSR1:main:process:7@main/work/mov,switch=main@main/work+4/adr#1,cycle@main/work+8/str,SIGUSR1@main/work+12/mov';
    let refused = 0;
    const property = fc.property(fc.nat(whole.length), fc.nat(30), fc.string({ maxLength: 3 }), (at, cut, insert) => {
      try {
        finish(verifySchedule(loaded, filesWith(text), whole.slice(0, at) + insert + whole.slice(at + cut)));
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
        refused++;
      }
    });
    fc.assert(property, { seed: 1, numRuns: 400 });
    expect(refused).toBeGreaterThan(200);
  });

  test.each([
    ['', /should start with "v1:"/],
    ['v9:plain', /version v9/],
    ['v1:', /item 1/],
    [`${FAILING},oops`, /item 2, "oops"/],
    [`${FAILING}#0`, /a hit from 1/],
  ])('%j is garbled', (text, message) => expect(() => parseSchedule(text)).toThrow(message));
});

describe('after an edit', () => {
  test('a schedule outlives one that is unrelated', async () => {
    expect((await check(racy())).failure.schedule).toBe(FAILING);
    expect((await run(racy('nop\n sys getpid'), { schedule: FAILING })).failure.kind).toBe('assertion');
  });

  test.each([
    [
      'another instruction is there',
      racy('', 'nop\n set first, 1\n set second, 1'),
      FAILING,
      /the instruction there is now str/,
    ],
    [
      'the place is not reached',
      racy('', 'ret\n nop\n nop\n mov x0, #1'),
      FAILING,
      /never comes to SIGUSR1@main\/work\+12/,
    ],
    ['the run spins elsewhere', racy('b .'), FAILING, /never comes to/],
    ['the symbol has gone', racy(), FAILING.replace('work', 'toil'), /there is no symbol toil/],
    ['the thread has gone', racy(), FAILING.replace('main', 'other'), /there is no thread other/],
    ['the signal has gone', racy('', undefined, 'SIGUSR2'), FAILING, /no line sends SIGUSR1 anywhere/],
    ['the window is shut there', racy(), 'v1:SIGUSR1@main/main/mov', /its window is not open/],
    ['the window closes unused', racy(), 'v1:withhold=SIGUSR1', /closed before it was sent/],
  ])('a schedule is refused if %s', (_, text, schedule, message) =>
    expect(run(text, { schedule })).rejects.toThrow(message),
  );
});

describe('a run', () => {
  const increment =
    'mov x5, #9000\n1: load x1, first\n add x1, x1, #1\n store x1, first\n subs x5, x5, #1\n b.ne 1b\n ret';
  const text = scenario(
    `main: catch SIGUSR1, handler\n catch SIGALRM, handler\n alarm_in 1\n ${increment}\nother: ${increment}\nhandler: ret`,
    'thread main at main',
    'thread other at other',
    'signal SIGUSR1 after 5000 steps',
  );
  const stateOf = ({ machine }) => [machine.steps, machine.hash().key()];

  test('is the same however its steps are split', () => {
    const whole = start(text);
    whole.advanceTo(70_000);
    const property = fc.property(fc.array(fc.integer({ min: 1, max: 30_000 }), { maxLength: 8 }), (stops) => {
      const split = start(text);
      for (const budget of stops) split.advanceTo(Math.min(70_000, split.machine.steps + budget));
      split.advanceTo(70_000);
      expect(stateOf(split)).toEqual(stateOf(whole));
    });
    fc.assert(property, { seed: 1, numRuns: 8 });
  });

  test('that was steered has a schedule which replays it', () => {
    const steered = start(text);
    steered.advanceTo(333);
    steered.choose({ kind: 'switch', thread: 2 });
    steered.advanceTo(25_001);
    steered.choose({ kind: 'send', signal: 10, thread: 2, toProcess: false, value: 7n });
    steered.advanceTo(Infinity);
    const replay = start(text, scheduleTextOf(steered));
    replay.advanceTo(Infinity);
    expect(stateOf(replay)).toEqual(stateOf(steered));
  });

  test('that was edited says why it has none', () => {
    const edited = start(text);
    edited.noteEdit('x0 was set at step 0');
    expect(() => scheduleTextOf(edited)).toThrow('No schedule replays this run, because x0 was set at step 0');
  });
});
