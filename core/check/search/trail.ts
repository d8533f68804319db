import type { Log } from '../../machine/trace';
import type { TimedDecision } from '../../schedule/schedule';
import type { Makers } from './makers';
import type { Landing } from './pass';

/** What the search knows of the way that it came to a state. Immutable. */
export interface Trail {
  /* These five decide which options lie ahead, so they are hashed with the state. */
  readonly preemptionsLeft: number;
  readonly timersLeft: number;
  /** The current thread is known to be going round a loop, so switching away from it is free. */
  readonly spinning: boolean;
  /** By thread id, as in a footprint. */
  readonly disturbances: readonly number[];
  readonly makers: Makers;

  readonly decisions?: Log<TimedDecision>;
  readonly rank?: Log<number>;
  /** The step of the last decision. */
  readonly since: number;
  /** The step of the first signal, preemption or early timer: what sets this run apart from the plain ones. */
  readonly departure?: number;
  /** Signals that have landed, and not yet been handled. */
  readonly inFlight: readonly Landing[];
}

/** Has every field, so that all trails have one shape and copy quickly. */
export const EMPTY_TRAIL: Trail = {
  preemptionsLeft: 0,
  timersLeft: 0,
  spinning: false,
  disturbances: [],
  makers: [],
  decisions: undefined,
  rank: undefined,
  since: 0,
  departure: undefined,
  inFlight: [],
};
