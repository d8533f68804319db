import type { MachineEvent } from '../monitors/monitor';

/** The events that can stop a run, each with whether it does so by default. `failure` is the run's own end. */
export const FILTERS = {
  arrived: true,
  deferred: false,
  deferred_fault: true,
  delivered: false,
  handled: false,
  returned: false,
  fault: false,
  failure: true,
} as const;

export type Filter = keyof typeof FILTERS;

export function isFilter(name: string): name is Filter {
  return Object.hasOwn(FILTERS, name);
}

/** Why the run stands where it does. */
export interface Stop {
  /** `start` is as far back as a run goes. `ended` is an end that no filter stops at. */
  readonly reason: 'entry' | 'start' | 'step' | 'goto' | 'pause' | 'breakpoint' | 'event' | 'failure' | 'ended';
  readonly thread: number;
  readonly event?: MachineEvent;
  /** All that the filters catch at this step. Each is a stop of its own. */
  readonly events?: readonly MachineEvent[];
  /** The breakpoints hit here, whatever the reason. */
  readonly breakpoints?: readonly { readonly id: number; readonly kind: BreakpointKind }[];
  /** Sentences for the user: what a data breakpoint saw, or why a condition could not be read. */
  readonly notes?: readonly string[];
  /**
   * How many levels of the thread's place are shown, counting its routine as the first. A macro that has not begun yet
   * is left out, so that its use is the current line. All are shown if this is absent.
   */
  readonly levels?: number;
}

export type BreakpointKind = 'line' | 'function' | 'instruction' | 'data';

/** The stop at another of the same step's events: `by` places later than this one's. */
export function neighbourOf(stop: Stop, by: number): Stop | undefined {
  const { event, events = [] } = stop;
  const other = event && events[events.indexOf(event) + by];
  return other && { ...stop, event: other, thread: other.thread };
}

/** The stop that a run going backward meets first. */
export function lastOf(stop: Stop): Stop {
  return neighbourOf(stop, (stop.events?.length ?? 1) - 1) ?? stop;
}

/** Thrown to cut a step short, from however deep, when something else stops the run first. */
export class EarlyStop {
  constructor(readonly stop: Stop) {}
}
