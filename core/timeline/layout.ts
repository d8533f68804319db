import { CHOICE_EVENTS } from '../debug/choice-events';
import { Axis } from './axis';
import { countUpTo, type ThreadLane, type Timeline, type TimelineEvent } from './timeline';

/* Where things go, in pixels. */

export const LEFT = 96;
export const RIGHT = 24;
export const RULER_HEIGHT = 20;
/** From the top of a lane: arrows fly above the markers, and two rows of labels hang below them. */
export const MARKER_OFFSET = 24;
export const TRACKS_OFFSET = 60;
export const TRACK_HEIGHT = 14;
export const TRACK_PITCH = 17;
const LANE_GAP = 6;

export interface PlacedLane extends ThreadLane {
  readonly top: number;
  readonly bottom: number;
  readonly events: readonly TimelineEvent[];
}

/** What does not change as the view moves. */
export class TimelineLayout {
  readonly axis: Axis;
  readonly lanes: readonly PlacedLane[];
  /** Of the last lane. */
  readonly bottom: number;
  readonly hasChoices: boolean;

  constructor(readonly timeline: Timeline) {
    this.axis = new Axis(timeline);
    const events = timeline.lanes.map((): TimelineEvent[] => []);
    for (const event of timeline.events) events[event.lane].push(event);
    let bottom = RULER_HEIGHT;
    this.lanes = timeline.lanes.map((lane, index) => {
      const top = bottom;
      bottom += TRACKS_OFFSET + lane.tracks.length * TRACK_PITCH + LANE_GAP;
      return { ...lane, top, bottom, events: events[index] };
    });
    this.bottom = bottom;
    this.hasChoices = timeline.events.some(({ name }) => CHOICE_EVENTS.includes(name));
  }
}

/** A stretch of the axis, spread over a picture's width. */
export class Viewport {
  readonly right: number;

  constructor(
    readonly layout: TimelineLayout,
    readonly width: number,
    readonly from = 0,
    readonly to = layout.axis.length,
  ) {
    this.right = Math.max(LEFT + 1, width - RIGHT);
  }

  xOf(step: number): number {
    return LEFT + ((this.layout.axis.positionOf(step) - this.from) / (this.to - this.from)) * (this.right - LEFT);
  }

  stepAt(x: number): number {
    return this.layout.axis.stepAt(this.positionAt(x));
  }

  shows(step: number): boolean {
    const x = this.xOf(step);
    return x >= LEFT - 0.5 && x <= this.right + 0.5;
  }

  resized(width: number): Viewport {
    return new Viewport(this.layout, width, this.from, this.to);
  }

  /** What is at `x` stays there. It goes no closer than a few steps. */
  zoomed(factor: number, x: number): Viewport {
    const { from, to } = this;
    if (factor > 1 && this.stepAt(this.right) - this.stepAt(LEFT) <= 6) return this;
    const anchor = this.positionAt(x);
    return this.showing(anchor - (anchor - from) / factor, (to - from) / factor);
  }

  panned(pixels: number): Viewport {
    return this.showing(this.positionAt(LEFT + pixels), this.to - this.from);
  }

  revealing(step: number): Viewport {
    return this.shows(step) ? this : this.panned(this.xOf(step) - (LEFT + this.right) / 2);
  }

  /** The event whose marker or label is nearest to a point, if one is near. */
  eventAt(x: number, y: number): TimelineEvent | undefined {
    const events = this.layout.lanes.find(({ top }) => y >= top && y < top + TRACKS_OFFSET)?.events ?? [];
    const next = countEventsUpTo(events, this.stepAt(x));
    const distanceTo = ({ step }: TimelineEvent): number => Math.abs(this.xOf(step) - x);
    return events
      .slice(Math.max(0, next - 1), next + 1)
      .filter((event) => distanceTo(event) <= 10)
      .sort((a, b) => distanceTo(a) - distanceTo(b))
      .at(0);
  }

  private positionAt(x: number): number {
    return this.from + ((x - LEFT) / (this.right - LEFT)) * (this.to - this.from);
  }

  private showing(from: number, length: number): Viewport {
    const whole = this.layout.axis.length;
    const start = Math.max(0, Math.min(from, whole - length));
    return new Viewport(this.layout, this.width, start, Math.min(whole, start + length));
  }
}

export function countEventsUpTo(events: readonly TimelineEvent[], step: number): number {
  return countUpTo(events.length, (index) => events[index].step, step);
}
