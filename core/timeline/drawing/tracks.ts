import { LEFT, TRACK_HEIGHT, type Viewport } from '../layout';
import { BLANK, countUpTo, type Tone, type Track } from '../timeline';
import { type Sketch, widthOf } from './sketch';

/** A shorter phase is drawn this wide, and stands for those that it covers. */
const NARROWEST = 2;

/** Takes time in step with the width, however many phases are in view. */
export function drawTrack(sketch: Sketch, view: Viewport, { steps, phases }: Track, top: number): void {
  const { timeline } = view.layout;
  const indexAt = (x: number): number => countUpTo(steps.length, (index) => steps[index], view.stepAt(x)) - 1;
  let drawnTo = LEFT;
  for (let index = Math.max(0, indexAt(LEFT)); index < steps.length;) {
    const start = Math.max(drawnTo, view.xOf(steps[index]));
    if (start >= view.right) break;
    if (phases[index] === BLANK) {
      index++;
      continue;
    }
    const { tone, label } = timeline.phases[phases[index]];
    drawnTo = Math.min(view.right, Math.max(start + NARROWEST, view.xOf(steps[index + 1] ?? timeline.steps)));
    drawPhase(sketch, tone, start, top, drawnTo - start);
    if (label && widthOf(label) + 4 <= drawnTo - start) {
      sketch.text(`middle on-${tone}`, (start + drawnTo) / 2, top + TRACK_HEIGHT - 3, label);
    }
    index = Math.max(index + 1, indexAt(drawnTo));
  }
}

/** A thread that is not running is a line, so that its states differ in shape. */
export function drawPhase(sketch: Sketch, tone: Tone, x: number, top: number, width: number): void {
  if (tone === 'ready' || tone === 'blocked') sketch.path(tone, x, top + TRACK_HEIGHT / 2, `h${width.toFixed(1)}`);
  else sketch.box(tone, x, top, width, TRACK_HEIGHT);
}
