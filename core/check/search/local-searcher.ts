import { Machine, type MachineOptions, type MachineSnapshot } from '../../machine/machine';
import { DEFAULT_LIMITS, type Limits, type Scenario } from '../../scenario/scenario';
import type { Files } from '../../support/files';
import { OUT_OF_MEMORY } from '../supervision';
import { Explorer } from './explorer';
import type { PassRequest, PassResult, Rank, Searcher, Supervisor } from './pass';
import { EMPTY_TRAIL } from './trail';
import { type Position, Walker } from './walker';

/** A slice of some tens of milliseconds. */
const SLICE_EFFORT = 4_000_000;

/** Runs passes on a machine of its own, each from a snapshot of the first state at which there is a choice. */
export class LocalSearcher implements Searcher {
  private readonly machine: Machine;
  private readonly walker: Walker;
  private readonly limits: Limits;
  private readonly start: MachineSnapshot;
  private readonly gapsAtStart: readonly string[];
  private root: Position;
  private explorer: Explorer | undefined;
  private horizon: Rank | undefined;

  constructor(scenario: Scenario, files: Files, options?: MachineOptions) {
    this.limits = { ...DEFAULT_LIMITS, ...scenario.limits };
    this.machine = new Machine(scenario, files, options);
    // Only the run that is reported needs its events and output, and that one is replayed.
    this.machine.world.journal.keepsEvents = false;
    this.machine.world.onOutput = () => {};
    this.walker = new Walker(this.machine, EMPTY_TRAIL);
    this.start = this.machine.snapshot();
    this.gapsAtStart = this.machine.warnings;
    this.root = this.walker.save();
    this.walker.onFirstFork = () => this.moveRoot();
  }

  async pass(request: PassRequest, supervise: Supervisor): Promise<PassResult> {
    this.horizon = undefined;
    for (;;) {
      const explorer = this.begin(request);
      while (explorer.status === 'searching') {
        this.work(explorer);
        if (explorer.status !== 'searching') break;
        const reason = await supervise({
          states: explorer.table.size,
          schedules: explorer.findings.schedules,
          origin: this.root.machine.standing.steps,
          position: this.walker.trail.departure ?? this.machine.steps,
        });
        if (reason) explorer.abandon(reason);
      }
      explorer.release();
      if (explorer.status !== 'stale') return this.resultOf(explorer);
    }
  }

  finish(): Machine {
    const { machine } = this;
    machine.memory.observe(undefined);
    machine.referee.listener = machine.world.onEvent = machine.world.onOutput = undefined;
    machine.world.journal.keepsEvents = true;
    machine.restore(this.start);
    machine.world.gaps.clear();
    for (const gap of this.gapsAtStart) machine.world.gaps.add(gap);
    return machine;
  }

  /** Tells the present pass that a failure of this rank has been found elsewhere. */
  stopAfter(rank: Rank): void {
    this.horizon = rank;
    if (this.explorer) this.explorer.horizon = rank;
  }

  private begin(request: PassRequest): Explorer {
    const { machine, walker } = this;
    const trail = { ...this.root.trail, preemptionsLeft: request.preemptions, timersLeft: request.timers };
    walker.beginPass(request.conflicts, { ...this.root, trail });
    const explorer = (this.explorer = new Explorer(machine, walker, this.limits, request));
    explorer.horizon = this.horizon;
    return explorer;
  }

  private moveRoot(): void {
    this.root.machine.release();
    this.root = this.walker.save();
  }

  private work(explorer: Explorer): void {
    try {
      explorer.work(SLICE_EFFORT);
    } catch (error) {
      if (!(error instanceof RangeError && /alloc|memory/i.test(error.message))) throw error;
      explorer.abandon(OUT_OF_MEMORY);
    }
  }

  private resultOf({ findings, status, table }: Explorer): PassResult {
    const { machine, walker } = this;
    return {
      first: findings.first,
      wanted: findings.wanted,
      example: findings.example,
      landings: [...findings.landings.values()],
      footprint: walker.sharing.footprint,
      sent: [...findings.sent],
      tried: machine.referee.triedLines(),
      shortfalls: [...findings.shortfalls.values()],
      gaps: machine.warnings,
      abandoned: status === 'abandoned',
      sawThreads: walker.sawThreads,
      sawTimers: walker.sawTimers,
      states: table.size,
      schedules: findings.schedules,
    };
  }
}
