import fs from 'node:fs';
import type { Verdict } from '../core/check';

export const EXIT_STATUS: Readonly<Record<Verdict, number>> = { pass: 0, fail: 1, invalid: 2, incomplete: 3 };

/** Over several scenarios, the status is that of the first of these that any of them has. */
const GRAVEST_FIRST: readonly Verdict[] = ['invalid', 'fail', 'incomplete'];

export function statusOf(verdicts: readonly Verdict[]): number {
  return EXIT_STATUS[GRAVEST_FIRST.find((verdict) => verdicts.includes(verdict)) ?? 'pass'];
}

/** Ctrl-C, a time-out in CI, and a terminal that closes. */
const INTERRUPTS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
/** `timeout` signals both the process and its group, and `npx` passes on what both of them got. */
const MILLISECONDS_OF_ECHO = 500;

/** The first interrupt asks for a report of what was covered. A later one ends the process, as usual. */
export function interruption(): AbortSignal {
  const controller = new AbortController();
  const interrupt = (): void => {
    controller.abort();
    setTimeout(() => INTERRUPTS.forEach((name) => process.off(name, interrupt)), MILLISECONDS_OF_ECHO).unref();
  };
  for (const name of INTERRUPTS) process.on(name, interrupt);
  // Node aborts on its way out if it cannot reset a terminal, and leaves alone one that is closed.
  process.once('SIGHUP', () => process.on('exit', () => [0, 1, 2].forEach((stream) => fs.closeSync(stream))));
  return controller.signal;
}
