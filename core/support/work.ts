/**
 * Something that may take long. It yields often, so that its driver can listen to the user. It yields true where it
 * may be abandoned, and false in the middle of a replay, where the run stands at a step that nobody asked for.
 */
export type Work<Result = void> = Generator<boolean, Result, void>;

/** The steps that a run may take between two yields. */
export const MOST_STEPS_AT_ONCE = 1 << 17;

/** Does all the work now. */
export function finish<Result>(work: Work<Result>): Result {
  for (;;) {
    const next = work.next();
    if (next.done) return next.value;
  }
}
