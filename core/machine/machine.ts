import { instructionSetOf } from '../architectures';
import { kernelOn } from '../architectures/parts';
import { createEngine } from '../cpu/engine';
import type { InstructionSet } from '../cpu/instruction-set';
import type { Activity, KernelQuestions, Timer } from '../kernels/kernel';
import type { Process, Thread } from '../kernels/kernel-host';
import { type Memory, type MemorySnapshot, OutOfGuestMemory } from '../memory/memory';
import { RULES } from '../monitors';
import type { Failure, GuestOutput, MachineEvent, Monitor } from '../monitors/monitor';
import type { ExpressionContext } from '../scenario/expression';
import type { Scenario } from '../scenario/scenario';
import { NO_ADDRESSES } from '../support/address-sets';
import type { Address, AddressRange } from '../support/architecture';
import type { Files } from '../support/files';
import { Hasher } from '../support/hasher';
import type { Log } from '../support/log';
import { rangesOf } from '../support/range-set';
import type { Choice, SignalChoice, StepKind } from './choice';
import { emptyCoverage, type MachineCoverage } from './coverage';
import type { AccessPart, IgnoredState, ReadListener } from './effects';
import { obstacleTo } from './obstacles';
import type { Outcome } from './outcome';
import { landingsOf } from './signals/landings';
import { type LinesState, SignalLines } from './signals/signal-lines';
import { hashWorld } from './state/hash-world';
import type { JournalSnapshot } from './state/journal';
import { KernelCell, type KernelSnapshot } from './state/kernel-cell';
import { startAssembly } from './state/start-assembly';
import type { TasksSnapshot } from './state/tasks';
import { type Standing, World } from './state/world';
import { RuleHost } from './stepping/rule-host';
import { Stepper } from './stepping/stepper';
import type { MachineThread } from './thread';

export type MachineOptions = NonNullable<Parameters<typeof createEngine>[1]>;

/** Only the machine that made it can read it. */
export interface MachineSnapshot {
  release(): void;
}

interface SnapshotParts extends MachineSnapshot {
  readonly memory: MemorySnapshot;
  readonly kernel: KernelSnapshot;
  readonly tasks: TasksSnapshot;
  readonly journal: JournalSnapshot;
  readonly lines: LinesState;
  readonly rules: readonly unknown[];
  readonly standing: Standing;
}

/**
 * A scenario, running. It never chooses: where it `needsChoice`, its driver must make one, and at any other boundary
 * the driver may. A step is an instruction, a fault, a step of the kernel, or a choice.
 */
export class Machine {
  readonly instructionSet: InstructionSet;
  readonly memory: Pick<Memory, 'bytesInUse'>;
  readonly kernel: KernelQuestions;
  private readonly world: World;
  private readonly rules: RuleHost;
  private readonly lines: SignalLines;
  private readonly cell: KernelCell;
  private readonly stepper: Stepper;
  /** From before the first thread came to its first boundary, in case another is chosen to go first. */
  private readonly unstarted: MachineSnapshot | undefined;

  constructor(
    readonly scenario: Scenario,
    files: Files,
    options: MachineOptions = {},
  ) {
    this.instructionSet = instructionSetOf(scenario.architecture);
    const { memory, processor } = createEngine(this.instructionSet, options);
    this.memory = memory;
    this.world = new World(scenario, this.instructionSet, memory, files);
    this.cell = new KernelCell(
      kernelOn(scenario.kernel, scenario.architecture).boot(this.world, scenario.kernelOptions),
    );
    this.kernel = this.cell.kernel;
    this.rules = new RuleHost(this.world, this.cell.kernel);
    this.lines = this.rules.lines;
    this.stepper = new Stepper(this.world, processor, this.cell, this.rules);
    this.world.monitors.install(RULES.flatMap((create) => create(this.rules) ?? []));

    if (scenario.code.kind === 'assembly') startAssembly(this.world, this.cell.enter(), scenario.code);
    else this.cell.enter().load?.(scenario.code);
    this.unstarted = this.threads.length > 1 ? this.snapshot() : undefined;
    this.stepper.boundaries.settle('straight');
  }

  get steps(): number {
    return this.world.standing.steps;
  }

  /** The thread that ran last, or was switched to. It may since have blocked or exited. */
  get current(): MachineThread {
    return this.world.current;
  }

  /** By id, from 1; exited ones too. */
  get threads(): readonly MachineThread[] {
    return this.world.threads;
  }

  get liveThreads(): readonly MachineThread[] {
    return this.world.tasks.live;
  }

  /** By id, from 1; ended ones too. */
  get processes(): readonly Process[] {
    return this.world.tasks.processes;
  }

  /** Set once the run has ended. */
  get outcome(): Outcome | undefined {
    return this.world.standing.outcome;
  }

