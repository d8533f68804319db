import type { Choice } from '../machine/choice';
import type { Machine } from '../machine/machine';
import type { MachineEvent } from '../monitors/monitor';
import type { Pause, Run, RunSnapshot } from '../schedule/run';
import { composeScheduleText } from '../schedule/transcribe';
import { NO_ADDRESSES } from '../support/address-sets';
import { MOST_STEPS_AT_ONCE, type Work } from '../support/work';
import { Checkpoints, countUpTo } from './checkpoints';

export interface HistoryLimits {
  /** Running time between checkpoints. The host's clock moves checkpoints about, and never what a step leads to. */
  readonly intervalMs: number;
  readonly checkpoints: number;
  /** Guest pages, the live ones included, past which checkpoints are thinned. */
  readonly bytes: number;
}

export const HISTORY_LIMITS: HistoryLimits = { intervalMs: 2, checkpoints: 1024, bytes: 128 << 20 };

/** A long replay leaves a checkpoint this far before its goal, since the next goal is usually close by. */
const APPROACH_STEPS = 2048;
const WORTHWHILE_BYTES = 1 << 20;
/**
 * After a checkpoint, each page is copied when it is first written. To keep that a small share of the time, the next
 * one waits this much longer for each byte copied, up to `MOST_STRETCH` intervals.
 */
const INTERVALS_A_BYTE = 1 / (1 << 20);
const MOST_STRETCH = 12;

/** What the user did to the run, to be done again on each replay. A choice is the step after `step`. */
type Intervention = { readonly step: number } & ({ readonly choice: Choice } | { readonly edit: () => void });

/** A run that can go to any step: back to a checkpoint, and forward from there. */
export class History {
  /** Changes whenever the run gets a new future. */
  revision = 0;
  /** The last step that the present future shares with the one before it. */
  branchStep = 0;
  /** Those of the last advance or choice. The machine's own log stops growing in a very long run. */
  latestEvents: MachineEvent[] = [];
  private readonly checkpoints = new Checkpoints<RunSnapshot>();
  private readonly interventions: Intervention[] = [];
  private unsavedMs = 0;
  private savedBytes = 0;

  constructor(
    private readonly run: Run,
    private readonly limits = HISTORY_LIMITS,
  ) {
    run.machine.attach({ event: (event) => this.latestEvents.push(event) });
    this.save();
  }

  get machine(): Machine {
    return this.run.machine;
  }

  get step(): number {
    return this.run.machine.steps;
  }

  get checkpointCount(): number {
    return this.checkpoints.count;
  }

  /** As `Run.advance`, but it may come back sooner. */
  advance(budget: number, breakpoints = NO_ADDRESSES): Pause {
    const { interventions, step } = this;
    const started = performance.now();
    this.latestEvents = [];
    const done = countUpTo(interventions, step);
    const last = interventions[done - 1];
    let exit: Pause = 'kernel';
    if (done > 0 && last.step === step && 'choice' in last) {
      this.run.choose(last.choice);
    } else {
      const free = done < interventions.length ? interventions[done].step - step : Infinity;
      exit = this.run.advance(Math.min(budget, free, this.stepLimit - step, MOST_STEPS_AT_ONCE), breakpoints);
    }
    this.endAtLimit();
    for (let index = done; index < interventions.length && interventions[index].step === this.step; index++) {
      const intervention = interventions[index];
      if ('edit' in intervention) intervention.edit();
    }
    this.unsavedMs += performance.now() - started;
    if (this.unsavedMs >= this.limits.intervalMs && this.unsavedMs >= this.stretchedInterval()) this.save();
    return exit;
  }

  /** Goes to a step, or to the end of the run if that comes first. */
  *seek(step: number): Work {
    if (step < this.step || this.checkpoints.atOrBefore(step).step > this.step) {
      this.saveIfFurthest();
      this.run.restore(this.checkpoints.atOrBefore(step).snapshot);
      this.startInterval();
    }
    if (step - this.step > 2 * APPROACH_STEPS) {
      yield* this.runTo(step - APPROACH_STEPS);
      this.save();
    }
    yield* this.runTo(step);
  }

