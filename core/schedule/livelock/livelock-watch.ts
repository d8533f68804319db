import type { Choice } from '../../machine/choice';
import type { Machine } from '../../machine/machine';
import { Hasher } from '../../support/hasher';
import { neverReached } from '../fit';
import type { Run } from '../run';
import { findStarvation } from './starvation';
import { StateMark } from './state-mark';
import { countersOf, countingLoops } from './wait-loop';

const FIRST_LOOK = 4096;
/** A look ahead may cost this share of the steps taken so far. Looks come at doubling intervals. */
const LOOK_SHARE = 1 / 8;
/** Early looks may cost as much as the run so far, up to this. */
const CHEAP_LOOK = 65_536;
/** A hot loop that is getting somewhere comes back to the same PC all the time, and each stop there is dear. */
const STEPS_A_VISIT = 512;
const LEAST_VISITS = 4096;
const SHUFFLE_ROUNDS = 256;

/** Drives a run, and now and then looks ahead to see whether it is only going round in circles. */
export class LivelockWatch {
  private readonly machine: Machine;
  private nextLook = FIRST_LOOK;

  constructor(private readonly run: Run) {
    this.machine = run.machine;
  }

  advance(budget: number): void {
    const { machine, run } = this;
    if (machine.steps >= this.nextLook) {
      this.nextLook = 2 * machine.steps;
      if (!run.progress.cycle && !machine.needsChoice) this.look();
    } else {
      run.advance(Math.min(budget, this.nextLook - machine.steps));
    }
  }

  private look(): void {
    const { machine, run } = this;
    const { progress, schedule } = run;
    const entry = schedule.entries.at(progress.nextEntry);
    if (entry) {
      // A lap that passes the entry's place brings its hit nearer, and only one that does not is a dead end.
      const { nextEntry } = progress;
      const count = run.tally.countAt(nextEntry);
      const isStuck = (): boolean =>
        this.allSpin() && run.progress.nextEntry === nextEntry && run.tally.countAt(nextEntry) === count;
      const isLost = !schedule.turns || machine.timers().length === 0;
      if (isLost && this.supposing(isStuck)) machine.end(neverReached(machine, entry));
    } else if (findStarvation(machine)) {
      run.choose({ kind: 'starved' });
    } else if (this.isLivelocked()) {
      this.allSpin();
      run.choose({ kind: 'livelock' });
    } else if (!schedule.turns && this.supposing(() => this.lap())) {
      // Without turns, nothing else would end a spin that waits for another thread or a timer.
      const release = this.release();
      if (release) run.choose(release);
    }
  }

  private release(): Choice | undefined {
    const [thread] = this.machine.otherRunnableThreads();
    const [timer] = this.machine.timers();
    if (thread) return { kind: 'switch', thread: thread.id };
    return timer && { kind: 'timer', timer: timer.name };
  }

  private isLivelocked(): boolean {
    const { machine, run } = this;
    const isStuck = (): boolean =>
      this.allSpin() && machine.timers().length === 0 && !run.obstacleTo({ kind: 'livelock' });
    if (!this.supposing(isStuck)) return false;
    // Each thread spins while the others stand still, but one may stand holding what another waits for.
    return machine.otherRunnableThreads().length === 0 || this.supposing(() => this.shuffle() && isStuck());
  }

  /** Runs a lap of the current thread and of each that it starves, all of which must change nothing. */
  private allSpin(): boolean {
    const { machine, run } = this;
    const first = machine.current.id;
    run.choose({ kind: 'cycle' });
    if (!this.lap()) return false;
    for (const thread of run.progress.cycle?.starved ?? []) {
      if (!this.switchTo(thread) || !this.lap()) return false;
    }
    return machine.current.id === first || this.switchTo(first);
  }

  private switchTo(thread: number): boolean {
    const choice = { kind: 'switch', thread } as const;
    if (this.run.obstacleTo(choice)) return false;
    this.run.choose(choice);
    return !this.machine.outcome;
  }

  /** Runs until the machine is again as it is now, if that comes soon. */
  private lap(): boolean {
    const { machine, run } = this;
    const thread = machine.current;
    const anchor = new Set([thread.registers.pc]);
    const counters = countersOf(machine, run.progress.cycle?.loops ?? countingLoops(machine));
    const mark = new StateMark(
      machine,
      () => machine.hash(new Hasher(), counters).digest(),
      counters.slots.get(thread.id),
    );
    const threadsMade = machine.threads.length;
    const soFar = this.nextLook / 2;
    const budget = Math.max(Math.min(soFar, CHEAP_LOOK), Math.floor(soFar * LOOK_SHARE));
    const end = machine.steps + budget;
    let visits = Math.max(LEAST_VISITS, budget / STEPS_A_VISIT);
    while (machine.steps < end && visits > 0 && run.advance(end - machine.steps, anchor) !== 'ended') {
      // Ids are never used again, so no later state can be this one.
      if (machine.threads.length > threadsMade) return false;
      if (machine.current !== thread || !anchor.has(thread.registers.pc)) continue;
      visits--;
      if (mark.isReached()) return true;
    }
    return false;
  }

  /** Gives the threads many short turns of uneven length. False if the run ends. */
  private shuffle(): boolean {
    const { machine, run } = this;
    for (let round = 0; round < SHUFFLE_ROUNDS && !machine.outcome; round++) {
      const [next] = machine.otherRunnableThreads();
      if (next) this.switchTo(next.id);
      run.advanceTo(machine.steps + 32 + ((round * round) % 61));
    }
    return !machine.outcome;
  }

  private supposing(trial: () => boolean): boolean {
    const before = this.run.snapshot();
    const result = trial();
    this.run.restore(before);
    before.release();
    return result;
  }
}
