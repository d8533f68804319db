// How long a timeline of 100,000 events takes to record, and to lay out for one frame.
import { draw } from '../core/timeline/drawing';
import { TimelineLayout, Viewport } from '../core/timeline/layout';
import { storm, timelineOf } from '../test/core/timeline/support';
import { row, seconds } from './measure';

const FRAME_MS = 1000 / 60;

async function main(): Promise<void> {
  const start = performance.now();
  const timeline = await timelineOf(storm(33_334));
  const layout = new TimelineLayout(timeline);
  const recording = (performance.now() - start) / 1000;
  row('Record and lay out 100,000 events', seconds(recording), '3 s', recording < 3);

  const frames: number[] = [];
  for (let view = new Viewport(layout, 1600); frames.length < 200; view = view.zoomed(1.05, 700)) {
    const before = performance.now();
    draw(view, { cursor: 1000 });
    frames.push(performance.now() - before);
  }
  const slow = frames.sort((a, b) => a - b)[190];
  row(
    'Compute a frame while zooming in, 95th percentile',
    `${slow.toFixed(1)} ms`,
    'half a frame, 8 ms',
    slow < FRAME_MS / 2,
  );
}

void main();
