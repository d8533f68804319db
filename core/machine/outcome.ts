import type { Ending } from '../kernels/kernel-host';
import type { Failure } from '../monitors/monitor';
import type { Shortfall } from './shortfall';

/** How a run ended. */
export type Outcome =
  /** Every expectation held. `ending` is the first process's, and `waits` name what waits for ever without failing. */
  | { readonly kind: 'finished'; readonly ending?: Ending; readonly waits: readonly string[] }
  | { readonly kind: 'failed'; readonly failure: Failure; readonly ending?: Ending }
  /** The run cannot go on, through no fault of the guest's. */
  | ({ readonly kind: 'incomplete' } & Shortfall)
  /** A window closed with its signal unsent, so this is no schedule of the scenario. */
  | { readonly kind: 'dropped'; readonly reason: string }
  /** The schedule that was given does not fit the code. */
  | { readonly kind: 'misfit'; readonly reason: string };
