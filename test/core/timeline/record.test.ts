import { expect, test } from 'vitest';
import { Run } from '../../../core/schedule/run';
import { arrowsOf } from '../../../core/timeline/arrows';
import { filesWith, loadText } from '../../support/scenario';
import { changesOf, exampleTimeline, timelineOf } from './support';

const labels = (changes) => changes.map(([, label]) => label);

test.each(['arm64', 'x86-64'])('a deferred signal on %s is drawn as the protocol says', async (architecture) => {
  const timeline = await exampleTimeline(`fex/${architecture}/deferred`);
  const { events, arrows, ending } = timeline;
  expect(ending.kind).toBe('finished');
  expect(arrows.map(({ from, to }) => `${events[from].name} ${events[to].name}`)).toEqual([
    'arrived deferred',
    'deferred handled',
  ]);
  expect(labels(changesOf(timeline, 'refcount'))).toEqual(['1', '']);
  expect(labels(changesOf(timeline, 'fault_page'))).toEqual(['rw-', '---', 'rw-', '']);
  expect(labels(changesOf(timeline, 'signal frame')).filter(Boolean)).toEqual([
    'SIGUSR1',
    'SIGSEGV',
    'SIGILL',
    'SIGSEGV',
  ]);
  const [[start], [end]] = changesOf(timeline, 'handler');
  expect(start).toBe(events.find(({ name }) => name === 'handled').step);
  expect(end).toBeLessThanOrEqual(events.findLast(({ name }) => name === 'deferred_fault').step);
});

test.each([
  ['memory', 'u64[&depth]'],
  ['a register', '$x5'],
])('a depth kept in %s is drawn at the very steps where it changes, far into a run', async (_where, expression) => {
  const text = `arch arm64
watch refcount = ${expression}
asm {
main:
    adr x1, depth
    mov x3, #4
1:  mov x2, #3000
2:  subs x2, x2, #1
    b.ne 2b
    .irp value, 1, 2, 1, -1, 0
    mov x5, #\\value
    str x5, [x1]
    .endr
    subs x3, x3, #1
    b.ne 1b
    ret
.data
depth: .quad 0
}`;
  const run = new Run(loadText(text), filesWith(text));
  const expected = [];
  for (let last = 0n; run.advance(1) !== 'ended';) {
    const depth = run.machine.contextOf(run.machine.current).value('refcount');
    if (depth !== last) expected.push([run.machine.steps, depth === 0n ? '' : String(depth)]);
    last = depth;
  }
  expect(expected).toHaveLength(20);
  expect(changesOf(await timelineOf(text), 'refcount')).toEqual(expected);
});

test.each([
  ['redox/arm64/inhibit', ['SIGUSR2', '', 'SIGUSR1', '']],
  ['ftl/arm64/nested-handlers', ['SIGUSR1', 'SIGUSR2 (2 deep)', 'SIGUSR1', '']],
])('in %s each signal frame bears its own signal', async (name, expected) => {
  expect(labels(changesOf(await exampleTimeline(name), 'signal frame'))).toEqual(expected);
});

test('each thread has a lane, and one runs at a time', async () => {
  const timeline = await exampleTimeline('fex/arm64/two-threads');
  const [first, second] = [0, 1].map((lane) => changesOf(timeline, 'thread', lane));
  expect(second[0]).toEqual([0, 'ready']);
  expect(second[1][0]).toBeGreaterThanOrEqual(first.at(-1)[0]);
  expect(labels(second)).toContain('kernel');
});

test('an endless run is drawn as far as was asked, or until it is stopped', async () => {
  const endless = 'arch arm64\nasm {\nmain: add x0, x0, #1\n b main\n}';
  expect(await timelineOf(endless, { steps: 123_456 })).toMatchObject({ steps: 123_456, ending: { kind: 'paused' } });
  expect((await timelineOf(endless, { keepGoing: () => false })).ending.kind).toBe('cut');
});

test.each([
  ['arrived delivered returned', '0>1'],
  ['arrived masked arrived merged delivered', '0>1 2>3 1>4'],
  ['arrived dropped arrived delivered handled', '0>1 2>4'],
  ['arrived deferred handled', '0>1 1>2'],
  ['arrived delivered deferred arrived delivered handled handled', '0>2 3>5 2>6'],
  ['fault delivered handled', ''],
])('the arrows of %s', (names, expected) => {
  let step = 0;
  const events = names.split(' ').map((name) => ({
    name,
    lane: 0,
    signal: 'A',
    place: '',
    step: /masked|merged|dropped/.test(name) ? step : ++step,
  }));
  expect(
    arrowsOf(events)
      .map(({ from, to }) => `${from}>${to}`)
      .join(' '),
  ).toBe(expected);
});
