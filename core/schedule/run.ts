import type { Choice } from '../machine/choice';
import { Machine, type MachineOptions, type MachineSnapshot } from '../machine/machine';
import type { Scenario } from '../scenario/scenario';
import { NO_ADDRESSES, unionOf } from '../support/address-sets';
import type { Address } from '../support/architecture';
import { InputError } from '../support/diagnostic';
import type { Files } from '../support/files';
import { append, type Log } from '../support/log';
import type { Work } from '../support/work';
import { misfit, neverReached, reservedLines } from './fit';
import { beginCycle, type Cycle, flawIn, followCycle, livelockFailure } from './livelock/cycle';
import { findStarvation } from './livelock/starvation';
import { decisionNamed, mnemonicAt } from './names';
import { type Decision, DEFAULT_SCHEDULE, isMark, type Schedule, type TimedDecision } from './schedule';
import { formatEntry, parseSchedule } from './schedule-text';
import { Tally } from './tally';

/** The length of a thread's turn, in steps. */
const TURN = 20_000;
/** Slow enough that a short timer does not outrun start-up code, fast enough that spinning out a second is quick. */
export const NANOSECONDS_A_STEP = 10;

/**
 * Why `advance` came back. `kernel` follows any step that is not a plain instruction. `budget` also covers a stop of the
 * run's own, as at an `event` line. `access` means that the memory's observer abandoned the next instruction.
 */
export type Pause = 'budget' | 'breakpoint' | 'kernel' | 'access' | 'ended';

export interface RunOptions extends MachineOptions {
  readonly schedule?: string | Schedule;
  /** A machine of this scenario at step 0, to use again: it has already decoded and compiled the code. */
  readonly machine?: Machine;
}

/** Immutable. */
export interface RunProgress {
  readonly nextEntry: number;
  /** What a schedule would have to say to come this way again. */
  readonly decisions?: Log<TimedDecision>;
  readonly cycle?: Cycle;
  /** The run has been steered or edited, so the rest of its schedule may not fit, and need not. */
  readonly diverged: boolean;
  /** What the user changed, if anything: no schedule can say that. */
  readonly edit?: string;
}

export interface RunSnapshot {
  readonly machine: MachineSnapshot;
  readonly progress: RunProgress;
  readonly counts: readonly number[];
  release(): void;
}

/** A machine with a schedule to make its choices, and defaults for those that the schedule leaves open. */
export class Run {
  readonly machine: Machine;
  readonly schedule: Schedule;
  progress: RunProgress = { nextEntry: 0, diverged: false };
  tally: Tally;
  /** The `anywhere` lines that the schedule takes charge of. */
  private readonly reserved: ReadonlySet<number>;

  /** Throws an `InputError` for a schedule that is garbled, or names what the scenario lacks. */
  constructor(
    readonly scenario: Scenario,
    readonly files: Files,
    { schedule = DEFAULT_SCHEDULE, machine, ...options }: RunOptions = {},
  ) {
    this.schedule = typeof schedule === 'string' ? parseSchedule(schedule) : schedule;
    this.reserved = reservedLines(scenario, this.schedule);
    this.machine = machine ?? new Machine(scenario, files, options);
    this.machine.condemn(() => this.schedule.deadlock ?? false);
    this.tally = new Tally(
      this.machine,
      this.schedule.entries.map(({ place }) => place),
    );
    this.afterStep();
  }

  /** Takes at least one step and at most `budget`. How the steps are split among calls makes no difference. */
  advance(budget: number, breakpoints: ReadonlySet<Address> = NO_ADDRESSES): Pause {
    const { machine } = this;
    if (machine.outcome) return 'ended';
    const pause = this.followSchedule() ? 'kernel' : this.stepByDefault(budget, breakpoints);
    this.afterStep();
    if (machine.outcome) return 'ended';
    return pause === 'budget' && breakpoints.has(machine.current.registers.pc) ? 'breakpoint' : pause;
  }

  /** Runs until the machine has taken this many steps in all, or the run has ended. */
  advanceTo(step: number): void {
    while (this.machine.steps < step && this.advance(step - this.machine.steps) !== 'ended');
  }

  obstacleTo(decision: Decision): string | undefined {
    if (!isMark(decision)) return this.machine.obstacleTo(decision);
    if (this.machine.outcome) return 'the run has ended';
    if (decision.kind === 'starved')
      return findStarvation(this.machine) ? undefined : 'handlers no longer starve the thread';
    return decision.kind === 'cycle' ? undefined : flawIn(this.progress.cycle, this.machine);
  }

  /** Makes the driver's own decision as the next step. Throws an `InputError` if it cannot be made here. */
  choose(decision: Decision): void {
    const obstacle = this.obstacleTo(decision);
    if (obstacle) throw new InputError(`That cannot be done here: ${obstacle}`);
    this.progress = { ...this.progress, diverged: true };
    this.decide(decision);
    this.afterStep();
  }

  /** `what` is a clause, such as "x0 was set at step 12". */
  noteEdit(what: string): void {
    this.progress = { ...this.progress, diverged: true, edit: this.progress.edit ?? what };
  }

