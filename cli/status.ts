import type { Verdict } from '../core/check';

export const EXIT_STATUS: Readonly<Record<Verdict, number>> = { pass: 0, fail: 1, invalid: 2, incomplete: 3 };

/** Over several scenarios, the status is that of the first of these that any of them has. */
const GRAVEST_FIRST: readonly Verdict[] = ['invalid', 'fail', 'incomplete'];

export function statusOf(verdicts: readonly Verdict[]): number {
  return EXIT_STATUS[GRAVEST_FIRST.find((verdict) => verdicts.includes(verdict)) ?? 'pass'];
}

/** The first Ctrl-C asks for a report of what was covered. A second ends the process, as usual. */
export function interruption(): AbortSignal {
  const controller = new AbortController();
  process.once('SIGINT', () => controller.abort());
  return controller.signal;
}
