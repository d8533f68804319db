import { LEFT, MARKER_OFFSET, RULER_HEIGHT, TRACK_HEIGHT, TRACK_PITCH, TRACKS_OFFSET, type Viewport } from '../layout';
import { countUpTo, type Tone } from '../timeline';
import { drawArrows, drawEvents, drawMarker, type Marker } from './events';
import { fitted, type SvgShape, Sketch, widthOf } from './sketch';
import { drawPhase, drawTrack } from './tracks';

const LEGEND_HEIGHT = 24;
const RULER_GAP = 64;

const MARKER_LEGEND: readonly (readonly [Marker, string])[] = [
  ['arrival', 'arrives'],
  ['deferral', 'is put off'],
  ['handling', 'is handled'],
  ['fault', 'fault'],
];
const TONE_LEGEND: readonly (readonly [Tone, string])[] = [
  ['running', 'running'],
  ['kernel', 'in the kernel'],
  ['ready', 'ready'],
  ['blocked', 'blocked'],
];

export interface Cursors {
  /** Where the debugger stands. */
  readonly cursor?: number;
  /** Where the mouse or the keyboard points. */
  readonly pointer?: number;
}

export interface Drawing {
  readonly height: number;
  /** Back to front. */
  readonly shapes: readonly SvgShape[];
}

/** The one picture that both the editor and `--svg` show. */
export function draw(view: Viewport, cursors: Cursors = {}): Drawing {
  const { lanes, bottom } = view.layout;
  const [back, front, cursor] = [new Sketch(), new Sketch(), new Sketch()];
  drawRuler(back, view, cursors);
  drawArrows(front, view);
  for (const lane of lanes) {
    back.path('rule', 0, lane.bottom - 0.5, `h${view.width}`);
    back.text('name', 8, lane.top + MARKER_OFFSET + 4, fitted(lane.name, LEFT - 24));
    lane.tracks.forEach((track, row) => {
      const top = lane.top + TRACKS_OFFSET + row * TRACK_PITCH;
      back.text('faint end', LEFT - 8, top + TRACK_HEIGHT - 3, track.name);
      drawTrack(back, view, track, top);
    });
    drawEvents(front, view, lane);
  }
  drawFailure(front, view);
  drawLegend(back, view);
  if (cursors.pointer !== undefined) drawCursor(cursor, view, 'pointer', cursors.pointer);
  if (cursors.cursor !== undefined) drawCursor(cursor, view, 'cursor', cursors.cursor);
  return { height: bottom + LEGEND_HEIGHT, shapes: [...back.shapes, ...cursor.shapes, ...front.shapes] };
}

/** The scale is uneven, so the numbers stand at moments of the run where there are any. */
function drawRuler(sketch: Sketch, view: Viewport, { cursor }: Cursors): void {
  const { axis, bottom } = view.layout;
  const { moments } = axis;
  const gap = Math.max(RULER_GAP, widthOf(numberText(Math.ceil(view.stepAt(view.right)))) + 24);
  const cursorX = cursor === undefined || !view.shows(cursor) ? Infinity : view.xOf(cursor);
  sketch.path('rule', 0, RULER_HEIGHT - 0.5, `h${view.width}`);
  sketch.text('faint', 8, 14, 'step');
  for (let x = LEFT, last = -1; x <= view.right; x += gap) {
    const plain = Math.max(last + 1, Math.ceil(view.stepAt(x)));
    const moment = moments[countUpTo(moments.length, (index) => moments[index], plain - 1)];
    if (moment === undefined) break;
    last = view.xOf(moment) - x < 2 * gap ? moment : plain;
    x = view.xOf(last);
    if (x > view.right + 0.5) break;
    sketch.path('grid', x, RULER_HEIGHT - 3, `V${bottom}`);
    if (Math.abs(x - cursorX) > gap * 0.6) sketch.text('faint middle', x, 14, numberText(last));
  }
}

function drawFailure(sketch: Sketch, view: Viewport): void {
  const { timeline, bottom } = view.layout;
  if (timeline.ending.kind !== 'failed' || !view.shows(timeline.steps)) return;
  const x = view.xOf(timeline.steps);
  sketch.path('failure', x, RULER_HEIGHT, `V${bottom}`);
  sketch.path('failure', x + 7, RULER_HEIGHT + MARKER_OFFSET - 5, 'l10 10m0 -10l-10 10');
}

function drawCursor(sketch: Sketch, view: Viewport, style: 'cursor' | 'pointer', step: number): void {
  if (step > view.layout.timeline.steps || !view.shows(step)) return;
  const x = view.xOf(step);
  sketch.path(style, x, RULER_HEIGHT - 3, `V${view.layout.bottom}`);
  if (style === 'pointer') return;
  const width = widthOf(numberText(step)) + 10;
  const left = Math.min(x - width / 2, view.width - width);
  sketch.box('flag', left, 2, width, RULER_HEIGHT - 4);
  sketch.text('middle on-flag', left + width / 2, 14, numberText(step));
}

function drawLegend(sketch: Sketch, view: Viewport): void {
  const y = view.layout.bottom + LEGEND_HEIGHT / 2;
  let x = LEFT;
  const entry = (text: string, drawKey: () => void): void => {
    const end = x + 18 + widthOf(text);
    if (end > view.width) return;
    drawKey();
    sketch.text('faint', x + 18, y + 4, text);
    x = end + 12;
  };
  for (const [marker, text] of MARKER_LEGEND) entry(text, () => drawMarker(sketch, marker, x + 7, y));
  if (view.layout.hasChoices) entry('unlucky timing', () => drawMarker(sketch, 'choice', x + 7, y));
  for (const [tone, text] of TONE_LEGEND) entry(text, () => drawPhase(sketch, tone, x, y - TRACK_HEIGHT / 2, 14));
}

function numberText(step: number): string {
  return step.toLocaleString('en-US');
}
