import { NO_ADDRESSES } from '../../machine/address-sets';
import type { Choice } from '../../machine/choice';
import { dependsOnThread, finalConditions } from '../../machine/expression-survey';
import type { Machine, MachineSnapshot } from '../../machine/machine';
import type { LinesState } from '../../machine/signal-lines';
import type { ThreadRecord } from '../../machine/tasks';
import { type AddressSpace, Protection } from '../../memory/address-space';
import type { AccessObserver } from '../../memory/memory';
import type { Address, AddressRange } from '../../support/architecture';
import { Hasher } from '../../support/hasher';
import { hashPlain } from '../../support/plain-data';
import { type Conflicts, conflictsIn, emptyFootprint, MOST_DISTURBANCES, ONLOOKER, threadSet } from './conflicts';
import { DeadBytes, type Forgotten } from './dead-bytes';
import { withMaker } from './makers';
import { monitorStops } from './monitor-stops';
import { Sharing } from './sharing';
import type { Trail } from './trail';

export interface Position {
  readonly machine: MachineSnapshot;
  readonly forgotten: Forgotten;
  readonly trail: Trail;
}

/** Steps a machine for the search, and watches each step for what the reductions must know. */
export class Walker implements AccessObserver {
  readonly deadBytes: DeadBytes;
  sharing = new Sharing(conflictsIn(emptyFootprint()));
  /** The last step could matter to another thread, or be changed by one. */
  noticed = true;
  /** Called once, at the first state with a window, a timer or a second thread. Until then there is only one run. */
  onFirstFork: (() => void) | undefined;
  sawThreads = false;
  sawTimers = false;
  private forgets = false;
  /** The current thread's set, or 0 while it is the only thread. */
  private threads = 0;
  private stopsAtConflicts = false;
  private remapped: AddressSpace | undefined;
  private readonly endReadsRegisters: boolean;

  constructor(
    private readonly machine: Machine,
    public trail: Trail,
  ) {
    const { scenario } = machine;
    this.deadBytes = new DeadBytes(machine, () => machine.memory.observe(this));
    this.endReadsRegisters = finalConditions(scenario).some((condition) => dependsOnThread(scenario, condition));
    machine.memory.observe(this);
    machine.world.onGlance = ({ id, process: { space } }, address, size) => {
      if (id === machine.current.id) return void this.access(space, address, size, false, true);
      this.deadBytes.access(space, address, size, false);
      this.sharing.access(space, address, size, false, threadSet(id));
    };
    machine.referee.listener = {
      byThread: {
        memory: (space, address, size) => void this.access(space, address, size, false, true),
        sharedState: () => void (this.noticed = true),
      },
      constant: {
        memory: (space, address, size) => {
          this.deadBytes.access(space, address, size, false);
          if (this.threads) this.sharing.access(space, address, size, false, ONLOOKER);
        },
        sharedState: () => {},
      },
    };
  }

  beginPass(conflicts: Conflicts, root: Position): void {
    this.sharing = new Sharing(conflicts);
    this.restore(root);
    this.noticed = true;
    this.sawTimers ||= this.machine.timers().length > 0;
    this.lookForFirstFork();
    this.lookForGeneratedCode();
  }

  save(): Position {
    return { machine: this.machine.snapshot(), forgotten: this.deadBytes.forgotten, trail: this.trail };
  }

  restore({ machine, forgotten, trail }: Position): void {
    this.machine.restore(machine);
    this.deadBytes.forgotten = forgotten;
    this.trail = trail;
    if (this.sawThreads) this.sharing.forgetMappings(trail.makers);
    this.findThreads();
  }

  digest(): number[] {
    const { preemptionsLeft, timersLeft, spinning, disturbances, makers } = this.trail;
    const hasher = new Hasher().word(preemptionsLeft).word(timersLeft).word(Number(spinning));
    // Only a run with several threads has options that depend on the last step.
    hasher
      .word(Number(this.noticed && this.threads !== 0))
      .word(disturbances.length)
      .words(disturbances);
    if (makers.length > 0) hashPlain(hasher, makers);
    if (this.forgets) this.deadBytes.sweep();
    this.deadBytes.hash(hasher);
    return hasher.digest();
  }