  /**
   * Finds the last of something in the steps after `floor`, up to and including `ceiling`, a stretch at a time from
   * the latest. `scan` runs from where it finds the run up to the step that it is given.
   */
  *findLast<T>(floor: number, ceiling: number, scan: (end: number) => Work<T | undefined>): Work<T | undefined> {
    for (let end = ceiling; end > floor;) {
      const start = Math.max(floor, this.checkpoints.atOrBefore(end - 1).step);
      yield* this.seek(start);
      const found = yield* scan(end);
      if (found !== undefined) return found;
      yield true;
      end = start;
    }
    return undefined;
  }

  detour<Result>(work: Work<Result>): Work<Result> {
    return this.run.detour(work);
  }

  /** Makes the choice the next step, in place of whatever came next before. */
  choose(choice: Choice): void {
    const { step } = this;
    this.latestEvents = [];
    this.run.choose(choice);
    this.endAtLimit();
    this.branch({ step, choice }, step + 1);
  }

  /** Changes the state at this step. `change` runs again on each replay, so it must look up what it changes. */
  edit(reason: string, change: (machine: Machine) => void): void {
    const edit = (): void => {
      change(this.machine);
      this.run.noteEdit(reason);
    };
    edit();
    this.branch({ step: this.step, edit }, this.step);
    this.save();
  }

  /** The schedule of the run as far as it has ever gone, wherever it stands now. */
  scheduleText(): Work<string> {
    this.saveIfFurthest();
    const present = this.run.snapshot();
    try {
      this.run.restore(this.checkpoints.atOrBefore(Infinity).snapshot);
      return composeScheduleText(this.run);
    } finally {
      this.run.restore(present);
      present.release();
    }
  }

  private get stepLimit(): number {
    return this.run.scenario.limits.steps ?? Infinity;
  }

  private endAtLimit(): void {
    if (this.step < this.stepLimit || this.machine.outcome) return;
    this.machine.end({ kind: 'incomplete', reason: `The run reached its limit of ${this.stepLimit} steps` });
  }

  private *runTo(step: number): Work {
    while (this.step < step && !this.machine.outcome) {
      this.advance(step - this.step);
      yield false;
    }
  }

  private branch(intervention: Intervention, firstChangedStep: number): void {
    const { interventions } = this;
    interventions.length = countUpTo(interventions, intervention.step);
    const last = interventions.at(-1);
    if (last?.step === intervention.step && 'choice' in last) interventions.pop();
    interventions.push(intervention);
    this.checkpoints.dropFrom(firstChangedStep);
    this.branchStep = intervention.step;
    this.revision++;
  }

  private saveIfFurthest(): void {
    if (this.step > this.checkpoints.atOrBefore(Infinity).step) this.save();
  }

  private save(): void {
    const { checkpoints, limits, step } = this;
    if (checkpoints.count === 0 || checkpoints.atOrBefore(step).step < step) checkpoints.add(step, this.run.snapshot());
    if (checkpoints.count > limits.checkpoints) checkpoints.thin(step);

    // The guest's own pages may be what fills the budget, and then more thinning would gain nothing.
    const { memory } = this.machine;
    for (let freed = Infinity; memory.bytesInUse > limits.bytes && freed >= WORTHWHILE_BYTES;) {
      const before = memory.bytesInUse;
      checkpoints.thin(step);
      freed = before - memory.bytesInUse;
    }
    this.startInterval();
  }

  private startInterval(): void {
    this.unsavedMs = 0;
    this.savedBytes = this.machine.memory.bytesInUse;
  }

  private stretchedInterval(): number {
    const copied = this.machine.memory.bytesInUse - this.savedBytes;
    return this.limits.intervalMs * Math.min(1 + copied * INTERVALS_A_BYTE, MOST_STRETCH);
  }
}
