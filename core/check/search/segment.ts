import { StateMark } from '../../schedule/livelock/state-mark';
import type { Execution } from './execution';
import { type SearchOption, optionsAt } from './options';

const LEAST_SPACING = 32;
/** Steps between chances to pause. */
const LONGEST_CHUNK = 1 << 21;
/** Returns from the machine between them. Each may be a system call that moves megabytes. */
const MOST_RETURNS = 64;
/** Loops are looked for only this long after a decision, since most segments merge or end sooner. */
const LOOP_DELAY = { alone: 512, inCompany: 32 };

/**
 * A single step costs as much as a thousand compiled ones. A run that may be waiting, or is about to use up its budget,
 * is worth watching for as long again as it has taken; any other for a small part of that.
 */
function longestLoopSought(spacing: number, isSuspect: boolean): number {
  const root = Math.sqrt(spacing);
  return isSuspect ? 2 * root + spacing / 1024 : Math.min(2 * root, 64 + spacing / 16384);
}

/**
 * Runs from one state of the search to the next. With no choice in sight, it still stops now and then, so that runs
 * which have become equal can merge. It stops where the thread's instruction count is a multiple of a power of two that
 * grows with the distance from the last decision: two runs whose handlers took equally long then stop at the same places,
 * and a run of n steps costs about log n hashes.
 */
export class Segment {
  private readonly start: number;
  private readonly spacing: number;
  /** Up to this step it goes one step at a time, to see whether it comes back to where it started. */
  private readonly watchUntil: number = 0;
  private readonly mark: StateMark | undefined;

  /** `digest` is that of the state it starts from, if the current thread is just carrying on from there. */
  constructor(
    private readonly execution: Execution,
    private readonly digest: readonly number[] | undefined,
  ) {
    const { machine, limits } = execution;
    this.start = machine.steps;
    const distance = this.start - execution.path.since;
    this.spacing = Math.max(LEAST_SPACING, 2 ** Math.floor(Math.log2(distance + 1)));
    const mayWait = execution.hasCompany || execution.path.spinning;
    if (digest && (execution.path.spinning || distance >= LOOP_DELAY[mayWait ? 'inCompany' : 'alone'])) {
      const isLate = this.start + 4 * this.spacing > limits.steps;
      this.watchUntil = this.start + longestLoopSought(this.spacing, mayWait || isLate);
      this.mark = new StateMark(machine, () => execution.digest(), execution.ignoredSlots(), digest);
    }
  }

  /** The options at the next state; or it `ended`, reached the step `limit`, or `paused` and can be run again. */
  run(): readonly SearchOption[] | 'ended' | 'limit' | 'paused' {
    const { execution, spacing } = this;
    const { machine, limits } = execution;
    const pauseAt = machine.steps + LONGEST_CHUNK;
    for (let returns = 0; ; returns++) {
      if (machine.outcome) return 'ended';
      const { steps, current } = machine;
      if (steps >= limits.steps) return 'limit';
      if (steps > this.start || !this.digest) {
        const { path, wanted } = execution;
        const options = optionsAt(execution, wanted);
        const isChoice = options.length > 1 || options[0].choice !== undefined;
        // A spin always has options, but they differ only at some of its boundaries.
        if (path.spinning ? wanted !== 0 || machine.needsChoice : isChoice) return options;
        if (steps > this.start && (this.isSample() || this.isBackAtStart())) return options;
      }
      if (steps >= pauseAt || returns === MOST_RETURNS) return 'paused';
      const toSample = spacing - (current.instructions % spacing);
      execution.step(steps < this.watchUntil ? 1 : Math.min(toSample, limits.steps - steps, LONGEST_CHUNK));
    }
  }

  /** A loop inside the kernel completes no instructions, so the steps are counted too. */
  private isSample(): boolean {
    const { steps, current, justReached } = this.execution.machine;
    const isAligned = justReached && current.instructions % this.spacing === 0 && steps >= this.watchUntil;
    return isAligned || steps - this.start > 2 * this.spacing + LEAST_SPACING;
  }

  private isBackAtStart(): boolean {
    return this.execution.machine.steps <= this.watchUntil + 1 && (this.mark?.isReached() ?? false);
  }
}
