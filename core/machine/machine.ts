import { createEngine } from '../cpu/engine';
import type { InstructionSet } from '../cpu/instruction-set';
import { instructionSetOf } from '../cpu/instruction-sets';
import type { Activity, Kernel, Timer } from '../kernels/kernel';
import type { Thread } from '../kernels/kernel-host';
import { type Memory, type MemorySnapshot, OutOfGuestMemory } from '../memory/memory';
import type { ExpressionContext } from '../scenario/expression';
import type { AssemblyCode, Scenario } from '../scenario/scenario';
import type { Address, AddressRange } from '../support/architecture';
import type { Files } from '../support/files';
import { Hasher } from '../support/hasher';
import { hashPlain } from '../support/plain-data';
import { NO_ADDRESSES } from './address-sets';
import { mapImage, prepareThread } from './assembly-start';
import type { Choice } from './choice';
import { countedEvents } from './expression-survey';
import type { JournalSnapshot } from './journal';
import { KernelCell, type KernelSnapshot } from './kernel-cell';
import type { Outcome } from './outcome';
import { Referee } from './referee';
import type { LinesState } from './signal-lines';
import { type StepKind, Stepper } from './stepper';
import { addressesOf } from './symbols';
import type { TasksSnapshot, ThreadRecord } from './tasks';
import type { Log, MachineEvent, Output } from './trace';
import { type Standing, World } from './world';

export type MachineOptions = NonNullable<Parameters<typeof createEngine>[1]>;

export interface MachineSnapshot extends MemorySnapshot {
  readonly memory: MemorySnapshot;
  readonly kernel: KernelSnapshot;
  readonly tasks: TasksSnapshot;
  readonly journal: JournalSnapshot;
  readonly lines: LinesState;
  readonly standing: Standing;
}

/**
 * A scenario, running. It never chooses: where it `needsChoice`, its driver must make one, and at any other boundary
 * the driver may. A step is an instruction, a fault, a step of the kernel, or a choice.
 */
export class Machine {
  readonly instructionSet: InstructionSet;
  readonly memory: Memory;
  readonly kernel: Kernel;
  readonly world: World;
  readonly referee: Referee;
  private readonly cell: KernelCell;
  private readonly stepper: Stepper;
  private readonly countedEvents: readonly string[];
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
    this.kernel = scenario.kernel.boot(this.world, scenario.kernelOptions);
    this.cell = new KernelCell(this.kernel);
    this.referee = new Referee(this.world, this.kernel);
    this.stepper = new Stepper(this.world, processor, this.cell, this.referee);
    this.countedEvents = countedEvents(scenario);

