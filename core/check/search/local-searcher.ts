import { Machine, type MachineOptions, type MachineSnapshot } from '../../machine/machine';
import { DEFAULT_LIMITS, type Scenario } from '../../scenario/scenario';
import type { Files } from '../../support/files';
import { REDUCTIONS } from '../reductions';
import { coverageOf } from '../report/coverage';
import { OUT_OF_MEMORY } from '../supervision';
import { Execution, type Position } from './execution';
import { Explorer } from './explorer';
import type { PassRequest, PassResult, Rank, Searcher, Supervisor } from './pass';

/** A slice of some tens of milliseconds. */
const SLICE_EFFORT = 20_000;

export interface SearchOptions extends MachineOptions {
  /** The names of reductions to switch off, which changes nothing but the time and the counts. */
  readonly without?: readonly string[];
}

/** Runs passes on a machine of its own, each from a snapshot of the first state at which there is a choice. */
export class LocalSearcher implements Searcher {
  private readonly machine: Machine;
  private readonly execution: Execution;
  private readonly start: MachineSnapshot;
  private root: Position;
  private origin = 0;
  private explorer: Explorer | undefined;
  private horizon: Rank | undefined;

  constructor(scenario: Scenario, files: Files, { without = [], ...options }: SearchOptions = {}) {
    this.machine = new Machine(scenario, files, options);
    // Only the run that is reported needs its events and output, and that one is replayed.
    this.machine.keep(false, false);
    this.execution = new Execution(
      this.machine,
      { ...DEFAULT_LIMITS, ...scenario.limits },
      REDUCTIONS.filter(({ name }) => !without.includes(name)),
    );
    this.start = this.machine.snapshot();
    this.root = this.execution.save();
    this.execution.onFirstFork = () => this.moveRoot();
  }

  async pass(request: PassRequest, supervise: Supervisor): Promise<PassResult> {
    const { effort } = this.execution;
    const mostEffort = effort + (request.effort ?? Infinity);
    this.horizon = undefined;
    for (;;) {
      const explorer = this.begin(request);
      while (explorer.status === 'searching') {
        this.work(explorer, Math.min(mostEffort, this.execution.effort + SLICE_EFFORT));
        if (explorer.status === 'searching' && this.execution.effort >= mostEffort) explorer.status = 'abandoned';
        if (explorer.status !== 'searching') break;
        const reason = await supervise({
          states: explorer.states,
          schedules: explorer.findings.schedules,
          origin: this.origin,
          position: this.execution.path.departure ?? this.machine.steps,
        });
        if (reason) explorer.abandon(reason);
      }
      explorer.release();
      if (explorer.status !== 'stale') return this.resultOf(explorer, this.execution.effort - effort);
    }
  }

  finish(): Machine {
    const { machine } = this;
    this.execution.detach();
    machine.keep(true, true);
    machine.restore(this.start);
    return machine;
  }

  /** Tells the present pass that a failure of this rank has been found elsewhere. */
  stopAfter(rank: Rank): void {
    this.horizon = rank;
    if (this.explorer) this.explorer.horizon = rank;
  }

  private begin(request: PassRequest): Explorer {
    const { execution } = this;
    const path = { ...this.root.path, preemptionsLeft: request.preemptions, timersLeft: request.timers };
    execution.beginPass({ ...this.root, path }, request);
    const explorer = (this.explorer = new Explorer(execution, request));
    explorer.horizon = this.horizon;
    return explorer;
  }

  private moveRoot(): void {
    this.root.machine.release();
    this.root = this.execution.save();
    this.origin = this.machine.steps;
  }

  private work(explorer: Explorer, until: number): void {
    try {
      explorer.work(until);
    } catch (error) {
      if (!(error instanceof RangeError && /alloc|memory/i.test(error.message))) throw error;
      explorer.abandon(OUT_OF_MEMORY);
    }
  }

  private resultOf({ findings, status, states }: Explorer, effort: number): PassResult {
    const { machine, execution } = this;
    return {
      first: findings.first,
      wanted: findings.wanted,
      example: findings.example,
      landings: [...findings.landings.values()],
      lessons: execution.lessons,
      sent: [...findings.sent],
      ...coverageOf(machine),
      endings: [...findings.endings.values()],
      heldBack: [...execution.heldBack],
      effort,
      shortfalls: [...findings.shortfalls.values()],
      abandoned: status === 'abandoned',
      sawThreads: execution.sawThreads,
      sawTimers: execution.sawTimers,
      sawLongWait: execution.sawLongWait,
      states,
      schedules: findings.schedules,
    };
  }
}
