import { CHOICE_EVENTS } from '../../debug/choice-events';
import { countEventsUpTo, type PlacedLane, LEFT, MARKER_OFFSET, type Viewport } from '../layout';
import { eventTitle, type TimelineEvent } from '../timeline';
import { fitted, round, type Sketch, widthOf } from './sketch';

export type Marker = 'arrival' | 'deferral' | 'handling' | 'fault' | 'choice' | 'other';

const MARKERS = new Map<string, Marker>([
  ['arrived', 'arrival'],
  ['deferred', 'deferral'],
  ['masked', 'deferral'],
  ['handled', 'handling'],
  ['fault', 'fault'],
  ['deferred_fault', 'fault'],
  ...CHOICE_EVENTS.map((name) => [name, 'choice'] as const),
]);

/** From the marker's centre. */
const OUTLINES: Readonly<Record<Marker, string>> = {
  arrival: 'm-5.5 -5h11l-5.5 10z',
  deferral: 'm-4.5 -5h3.5v10h-3.5zm5.5 0h3.5v10h-3.5z',
  handling: 'm-5 0a5 5 0 1 0 10 0a5 5 0 1 0 -10 0z',
  fault: 'm0 -6l5.5 6l-5.5 6l-5.5 -6z',
  choice: 'm-5 -5h8l-8 8zm10 2v8h-8z',
  other: 'm-2.5 0a2.5 2.5 0 1 0 5 0a2.5 2.5 0 1 0 -5 0z',
};

/** Where there is no room for markers, each kind has a row of ticks. */
const TICK_OFFSETS: Readonly<Record<Marker, number>> = {
  arrival: -17,
  deferral: -12,
  handling: -7,
  fault: -2,
  choice: -22,
  other: 3,
};

const MARKER_WIDTH = 11;
const TICK_PITCH = 3;
const LABEL_ROWS = [18, 30];
const WIDEST_LABEL = 180;
const MOST_ARROWS = 200;

export function drawMarker(sketch: Sketch, marker: Marker, x: number, y: number): void {
  sketch.path(marker, x, y, OUTLINES[marker]);
}

export function drawEvents(sketch: Sketch, view: Viewport, { events, top }: PlacedLane): void {
  const first = countEventsUpTo(events, Math.ceil(view.stepAt(LEFT - 0.5)) - 1);
  const end = countEventsUpTo(events, view.stepAt(view.right + 0.5));
  const y = top + MARKER_OFFSET;
  if ((end - first) * MARKER_WIDTH > view.right - LEFT) {
    // Each kind is thinned apart, so that one fault among thousands of arrivals still shows.
    const drawnUpTo = { arrival: -1, deferral: -1, handling: -1, fault: -1, choice: -1, other: -1 };
    for (let index = first; index < end; index++) {
      const marker = markerOf(events[index]);
      if (events[index].step <= drawnUpTo[marker]) continue;
      const x = view.xOf(events[index].step);
      sketch.box(marker, x - 1, y + TICK_OFFSETS[marker], 2, 4);
      drawnUpTo[marker] = view.stepAt(x + TICK_PITCH);
    }
    sketch.text('faint', LEFT, y + LABEL_ROWS[0] + 4, `${(end - first).toLocaleString('en-US')} events in view`);
    return;
  }

  const placed: { event: TimelineEvent; x: number }[] = [];
  for (const event of events.slice(first, end)) {
    // Arrows point at the step itself, so that place goes to the event that matters.
    if (placed.at(-1)?.event.step === event.step && isFrameEdge(placed[placed.length - 1].event)) placed.pop();
    const before = placed.at(-1);
    placed.push({ event, x: before?.event.step === event.step ? before.x + MARKER_WIDTH : view.xOf(event.step) });
  }
  for (const { event, x } of placed) drawMarker(sketch, markerOf(event), x, y);
  drawLabels(
    sketch,
    view,
    placed.filter(({ event }) => !isFrameEdge(event)),
    y,
  );
}