  get hasCompany(): boolean {
    return this.threads !== 0;
  }

  choose(choice: Choice): void {
    const { machine } = this;
    const running = this.othersInUserCode();
    // Its own window already lets that thread be preempted anywhere.
    const windowThread = choice.kind === 'signal' ? machine.referee.lines.threadOf(choice.line) : undefined;
    this.stopsAtConflicts = false;
    if (choice.kind === 'switch' && this.threads) this.threads = threadSet(choice.thread);
    const { ticks } = machine.world.journal;
    const { state } = machine.referee.lines;
    this.noticed = choice.kind !== 'switch';
    machine.choose(choice);
    this.noticed ||= ticks !== machine.world.journal.ticks || state !== machine.referee.lines.state;
    if (choice.kind === 'switch' && this.hasFallenDue(state)) this.countDisturbance(choice.thread);
    this.afterKernel(running.filter(({ id }) => id !== windowThread));
  }

  /** Takes up to `budget` steps, and ends with the first that is noticed if anything could come of that. */
  step(budget: number): void {
    const { machine } = this;
    const { length: processCount } = machine.world.tasks.processes;
    const { current } = machine;
    const { ticks } = machine.world.journal;
    const { state } = machine.referee.lines;
    const running = this.othersInUserCode();
    const careful = this.threads !== 0 && this.hasUseForNotice();
    const exposed = careful && this.isExposed(current);
    const stops = careful ? monitorStops(machine.instructionSet, current.process.modules) : NO_ADDRESSES;

    this.noticed = exposed;
    this.stopsAtConflicts = careful && !exposed && budget > 1;
    const before = machine.steps;
    let kind = machine.step(exposed ? 1 : budget, stops);
    // If it got somewhere first, that boundary is the caller's to see; the conflict will be met again at once.
    if (kind === 'access' && machine.steps === before) {
      this.stopsAtConflicts = false;
      kind = machine.step(1, stops);
    }
    this.noticed ||= kind === 'kernel' || stops.has(current.registers.pc);
    this.noticed ||= ticks !== machine.world.journal.ticks || state !== machine.referee.lines.state;
    if (kind !== 'kernel') return this.lookForFirstFork();
    for (const child of machine.world.tasks.processes.slice(processCount)) {
      this.deadBytes.inherit(current.process.space, child.space);
      if (this.isShared(current.process.space)) this.sharing.copy(current.process.space, this.threads);
    }
    this.afterKernel(running);
  }

  watchesPage(space: AddressSpace, page: Address): boolean {
    return this.sawThreads || this.deadBytes.watchesPage(space, page);
  }

  access(space: AddressSpace, address: Address, size: number, write: boolean, goesAhead = false): boolean {
    if (this.threads !== 0 && this.sharing.access(space, address, size, write, this.threads)) {
      if (this.stopsAtConflicts && !goesAhead) return this.abandon(space, address, size, write);
      this.noticed = true;
    }
    this.deadBytes.access(space, address, size, write);
    return false;
  }

  remap(space: AddressSpace, range: AddressRange): void {
    this.remapped = space;
    if (!this.isShared(space)) return;
    this.sharing.remap(space, range, this.threads);
    if (space.mappings().some(({ start, end }) => start < range.end && end > range.start)) return;
    const made = { space: space.id, start: range.start, end: range.end, thread: this.machine.current.id };
    this.trail = { ...this.trail, makers: withMaker(this.trail.makers, made) };
  }

  /** A kernel's access goes ahead all the same, so a read counts now. A write may not happen, and can wait. */
  private abandon(space: AddressSpace, address: Address, size: number, write: boolean): true {
    if (!write) this.deadBytes.access(space, address, size, false);
    return true;
  }

