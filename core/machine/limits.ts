/**
 * Past these, events are still counted and output is still passed on, but neither is kept. A report of both must
 * fit in a small heap, and JSON spends six characters on a zero byte.
 */
export const MOST_EVENTS_KEPT = 250_000;
export const MOST_OUTPUT_KEPT = 16 << 20;
