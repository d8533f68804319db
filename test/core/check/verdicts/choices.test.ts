import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { History, HISTORY_LIMITS } from '../../../../core/history/history';
import { Run } from '../../../../core/schedule/run';
import { finish } from '../../../../core/support/work';
import { timelineSvg } from '../../../../core/timeline/svg';
import { atEntry } from '../../../debug-adapter/fixtures';
import { temporaryFile } from '../../../support/folders';
import { filesWith, loadText } from '../../../support/scenario';
import { timelineOf } from '../../timeline/support';
import { expectFailure } from '../support';
import { CHOICES } from './choices';

const stateOf = (machine) =>
  `${machine.steps} ${machine.events?.length} ${machine.outcome?.kind} ${machine.hash().digest()}`;

describe.each(CHOICES)('$name', ({ text, kind, item, event, story }) => {
  let failure;
  beforeAll(async () => void (failure = await expectFailure(text, kind)));

  test('is in the schedule and the story', () => {
    expect(failure.schedule).toMatch(item);
    expect(failure.story.join('\n')).toMatch(story);
  });

  test('is in the timeline', async () => {
    const timeline = await timelineOf(text, { schedule: failure.schedule });
    expect(timeline.ending).toEqual({ kind: 'failed', text: `${kind}: ${failure.message}` });
    expect(timeline.events.map(({ name }) => name)).toContain(event);
    expect(timelineSvg(timeline).includes('class="choice"')).toBe(event.includes('-'));
  });

  test('leaves each step one state, whatever the way to it', () => {
    const start = () => new Run(loadText(text), filesWith(text), { schedule: failure.schedule });
    const plain = start();
    const states = new Map([[0, stateOf(plain.machine)]]);
    while (!plain.machine.outcome) {
      plain.advance(1);
      states.set(plain.machine.steps, stateOf(plain.machine));
    }
    const history = new History(start(), { ...HISTORY_LIMITS, intervalMs: 0, checkpoints: 6 });
    const steps = [...states.keys()];
    for (const step of [
      ...steps.slice(-60).reverse(),
      ...fc.sample(fc.constantFrom(...steps), { seed: 6, numRuns: 40 }),
    ]) {
      finish(history.seek(step));
      expect(stateOf(history.machine)).toBe(states.get(step));
    }
  });

  test('is gone to in the debugger, stepped back over and taken again', async () => {
    const scenario = temporaryFile('choice.sigstep', text);
    const editor = await atEntry(scenario, 'failure');
    await editor.move('restart', { arguments: { scenario, schedule: failure.schedule, stopOnEntry: true } });
    const sight = async () => [editor.step, await editor.evaluate('events'), await editor.evaluate('dump &first')];
    await editor.move('evaluate', { expression: `goto ${event}`, context: 'repl' });
    const there = await sight();
    expect(there[1]).toMatch(new RegExp(`${editor.step}  \\w+: ${event}`));

    await editor.move('stepBack', { granularity: 'instruction' });
    expect(await editor.evaluate('events')).not.toContain(`: ${event}`);
    await editor.move('stepIn', { granularity: 'instruction' });
    expect(await sight()).toEqual(there);

    expect(await editor.move('continue')).toMatchObject({ text: `${kind}: ${failure.message}` });
    expect((await editor.ask('sigstep/schedule')).schedule).toBe(failure.schedule);
  });
});
