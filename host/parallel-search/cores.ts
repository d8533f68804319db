import { availableParallelism } from 'node:os';

/** More would mostly repeat each other's states, and each holds its own. */
const MOST_SEARCHERS = 8;

/** How many threads search at once, unless the user says. */
export function defaultSearchers(): number {
  return Math.min(availableParallelism(), MOST_SEARCHERS);
}