/** Those that tell a signal's story get their room first. */
function drawLabels(sketch: Sketch, view: Viewport, placed: { event: TimelineEvent; x: number }[], y: number): void {
  const taken = LABEL_ROWS.map((): [number, number][] => []);
  const isMinor = (event: TimelineEvent): boolean => markerOf(event) === 'other';
  for (const { event, x } of placed.sort((a, b) => Number(isMinor(a.event)) - Number(isMinor(b.event)))) {
    const namesSignal = event.name === 'arrived' || event.name === 'handled';
    for (const whole of namesSignal ? [eventTitle(event), event.name] : [event.name]) {
      const text = fitted(whole, WIDEST_LABEL);
      const half = widthOf(text) / 2 + 2;
      const middle = Math.min(Math.max(x, half), view.width - half);
      const row = taken.findIndex((spans) => spans.every(([from, to]) => to <= middle - half || from >= middle + half));
      if (row < 0) continue;
      taken[row].push([middle - half, middle + half]);
      sketch.text(isMinor(event) ? 'label middle faint' : 'label middle', middle, y + LABEL_ROWS[row], text);
      break;
    }
  }
}

export function drawArrows(sketch: Sketch, view: Viewport): void {
  const { timeline, lanes } = view.layout;
  const [firstStep, lastStep] = [view.stepAt(LEFT - 0.5), view.stepAt(view.right + 0.5)];
  const clamp = (x: number): number => Math.min(Math.max(x, LEFT), view.right);
  const drawn = new Set<string>();
  // The steps that one marker's width covers. In a busy view most arrows lie within the last such stretch.
  let [narrowFrom, narrowTo] = [0, 0];
  for (const arrow of timeline.arrows) {
    const [from, to] = [timeline.events[arrow.from], timeline.events[arrow.to]];
    if (to.step < firstStep || from.step > lastStep) continue;
    if (from.lane === to.lane && from.step >= narrowFrom && to.step < narrowTo) continue;
    const [x, endX] = [clamp(view.xOf(from.step)), clamp(view.xOf(to.step))];
    if (endX - x < MARKER_WIDTH && from.lane === to.lane) {
      [narrowFrom, narrowTo] = [from.step, view.stepAt(x + MARKER_WIDTH)];
      continue;
    }
    const key = `${from.lane} ${to.lane} ${Math.round(x / MARKER_WIDTH)} ${Math.round(endX / MARKER_WIDTH)}`;
    if (drawn.has(key)) continue;
    if (drawn.add(key).size > MOST_ARROWS) return;

    // An end that is out of view runs level off the edge.
    const [starts, ends] = [from.step >= firstStep, to.step <= lastStep];
    const y = lanes[from.lane].top + MARKER_OFFSET - (starts ? 7 : 18);
    const endY = lanes[to.lane].top + MARKER_OFFSET - (ends ? 8 : 18);
    const [dx, dy] = [round(endX - x), endY - y];
    const reach = round(Math.min(28, dx / 3));
    const [lift, drop] = [starts ? 16 : 0, ends ? 16 : 0];
    sketch.path('arrow', x, y, `c${reach} ${-lift} ${round(dx - reach)} ${dy - drop} ${dx} ${dy}`);
    if (ends) sketch.path('arrowhead', endX, endY, arrowhead(Math.atan2(drop, reach)));
  }
}

function arrowhead(angle: number): string {
  const [left, right] = [angle - 0.42, angle + 0.42].map((side) => [-7.5 * Math.cos(side), -7.5 * Math.sin(side)]);
  return `l${round(left[0])} ${round(left[1])}l${round(right[0] - left[0])} ${round(right[1] - left[1])}z`;
}

function markerOf({ name }: TimelineEvent): Marker {
  return MARKERS.get(name) ?? 'other';
}

/** The bar of the signal frame already shows these. */
function isFrameEdge({ name }: TimelineEvent): boolean {
  return name === 'delivered' || name === 'returned';
}
