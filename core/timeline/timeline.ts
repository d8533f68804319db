/* One run, as plain data for a picture. It holds no trace of any one kernel or protocol. */

// prettier-ignore
export type Tone =
  | 'running' | 'kernel' | 'ready' | 'blocked' | 'handler' | 'application'
  | 'depth1' | 'depth2' | 'depth3' | 'negative' | 'open' | 'closed';

export interface Phase {
  readonly tone: Tone;
  readonly label: string;
}

/** In place of a phase's index, where a track is blank. */
export const BLANK = -1;

/** From each of `steps` until the next, the track is in the phase with the same index in `phases`. */
export interface Track {
  readonly name: string;
  readonly steps: number[];
  readonly phases: number[];
}

export interface ThreadLane {
  readonly name: string;
  readonly tracks: readonly Track[];
}

export interface TimelineEvent {
  readonly step: number;
  readonly lane: number;
  readonly name: string;
  readonly signal?: string;
  readonly place: string;
  readonly detail?: string;
}

/** One leg of a signal's way from its arrival to its handling, between two events given by index. */
export interface Arrow {
  readonly from: number;
  readonly to: number;
}

export interface TimelineEnding {
  /** With `paused` the run goes on, and more steps could be asked for. With `cut` the picture can hold no more. */
  readonly kind: 'finished' | 'failed' | 'incomplete' | 'paused' | 'cut';
  readonly text: string;
}

export interface Timeline {
  readonly title: string;
  readonly steps: number;
  readonly lanes: readonly ThreadLane[];
  readonly phases: readonly Phase[];
  /** In order of step. */
  readonly events: readonly TimelineEvent[];
  readonly arrows: readonly Arrow[];
  readonly ending: TimelineEnding;
}

export function eventTitle({ name, signal }: TimelineEvent): string {
  return signal === undefined ? name : `${name} ${signal}`;
}

/** How many items of a list come at or before `limit`, given each one's ascending value by its index. */
export function countUpTo(length: number, valueAt: (index: number) => number, limit: number): number {
  let low = 0;
  for (let high = length; low < high;) {
    const middle = (low + high) >>> 1;
    if (valueAt(middle) <= limit) low = middle + 1;
    else high = middle;
  }
  return low;
}
