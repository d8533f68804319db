import type { Limits } from '../../scenario/scenario';
import type { WaitLoop } from '../../schedule/livelock/wait-loop';
import type { TimedDecision } from '../../schedule/schedule';
import type { Hasher } from '../../support/hasher';
import type { Log } from '../../support/log';
import { Repose } from './endless-waits';
import type { Landing } from './pass';

/** A loop that a thread has been found to wait in, and how many instructions it had run by then. */
export interface OpenWait {
  readonly loop: WaitLoop;
  readonly from: number;
  readonly handlerDepth: number;
}

/**
 * A cycle that no thread leaves by itself is gone round again: first with a switch anywhere for free, since a real
 * scheduler will strike there sooner or later, and if none leads out, with the first deadline passing.
 */
export type Retry = 'switches' | 'deadline';

/** What the search knows of the way that it came to a state. Immutable. */
export interface SearchPath {
  /* These decide which options lie ahead, so they are hashed with the state. */
  readonly preemptionsLeft: number;
  readonly timersLeft: number;
  /** The current thread is known to be going round a loop, so switching away from it is free. */
  readonly spinning: boolean;
  readonly retry: Retry | undefined;
  /** By thread id: the nanoseconds for which it has been kept from running. */
  readonly stalls: readonly number[];
  readonly waits: readonly OpenWait[];
  /** A hash of what others have seen of those waits' counters. */
  readonly countsSeen: number;
  /** The least at rest that the program was when one of its signals landed. Kept only for `allow idle`. */
  readonly repose: Repose;

  /** The step by which a retry has covered its cycle. */
  readonly retryUntil: number;
  /** How many returns from handlers call for the next look for starvation. */
  readonly nextStarvationLook: number;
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
  retry: undefined,
  stalls: [],
  waits: [],
  countsSeen: 0,
  repose: Repose.atRest,
  retryUntil: 0,
  nextStarvationLook: 4,
  decisions: undefined,
  rank: undefined,
  since: 0,
  departure: undefined,
  inFlight: [],
};

/** Stalls count in eighths of their limit, or no two runs that read a clock would merge. */
export function hashPath(hasher: Hasher, path: SearchPath, limits: Limits): void {
  const { preemptionsLeft, timersLeft, spinning, retry, stalls, countsSeen, repose } = path;
  const modes = Number(spinning) + 2 * Number(retry === 'switches') + 4 * Number(retry === 'deadline') + 8 * repose;
  hasher.word(preemptionsLeft).word(timersLeft).word(modes).word(countsSeen);
  stalls.forEach((stall, thread) => {
    const eighths = Math.floor((8 * stall) / (limits.stall || 1));
    if (eighths > 0) hasher.word(thread).number(eighths);
  });
}