  get events(): Log<MachineEvent> | undefined {
    return this.world.journal.events;
  }

  get output(): Log<GuestOutput> | undefined {
    return this.world.journal.output;
  }

  /** Some events or output were too many to keep. */
  get isTruncated(): boolean {
    return this.world.journal.truncated;
  }

  /** What this run has asked for that is not modelled. */
  get warnings(): readonly string[] {
    return this.world.standing.gaps;
  }

  get coverage(): MachineCoverage {
    return this.world.coverage;
  }

  /** The threads that could take a process's signal, when picking one must be the next step. */
  get recipients(): readonly number[] | undefined {
    return this.world.standing.offers[0]?.candidates;
  }

  /** The last step brought the current thread to a new boundary in user code: an `event` line there has just fired. */
  get justReached(): boolean {
    return this.world.standing.reachedAt === this.steps;
  }

  get needsChoice(): boolean {
    if (this.recipients) return true;
    if (this.dueSignal) return false;
    if (!this.canRun(this.current)) return true;
    return this.world.standing.yielded && this.otherRunnableThreads().length > 0;
  }

  /** No thread can run. */
  get allWait(): boolean {
    return !this.liveThreads.some((thread) => this.canRun(thread));
  }

  /** The `signal` line whose moment has come, so that sending it is the next step. */
  get dueSignal(): { readonly line: number; readonly thread: number } | undefined {
    return this.lines.due;
  }

  get hasOpenWindow(): boolean {
    return this.lines.hasOpenWindow;
  }

  thread(id: number): MachineThread {
    return this.world.thread(id);
  }

  activity(thread: Thread): Activity | 'exited' {
    return thread.exited ? 'exited' : this.kernel.activity(thread);
  }

  canRun(thread: Thread): boolean {
    return !thread.exited && this.kernel.activity(thread) !== 'blocked';
  }

  /** In turn, starting after the current one. */
  otherRunnableThreads(): MachineThread[] {
    const { current } = this;
    const others = this.world.tasks.live.filter((thread) => thread !== current && this.canRun(thread));
    const next = others.findIndex(({ id }) => id > current.id);
    return next <= 0 ? others : [...others.slice(next), ...others.slice(0, next)];
  }

  mayWake(thread: Thread): boolean {
    return this.cell.kernel.mayWake?.(thread) ?? false;
  }

  /** The `signal` lines that have a window open. */
  openLines(): number[] {
    return this.scenario.signals.flatMap((_, line) => (this.lines.windowsOf(line).length > 0 ? [line] : []));
  }

  sentLines(): number[] {
    return this.scenario.signals.flatMap((_, line) => (this.lines.isSent(line) ? [line] : []));
  }

  /** By id, from the one whose window opened first. */
  threadsInWindow(line: number): number[] {
    return this.lines.windowsOf(line).map(({ thread }) => thread);
  }

  /** The ways in which the open lines can be sent here. */
  landings(): readonly SignalChoice[] {
    return this.hasOpenWindow ? landingsOf(this.world, this.cell.kernel, this.lines) : [];
  }

  /** The accesses of the current thread's next instruction, between any two of which another thread can run. */
  partsAhead(): readonly AccessPart[] {
    const { current } = this.world;
    return this.activity(current) === 'user' && !current.split ? this.stepper.splits.partsOf(current) : [];
  }

  /** Whether a rule looks at the current thread before the instruction at this address. */
  hasRuleAt(address: Address): boolean {
    const { monitors } = this.world;
    return monitors.on.boundary.length > 0 || monitors.stopsIn(this.current.process.modules).has(address);
  }

  /** The same for equal states of the kernel. */
  kernelKey(): string {
    const hasher = new Hasher();
    this.cell.hash(hasher);
    return hasher.key();
  }

  count(event: string): number {
    return this.world.journal.count(event);
  }

  timers(): readonly Timer[] {
    return this.cell.timers();
  }

  contextOf(thread: Thread, listener?: ReadListener): ExpressionContext {
    return this.rules.contextOf(this.world.thread(thread.id), listener);
  }

  isResuming(thread: Thread): boolean {
    const record = this.world.thread(thread.id);
    return record.settled && record.resuming;
  }

  instructionsOf(thread: Thread): number {
    return this.world.thread(thread.id).instructions;
  }

  /** The instruction that a thread is at, or the system call that it waits in. */
  placeOf(thread: Thread): { readonly pc: Address; readonly blocked: boolean } {
    const { callSite, waited, registers } = this.world.thread(thread.id);
    const { instructionLength } = this.instructionSet.convention.systemCall;
    if (waited && callSite === registers.pc - instructionLength) return { pc: callSite, blocked: true };
    return { pc: registers.pc, blocked: this.activity(thread) === 'blocked' };
  }

