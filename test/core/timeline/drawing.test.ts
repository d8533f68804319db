import fs from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { create } from 'xmlbuilder2';
import { draw } from '../../../core/timeline/drawing';
import { TimelineLayout, LEFT, MARKER_OFFSET, Viewport } from '../../../core/timeline/layout';
import { timelineSvg } from '../../../core/timeline/svg';
import { ROOT, sigstep } from '../../support/command-line';
import { temporaryFolder } from '../../support/folders';
import { exampleTimeline, storm, timelineOf } from './support';

test('at any zoom, a click on a step or on an event finds it', async () => {
  const layout = new TimelineLayout(await exampleTimeline('fex/arm64/nested-regions'));
  const { events, steps } = layout.timeline;
  const property = fc.property(fc.nat(steps), fc.constantFrom(...events), fc.nat(30), (step, event, zoom) => {
    const zoomed = new Viewport(layout, 900).zoomed(1 + zoom, 400);
    const view = zoomed.revealing(step);
    expect(view.shows(step)).toBe(true);
    expect(view.stepAt(view.xOf(step))).toBeCloseTo(step);
    const atEvent = zoomed.revealing(event.step);
    expect(atEvent.eventAt(atEvent.xOf(event.step), layout.lanes[0].top + MARKER_OFFSET).step).toBe(event.step);
  });
  fc.assert(property, { seed: 1 });
});

test('a picture of 100,000 events is as small as its width, and zooms in to single ones', async () => {
  const timeline = await timelineOf(storm(33_334));
  expect(timeline.events).toHaveLength(100_002);
  expect(timeline.arrows).toHaveLength(33_334);
  let view = new Viewport(new TimelineLayout(timeline), 1200);
  for (let zoom = 0; zoom < 14; zoom++, view = view.zoomed(2, LEFT + 500)) {
    const { shapes } = draw(view);
    expect(shapes.length).toBeLessThan(250);
    expect(JSON.stringify(shapes).length).toBeLessThan(100_000);
  }
  expect(draw(view).shapes.map(({ text }) => text)).toContain('arrived SIGUSR1');
});

test("users' text stays text in the SVG", async () => {
  const timeline = await exampleTimeline('fex/arm64/deferred');
  const text = '</text><script>"&\u0007&lt;';
  const svg = timelineSvg({
    ...timeline,
    title: text,
    ending: { kind: 'failed', text },
    lanes: timeline.lanes.map((lane) => ({ ...lane, name: text })),
    events: timeline.events.map((event) => ({ ...event, name: text })),
  });
  const tags = new Set(
    create(svg)
      .filter(({ node }) => node.nodeType === 1, false, true)
      .map(({ node }) => node.nodeName),
  );
  expect([...tags].sort()).toEqual(['desc', 'g', 'path', 'style', 'svg', 'text', 'title']);
  expect(svg).toContain('<title>&lt;/text&gt;&lt;script&gt;"&amp;\ufffd&amp;lt;</title>');
});

test('run --svg draws the run that it reports, and writes over no scenario', () => {
  const race = fs.readFileSync(`${ROOT}/extension/templates/race-arm64.sigstep`);
  const folder = temporaryFolder({ 'race.sigstep': race });
  const picture = (...flags) => {
    const { status } = sigstep(['run', 'race.sigstep', '--svg', 'out/run.svg', ...flags], folder);
    return [status, /<desc>(\w+)/.exec(fs.readFileSync(`${folder}/out/run.svg`, 'utf8'))[1]];
  };
  expect(picture('--schedule', 'v1:SIGUSR1@main/transfer+16/adr')).toEqual([1, 'assertion']);
  expect(picture('--schedule', 'v1:SIGUSR1@main/transfer+4/ldr')).toEqual([0, 'The']);
  expect(picture()).toEqual([0, 'The']);
  expect(sigstep(['run', 'race.sigstep', '--svg', 'race.sigstep'], folder).status).toBe(2);
  expect(fs.readFileSync(`${folder}/race.sigstep`)).toEqual(race);
});