  snapshot(): RunSnapshot {
    const machine = this.machine.snapshot();
    return { machine, progress: this.progress, counts: this.tally.counts, release: machine.release };
  }

  restore(snapshot: RunSnapshot): void {
    this.machine.restore(snapshot.machine);
    this.progress = snapshot.progress;
    this.tally.counts = snapshot.counts;
  }

  /** Does work that moves the run, and then brings it back with the very threads that it has now. */
  *detour<Result>(work: Work<Result>): Work<Result> {
    const present = this.snapshot();
    try {
      return yield* work;
    } finally {
      this.restore(present);
      present.release();
    }
  }

  /** The choice that the run would make next of its own accord, if it would make one. */
  defaultChoice(): Choice | undefined {
    const { machine } = this;
    if (machine.recipients) return { kind: 'route', thread: machine.recipients[0] };
    if (machine.dueSignal) return undefined;
    const landing = machine.landings().find(({ line }) => !this.reserved.has(line));
    if (landing) return landing;
    const turnIsOver = this.takesTurns && machine.steps > 0 && machine.steps % TURN === 0;
    if (!machine.needsChoice && !turnIsOver) return undefined;
    const [next] = machine.otherRunnableThreads();
    if (next) return { kind: 'switch', thread: next.id };
    const [timer] = machine.needsChoice ? machine.timers() : [];
    return timer && { kind: 'timer', timer: timer.name };
  }

  private get takesTurns(): boolean {
    return this.schedule.turns && !this.progress.cycle;
  }

  private followSchedule(): boolean {
    const { machine } = this;
    const { nextEntry, diverged } = this.progress;
    const entry = this.schedule.entries.at(nextEntry);
    if (!entry || this.tally.hitAt(nextEntry) !== entry.hit) return false;

    const decision = decisionNamed(machine, entry.action);
    const found = entry.place.kind === 'instruction' && mnemonicAt(machine, machine.placeOf(machine.current).pc);
    const moved = entry.place.kind === 'instruction' && found !== entry.place.mnemonic;
    const obstacle = moved ? `the instruction there is now ${found}` : this.obstacleTo(decision);
    this.progress = { ...this.progress, nextEntry: nextEntry + 1 };
    if (!obstacle) this.decide(decision);
    else if (diverged) return false;
    else this.refuse(`${formatEntry(entry)} cannot be followed: ${obstacle}`);
    return true;
  }

  private stepByDefault(budget: number, breakpoints: ReadonlySet<Address>): Pause {
    const { machine } = this;
    const before = machine.steps;
    const counter = this.tally.counterHere();
    const choice = this.defaultChoice();
    let pause: Pause = 'kernel';
    if (choice?.kind === 'signal') {
      this.decide(choice);
    } else if (choice) {
      machine.choose(choice);
    } else if (machine.needsChoice) {
      this.refuse('every thread waits for a signal that it does not send');
    } else if (this.takesTurns && before % TURN === TURN - 1 && machine.timers().length > 0) {
      machine.passTime(BigInt(TURN * NANOSECONDS_A_STEP));
    } else {
      const kind = machine.step(Math.min(budget, this.stepsLeftInTurn()), unionOf(this.tally.stops, breakpoints));
      pause = kind === 'instructions' ? 'budget' : kind;
    }
    if (machine.steps > before) this.tally.count(counter);
    return pause;
  }

  /** Only the kernel wakes threads and arms timers, so a lone thread with no timer need not stop for its turn. */
  private stepsLeftInTurn(): number {
    const { machine } = this;
    if (!this.takesTurns || (machine.timers().length === 0 && machine.otherRunnableThreads().length === 0)) {
      return Infinity;
    }
    return Math.max(1, TURN - 1 - (machine.steps % TURN));
  }

  private decide(decision: Decision): void {
    const { machine } = this;
    const { cycle, decisions } = this.progress;
    this.progress = { ...this.progress, decisions: append(decisions, { step: machine.steps, decision }) };
    if (decision.kind === 'cycle') {
      machine.idle();
      this.progress = { ...this.progress, cycle: beginCycle(machine) };
    } else if (!isMark(decision)) {
      machine.choose(decision);
    } else {
      if (decision.kind === 'starved') machine.endInCycle(findStarvation(machine)!, false);
      else
        machine.endInCycle(
          livelockFailure(machine.steps - cycle!.step, cycle!.loops.length > 0, machine),
          cycle!.isWaiting,
        );
      machine.idle();
    }
  }

  private afterStep(): void {
    const { machine } = this;
    const { cycle, nextEntry, diverged } = this.progress;
    if (cycle) this.progress = { ...this.progress, cycle: followCycle(cycle, machine) };
    const { outcome } = machine;
    if (diverged || outcome?.kind === 'misfit' || outcome?.kind === 'incomplete') return;
    const entry = this.schedule.entries.at(nextEntry);
    if (entry && (outcome || this.tally.countAt(nextEntry) >= entry.hit)) machine.end(neverReached(machine, entry));
    else if (outcome?.kind === 'dropped') machine.end(misfit(outcome.reason));
  }

  private refuse(why: string): void {
    this.machine.idle();
    this.machine.end(misfit(why));
  }
}
