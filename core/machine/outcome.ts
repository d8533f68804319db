import type { Ending } from '../kernels/kernel-host';
import type { FailureKind } from '../scenario/scenario';
import type { Span } from '../support/diagnostic';
import type { Shortfall } from './shortfall';

export interface Failure {
  readonly kind: FailureKind;
  /** What was violated, and with what values. */
  readonly message: string;
  readonly thread: number;
  /** The statement that was violated, if one was. */
  readonly span?: Span;
}

/** How a run ended. */
export type Outcome =
  /** The first process ended, and every expectation held. */
  | { readonly kind: 'finished'; readonly ending: Ending }
  | { readonly kind: 'failed'; readonly failure: Failure; readonly ending?: Ending }
  /** The run cannot go on, through no fault of the guest's. */
  | ({ readonly kind: 'incomplete' } & Shortfall)
  /** A window closed with its signal unsent, so this is no schedule of the scenario. */
  | { readonly kind: 'dropped'; readonly reason: string }
  /** The schedule that was given does not fit the code. */
  | { readonly kind: 'misfit'; readonly reason: string };
