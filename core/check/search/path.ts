import type { TimedDecision } from '../../schedule/schedule';
import type { Log } from '../../support/log';
import type { Landing } from './pass';

/** What the search knows of the way that it came to a state. Immutable. */
export interface SearchPath {
  /* These three decide which options lie ahead, so they are hashed with the state. */
  readonly preemptionsLeft: number;
  readonly timersLeft: number;
  /** The current thread is known to be going round a loop, so switching away from it is free. */
  readonly spinning: boolean;

  readonly decisions?: Log<TimedDecision>;
  readonly rank?: Log<number>;
  /** The step of the last decision. */
  readonly since: number;
  /** The step of the first signal, preemption or early timer: what sets this run apart from the plain ones. */
  readonly departure?: number;
  /** Signals that have landed, and not yet been handled. */
  readonly inFlight: readonly Landing[];
}

/** Has every field, so that all paths have one shape and copy quickly. */
export const EMPTY_PATH: SearchPath = {
  preemptionsLeft: 0,
  timersLeft: 0,
  spinning: false,
  decisions: undefined,
  rank: undefined,
  since: 0,
  departure: undefined,
  inFlight: [],
};