    if (scenario.code.kind === 'assembly') this.startAssembly(scenario.code);
    else this.cell.enter().load?.(scenario.code);
    this.unstarted = this.threads.length > 1 ? this.snapshot() : undefined;
    this.stepper.settle('straight');
  }

  get steps(): number {
    return this.world.standing.steps;
  }

  /** The thread that ran last, or was switched to. It may since have blocked or exited. */
  get current(): ThreadRecord {
    return this.world.thread(this.world.standing.current);
  }

  /** By id, from 1; exited ones too. */
  get threads(): readonly ThreadRecord[] {
    return this.world.threads;
  }

  /** Set once the run has ended. */
  get outcome(): Outcome | undefined {
    return this.world.standing.outcome;
  }

  get events(): Log<MachineEvent> | undefined {
    return this.world.journal.events;
  }

  get output(): Log<Output> | undefined {
    return this.world.journal.output;
  }

  /** What the guest has asked of the kernel that the model lacks. */
  get warnings(): readonly string[] {
    return [...this.world.gaps];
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
    if (this.referee.lines.firstIn('due') !== undefined) return false;
    if (!this.canRun(this.current)) return true;
    return this.world.standing.yielded && this.otherRunnableThreads().length > 0;
  }

  activity(thread: Thread): Activity | 'exited' {
    return thread.exited ? 'exited' : this.kernel.activity(thread);
  }

  canRun(thread: Thread): boolean {
    return !thread.exited && this.kernel.activity(thread) !== 'blocked';
  }

  /** In turn, starting after the current one. */
  otherRunnableThreads(): ThreadRecord[] {
    const { current } = this;
    const others = this.world.tasks.live.filter((thread) => thread !== current && this.canRun(thread));
    const next = others.findIndex(({ id }) => id > current.id);
    return next <= 0 ? others : [...others.slice(next), ...others.slice(0, next)];
  }

  /** The `signal` lines whose windows are open. */
  openLines(): number[] {
    return this.referee.lines.allIn('open');
  }

  timers(): readonly Timer[] {
    return this.kernel.timers?.() ?? [];
  }

  contextOf(thread: Thread): ExpressionContext {
    return this.referee.contextOf(this.world.thread(thread.id));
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
    const { recipients } = this;
    if (this.outcome) return 'the run has ended';
    if (choice.kind === 'route') {
      return recipients?.includes(choice.thread) ? undefined : 'no signal of the process can go to that thread here';
    }
    if (recipients) return 'a thread must first be picked for the signal of the process';
    if (choice.kind === 'signal') return this.openLines().includes(choice.line) ? undefined : 'its window is not open';
    if (choice.kind === 'timer') {
      return this.timers().some(({ name }) => name === choice.timer) ? undefined : 'that timer is not armed';
    }
    const thread = this.threads[choice.thread - 1] as ThreadRecord | undefined;
    if (!thread) return 'there is no such thread';
    if (thread.exited) return `${thread.name} has ended`;
    return choice.kind === 'switch' && !this.canRun(thread) ? `${thread.name} is blocked` : undefined;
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

  /** For what only a driver can find, such as a livelock. */
  end(outcome: Outcome): void {
    this.world.standing.outcome = outcome;
  }

  snapshot(): MachineSnapshot {
    const memory = this.memory.snapshot();
    return {
      memory,
      kernel: this.cell.snapshot(),
      tasks: this.world.tasks.snapshot(),
      journal: this.world.journal.snapshot(),
      lines: this.referee.lines.state,
      standing: { ...this.world.standing },
      release: () => memory.release(),
    };
  }

  restore(snapshot: MachineSnapshot): void {
    this.memory.restore(snapshot.memory);
    this.cell.restore(snapshot.kernel);
    this.world.tasks.restore(snapshot.tasks);
    this.world.journal.restore(snapshot.journal);
    this.referee.lines.state = snapshot.lines;
    Object.assign(this.world.standing, snapshot.standing);
  }

  /** Hashes all that can affect the rest of the run, but for the bytes in `except`. */
  hash(hasher = new Hasher(), except?: ReadonlyMap<number, readonly AddressRange[]>): Hasher {
    const { current, yielded, offers, orders } = this.world.standing;
    hasher.word(current).word(Number(yielded)).words(orders);
    hashPlain(hasher, offers);
    for (const thread of this.threads) {
      hasher.word(Number(thread.exited) + 2 * Number(thread.settled) + 4 * Number(thread.waited));
      // `expect` lines read the first thread's registers even after it has ended.
      if (thread.exited && thread.id !== 1) continue;
      hasher.words(thread.registers.words).word(thread.process.space.id);
      const probes = this.referee.probesOf(thread).at;
      for (const { pc, sp } of thread.interruptions) if (probes.has(pc)) hasher.number(pc).number(sp);
    }
    for (const name of this.countedEvents) hashPlain(hasher, this.world.journal.countsOf(name));
    this.referee.lines.hash(hasher, this.threads);
    this.cell.hash(hasher);
    this.memory.hash(hasher, except);
    return hasher;
  }

  private startAssembly(code: AssemblyCode): void {
    const process = this.world.createProcess();
    mapImage(process.space, code.image);
    this.world.addModule(process, { image: code.image, bias: 0 });
    code.threads.forEach(({ name, entry }, index) => {
      const [address] = addressesOf(process.modules, entry);
      const registers = prepareThread(process.space, this.instructionSet, code, index, address);
      this.cell.enter().adopt(this.world.createThread(process, registers, name));
    });
  }

  private endIfOutOfMemory(error: unknown): void {
    if (!(error instanceof OutOfGuestMemory)) throw error;
    this.end({ kind: 'incomplete', reason: error.message });
  }
}
