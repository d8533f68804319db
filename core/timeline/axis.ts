import { countUpTo, type Timeline } from './timeline';

/** The room that two moments one step apart get. Each doubling of the steps between them adds 1. */
const LEAST_GAP = 1.5;
/** What comes before the first event is seldom what the reader is after, so it gets at most this much of the rest's room. */
const START_UP_SHARE = 0.25;

/**
 * Places steps along a line. On an even scale a race two instructions wide would vanish beside a program's start-up,
 * so the stretches in which nothing changes are squeezed.
 */
export class Axis {
  /** The steps at which something happens, ascending. */
  readonly moments: Float64Array;
  readonly length: number;
  private readonly positions: Float64Array;

  constructor({ steps, lanes, events }: Timeline) {
    const all = new Set([0, Math.max(1, steps)]);
    for (const { step } of events) all.add(step);
    for (const track of lanes.flatMap(({ tracks }) => tracks)) for (const step of track.steps) all.add(step);
    const moments = (this.moments = Float64Array.from(all).sort());
    const gaps = moments.map((step, index) => (index === 0 ? 0 : LEAST_GAP + Math.log2(step - moments[index - 1])));
    const firstEvent = Math.max(0, moments.indexOf(events.at(0)?.step ?? 0) - 1);
    const [startUp, rest] = [gaps.subarray(0, firstEvent + 1), gaps.subarray(firstEvent + 1)].map(sumOf);
    const scale = Math.min(1, (START_UP_SHARE * rest) / startUp);
    let position = 0;
    this.positions = gaps.map((gap, index) => (position += gap && gap * (index <= firstEvent ? scale : 1)));
    this.length = position;
  }

  positionOf(step: number): number {
    return interpolate(this.moments, this.positions, step);
  }

  /** Not rounded. */
  stepAt(position: number): number {
    return interpolate(this.positions, this.moments, position);
  }
}

function interpolate(from: Float64Array, to: Float64Array, value: number): number {
  const next = countUpTo(from.length, (index) => from[index], value);
  if (next === 0 || next === from.length) return to[Math.max(0, next - 1)];
  return to[next - 1] + ((to[next] - to[next - 1]) * (value - from[next - 1])) / (from[next] - from[next - 1]);
}

function sumOf(values: Float64Array): number {
  return values.reduce((sum, value) => sum + value, 0);
}
