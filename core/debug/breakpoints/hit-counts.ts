import { countUpTo } from '../../history/checkpoints';

const HITS_BETWEEN_MARKS = 512;
const STEPS_BETWEEN_MARKS = 1 << 19;

interface Mark {
  readonly step: number;
  readonly counts: ReadonlyMap<number, number>;
}

/** Stands before step 0, at which a breakpoint can be hit too. */
const BEFORE_THE_RUN: Mark = { step: -1, counts: new Map() };

/**
 * How often each breakpoint with a hit count has been hit since the run began. That depends on the step alone, so a
 * hit count stops at the same places in both directions. Marks along the way save counting from the start again.
 */
export class HitCounts {
  /** The counts cover the steps up to and including this one. */
  step = BEFORE_THE_RUN.step;
  private counts = new Map<number, number>();
  private marks = [BEFORE_THE_RUN];
  private hitsSinceMark = 0;

  /** Counts a hit and gives its number. */
  add(breakpoint: number): number {
    const count = (this.counts.get(breakpoint) ?? 0) + 1;
    this.counts.set(breakpoint, count);
    this.hitsSinceMark++;
    return count;
  }

  reach(step: number): void {
    this.step = step;
    const distance = step - this.marks[this.marks.length - 1].step;
    if (distance >= STEPS_BETWEEN_MARKS || (distance > 0 && this.hitsSinceMark >= HITS_BETWEEN_MARKS)) {
      this.marks.push({ step, counts: new Map(this.counts) });
      this.hitsSinceMark = 0;
    }
  }

  /** Takes up the best counts from which counting can go on to this step. */
  approach(step: number): void {
    const mark = this.marks[countUpTo(this.marks, step) - 1];
    if (this.step > step || this.step < mark.step) {
      this.step = mark.step;
      this.counts = new Map(mark.counts);
    }
  }

  /** Forgets what was counted at this step and later. */
  forgetFrom(step: number): void {
    this.marks.length = countUpTo(this.marks, step - 1);
    this.approach(step - 1);
  }
}
