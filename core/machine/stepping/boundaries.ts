import type { Kernel } from '../../kernels/kernel';
import type { SignalLines } from '../signals/signal-lines';
import type { ThreadRecord } from '../state/tasks';
import type { World } from '../state/world';
import type { Endings } from './endings';
import type { Approach, Interruptions } from './interruptions';

/** Brings the current thread to the boundary that its last step led to, and shows that to the monitors and signal lines. */
export class Boundaries {
  constructor(
    private readonly world: World,
    private readonly kernel: Kernel,
    private readonly lines: SignalLines,
    private readonly endings: Endings,
    private readonly interruptions: Interruptions,
  ) {}

  /** How many instructions the thread may run before another look, stops aside. */
  stride(thread: ThreadRecord): number {
    return this.world.monitors.on.boundary.length > 0 ? 1 : this.lines.stride(thread);
  }

  /** `quiet` says that the kernel's state is as it was. */
  settle(approach: Approach, quiet = false): void {
    const { world, lines } = this;
    const { current } = world;
    if (!quiet) this.tidyUp();
    if (world.tasks.live.length === 0) return this.endings.finish();
    if (world.standing.outcome) return;

    const activity = current.exited ? undefined : this.kernel.activity(current);
    if (activity === 'user') this.arrive(current, approach);
    else if (activity === 'kernel') this.showBoundary(current);
    if (activity && activity !== 'blocked') lines.consider(current, activity);
    if (quiet && activity === 'user' && (world.tasks.live.length === 1 || this.stride(current) > 1)) return;

    // A wait is a boundary too, and it lasts while other threads run.
    let anyCanRun = false;
    for (const thread of world.tasks.live) {
      if (this.kernel.activity(thread) === 'blocked') {
        thread.waited = true;
        this.showBoundary(thread);
        lines.consider(thread, 'blocked');
      } else {
        anyCanRun = true;
      }
    }
    if (!anyCanRun && !this.canBeWoken()) for (const monitor of world.monitors.on.stuck) monitor.stuck();
  }

  private tidyUp(): void {
    const { world } = this;
    for (let process; (process = world.endedProcesses.pop());) world.memory.destroySpace(process.space);
    this.lines.closeOrphans();
    world.clearedProcess = undefined;
  }

  private canBeWoken(): boolean {
    const { lines } = this;
    if (this.world.standing.offers.length > 0 || (this.kernel.timers?.().length ?? 0) > 0) return true;
    return lines.due !== undefined || lines.hasOpenWindow;
  }

  /** The thread is about to execute an instruction: assertions come first, then events, then signals. */
  private arrive(thread: ThreadRecord, approach: Approach): void {
    const { standing, monitors, journal, instructionSet } = this.world;
    const isStop = monitors.stopsIn(thread.process.modules).has(thread.registers.pc);
    const isNew = !thread.settled;
    if (isNew) {
      thread.settled = true;
      thread.resuming = this.interruptions.arrive(thread, approach);
      // A new stack pointer may lie just past the end of its stack.
      thread.stackAnchor ??= thread.registers.address(instructionSet.convention.stackPointer) - 1;
      thread.callSite = undefined;
      thread.waited = false;
    }
    if (isNew && !thread.resuming) standing.reachedAt = standing.steps;
    if (isStop && !thread.split) for (const monitor of monitors.on.before) monitor.before(thread);
    this.showBoundary(thread);
    if (!isNew || thread.resuming || standing.outcome) return;
    if (isStop) {
      const { ticks } = journal;
      for (const monitor of monitors.on.reached) monitor.reached(thread);
      // The counts have changed, and there may be no later boundary to see them.
      if (journal.ticks !== ticks) this.showBoundary(thread);
    }
    this.lines.visit(thread);
  }

  private showBoundary(thread: ThreadRecord): void {
    for (const monitor of this.world.monitors.on.boundary) monitor.boundary(thread);
  }
}