  /** Takes one step, or up to `budget` plain instructions. The run must not have ended or need a choice. */
  step(budget: number, breakpoints: ReadonlySet<Address> = NO_ADDRESSES): StepKind {
    try {
      return this.stepper.step(budget, breakpoints);
    } catch (error) {
      this.endIfOutOfMemory(error);
      return 'kernel';
    }
  }

  /** Why this choice cannot be made now, if it cannot. */
  obstacleTo(choice: Choice): string | undefined {
    return obstacleTo(this, choice);
  }

  /** Takes a choice that has no obstacle as one step. */
  choose(choice: Choice): void {
    if (choice.kind === 'switch' && this.steps === 0 && this.unstarted) this.restore(this.unstarted);
    try {
      this.stepper.choose(choice);
    } catch (error) {
      this.endIfOutOfMemory(error);
    }
  }

  /** Moves the virtual clock on, as one step. */
  passTime(nanoseconds: bigint): void {
    this.stepper.passTime(nanoseconds);
  }

  /** Counts a step of the driver's own, so that no two of its states share a step count. */
  idle(): void {
    this.world.standing.steps++;
  }

  /** For a livelock, which only a driver can find. `isWaiting` says that at some point of it no thread can run. */
  endInCycle(failure: Failure, isWaiting: boolean): void {
    this.rules.endings.neverEnd(failure, isWaiting);
  }

  /** Says which of a finished run's `waits` would make it a failure. By default none does. */
  condemn(isDeadlock: (waits: readonly string[]) => boolean): void {
    this.rules.endings.isDeadlock = isDeadlock;
  }

  /** For what else only a driver can find. */
  end(outcome: Outcome): void {
    this.world.standing.outcome = outcome;
  }

  /** The monitor watches from now on, whatever is restored, until it is detached. It must not change the run. */
  attach(monitor: Monitor): void {
    this.world.monitors.attach(monitor);
  }

  detach(monitor: Monitor): void {
    this.world.monitors.detach(monitor);
  }

  /** For when a monitor's `watchesPage` has new answers. */
  rewatch(): void {
    this.world.monitors.rewatch();
  }

  /** For when a monitor wants to hear again of accesses that it has muted. */
  unmute(): void {
    this.world.memory.unmute();
  }

  /** Whether `events` and `output` grow. Monitors hear of them all the same. */
  keep(events: boolean, output: boolean): void {
    Object.assign(this.world.journal, { keepsEvents: events, keepsOutput: output });
  }

  /** Runs a trial that no attached monitor sees and that leaves no trace. */
  aside<Result>(trial: () => Result): Result {
    const { world } = this;
    const { coverage } = world;
    const here = this.snapshot();
    world.coverage = emptyCoverage();
    try {
      return world.monitors.withRulesAlone(trial);
    } finally {
      world.coverage = coverage;
      this.restore(here);
      here.release();
    }
  }

  snapshot(): MachineSnapshot {
    const memory = this.world.memory.snapshot();
    const parts: SnapshotParts = {
      memory,
      kernel: this.cell.snapshot(),
      tasks: this.world.tasks.snapshot(),
      journal: this.world.journal.snapshot(),
      lines: this.lines.state,
      rules: this.world.monitors.snapshot(),
      standing: { ...this.world.standing },
      release: () => memory.release(),
    };
    return parts;
  }

  restore(saved: MachineSnapshot): void {
    const snapshot = saved as SnapshotParts;
    this.world.memory.restore(snapshot.memory);
    this.unmute();
    this.cell.restore(snapshot.kernel);
    this.world.tasks.restore(snapshot.tasks);
    this.world.journal.restore(snapshot.journal);
    this.lines.state = snapshot.lines;
    this.world.monitors.restore(snapshot.rules);
    Object.assign(this.world.standing, snapshot.standing);
  }

  /** Hashes all that can affect the rest of the run. */
  hash(hasher = new Hasher(), ignored?: IgnoredState): Hasher {
    const ranges = new Map<number, AddressRange[]>();
    for (const [space, bytes] of ignored?.bytes ?? []) {
      hasher.word(space).word(bytes.length);
      for (const bound of bytes) hasher.number(bound);
      ranges.set(space, rangesOf(bytes));
    }
    hashWorld(hasher, this.world, (thread) => this.lines.stopsOf(thread), ignored?.slots);
    this.lines.hash(hasher);
    this.cell.hash(hasher);
    this.world.memory.hash(hasher, ranges);
    return hasher;
  }

  private endIfOutOfMemory(error: unknown): void {
    if (!(error instanceof OutOfGuestMemory)) throw error;
    this.end({ kind: 'incomplete', reason: error.message });
  }
}