  /** Whether a thread besides the current one lives in this space. */
  private isShared(space: AddressSpace): boolean {
    const { world, current } = this.machine;
    return (
      this.threads !== 0 && world.tasks.live.some((thread) => thread !== current && thread.process.space === space)
    );
  }

  private hasUseForNotice(): boolean {
    const { preemptionsLeft, spinning } = this.trail;
    return preemptionsLeft > 0 || spinning || this.machine.referee.lines.firstIn('open') !== undefined;
  }

  /** Whether it can matter exactly which instruction the thread is stopped at. */
  private isExposed(thread: ThreadRecord): boolean {
    const { changesCode, disturbances } = this.sharing.conflicts;
    const most = disturbances[thread.id] ?? 0;
    if (changesCode || most === MOST_DISTURBANCES || (this.trail.disturbances[thread.id] ?? 0) < most) return true;
    return this.machine.referee.lines.openLineOf(thread) !== undefined;
  }

  /** Whether a `when` condition that another thread made true sends its signal to wherever the current one stood. */
  private hasFallenDue(before: LinesState): boolean {
    const { referee, scenario, current } = this.machine;
    return referee.lines.state.lines.some(
      (state, line) =>
        state !== before.lines[line] &&
        scenario.signals[line].when.kind === 'condition' &&
        referee.lines.threadOf(line) === current.id,
    );
  }

  private othersInUserCode(): readonly ThreadRecord[] {
    const { machine } = this;
    if (this.threads === 0) return [];
    return machine.threads.filter((thread) => thread !== machine.current && machine.activity(thread) === 'user');
  }

  private afterKernel(wereRunning: readonly ThreadRecord[]): void {
    const { machine } = this;
    for (const thread of wereRunning) {
      const activity = machine.activity(thread);
      const matters = activity === 'exited' ? thread.id === 1 && this.endReadsRegisters : activity !== 'user';
      if (matters) this.countDisturbance(thread.id);
    }
    const hadCompany = this.hasCompany;
    this.findThreads();
    const { space, ending } = machine.current.process;
    if (this.remapped || !hadCompany) this.lookForGeneratedCode();
    if (this.remapped === space && !ending) this.deadBytes.afterRemap(space);
    this.remapped = undefined;
    this.sawTimers ||= machine.timers().length > 0;
    this.lookForFirstFork();
    if (this.forgets && !machine.outcome) this.deadBytes.sweep();
  }

  private lookForGeneratedCode(): void {
    const { space, ending } = this.machine.current.process;
    if (!this.hasCompany || ending) return;
    this.sharing.forgetMappings(this.trail.makers);
    const isGenerated = space.mappings().some(({ protection, name }) => protection & Protection.Execute && !name);
    if (isGenerated) this.sharing.footprint.changesCode = true;
  }

  private lookForFirstFork(): void {
    if (
      this.forgets ||
      !(this.sawThreads || this.sawTimers || this.machine.referee.lines.firstIn('open') !== undefined)
    )
      return;
    this.forgets = true;
    this.onFirstFork?.();
  }

  private countDisturbance(id: number): void {
    const disturbances = Array.from(
      { length: Math.max(id + 1, this.trail.disturbances.length) },
      (_, each) => this.trail.disturbances[each] ?? 0,
    );
    disturbances[id] = Math.min(MOST_DISTURBANCES, disturbances[id] + 1);
    this.trail = { ...this.trail, disturbances };
    const most = this.sharing.footprint.disturbances;
    most[id] = Math.max(most[id] ?? 0, disturbances[id]);
  }

  private findThreads(): void {
    const { threads, current, memory } = this.machine;
    const hasCompany = threads.length > 1 && threads.some((thread) => thread !== current && !thread.exited);
    this.threads = hasCompany ? threadSet(current.id) : 0;
    if (!hasCompany || this.sawThreads) return;
    this.sawThreads = true;
    memory.observe(this);
  }
}
