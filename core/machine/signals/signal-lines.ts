import type { InstructionSet } from '../../cpu/instruction-set';
import type { Module } from '../../image/image';
import { cached } from '../../image/lazy';
import type { Activity, Kernel } from '../../kernels/kernel';
import { EVERYTHING } from '../../kernels/kernel-host';
import type { MonitorHost } from '../../monitors/monitor';
import { isTrue } from '../../scenario/conditions';
import type { Scenario } from '../../scenario/scenario';
import { unionOf } from '../../support/address-sets';
import type { Address } from '../../support/architecture';
import type { Hasher } from '../../support/hasher';
import { hashPlain } from '../../support/plain-data';
import type { ThreadRecord } from '../state/tasks';
import type { World } from '../state/world';
import { type Caller, callersOf, comesBackTo } from './callers';
import { placeProbes, type Probe, type Probes } from './probes';

/** Where a call comes back to, and with what stack pointer. */
interface ReturnPoint {
  readonly pc: Address;
  readonly sp: Address;
}

export type LineState =
  /** `hits` counts each thread's visits, by id. */
  | { readonly phase: 'waiting'; readonly hits?: readonly number[] }
  /** Its moment has come: sending it is the next step. */
  | { readonly phase: 'due'; readonly thread: number }
  /** It may be sent now or later. A call ends by its return, or by a jump to one of its callers. */
  | {
      readonly phase: 'open';
      readonly thread: number;
      readonly until?: ReturnPoint;
      readonly callers?: readonly Caller[];
    }
  | { readonly phase: 'sent' };

/** How far a program's thread is through its entry function, which bounds a plain `anywhere` window. */
type Course = { readonly until: ReturnPoint } | 'over';

/** Immutable, so that a snapshot is a reference to it. */
export interface LinesState {
  readonly lines: readonly LineState[];
  readonly courses: readonly (Course | undefined)[];
  /** The functions that have been given to `pthread_create`. */
  readonly threadEntries: readonly Address[];
}

const SENT: LineState = Object.freeze({ phase: 'sent' });

/** Follows each `signal` line from waiting for its WHEN to being sent. */
export class SignalLines {
  state: LinesState;
  private entryStops: { entries: readonly Address[]; stops: ReadonlySet<Address> } | undefined;
  private readonly probesByModules = new WeakMap<readonly Module[], Probes>();
  private readonly scenario: Scenario;
  private readonly instructionSet: InstructionSet;

  constructor(
    private readonly world: World,
    private readonly kernel: Kernel,
    private readonly host: MonitorHost,
  ) {
    const scenario = (this.scenario = world.scenario);
    this.instructionSet = world.instructionSet;
    const lines = scenario.signals.map((): LineState => ({ phase: 'waiting' }));
    this.state = Object.freeze({ lines, courses: [], threadEntries: [] });
  }

  firstIn(phase: LineState['phase']): number | undefined {
    const line = this.state.lines.findIndex((state) => state.phase === phase);
    return line < 0 ? undefined : line;
  }

  allIn(phase: LineState['phase']): number[] {
    const found: number[] = [];
    this.state.lines.forEach((state, line) => state.phase === phase && found.push(line));
    return found;
  }

  /** The thread that a due or open line is about. */
  threadOf(line: number): number | undefined {
    const state = this.state.lines[line];
    return state.phase === 'due' || state.phase === 'open' ? state.thread : undefined;
  }

  openLineOf(thread: ThreadRecord): number | undefined {
    const line = this.state.lines.findIndex((state) => state.phase === 'open' && state.thread === thread.id);
    return line < 0 ? undefined : line;
  }

  markSent(line: number): void {
    this.setLine(line, SENT);
  }

  drop(line: number): void {
    const { signal, span } = this.scenario.signals[line];
    const reason = `the window of ${this.scenario.signalNames.name(signal)} (line ${span.start.line}) closed before it was sent`;
    this.world.standing.outcome ??= { kind: 'dropped', reason };
  }

  /** A window closes with its thread. */
  dropIfOrphaned(): void {
    const line = this.state.lines.findIndex(
      (state) => state.phase === 'open' && this.world.thread(state.thread).exited,
    );
    if (line >= 0) this.drop(line);
  }

  probesOf({ process: { modules } }: ThreadRecord): Probes {
    return cached(this.probesByModules, modules, () => placeProbes(this.scenario, modules));
  }

  stopsOf(thread: ThreadRecord): ReadonlySet<Address> {
    const entries = this.state.threadEntries;
    if (this.entryStops?.entries !== entries) this.entryStops = { entries, stops: new Set(entries) };
    return unionOf(this.probesOf(thread).addresses, this.entryStops.stops);
  }

  /** How many instructions the thread may run before some line needs another look. */
  stride(thread: ThreadRecord): number {
    let stride = Infinity;
    this.state.lines.forEach((state, line) => {
      const { when } = this.scenario.signals[line];
      if (state.phase === 'open' && state.thread === thread.id) stride = 1;
      else if (state.phase === 'waiting' && when.kind === 'condition') stride = 1;
      else if (when.kind === 'after' && this.awaits(line, thread)) {
        stride = Math.min(stride, Math.max(1, when.steps - thread.instructions));
      }
    });
    return stride;
  }

  /** The thread has come to an instruction in user code, and not back from a handler. */
  visit(thread: ThreadRecord): void {
    const probe = this.probesOf(thread).at.get(thread.registers.pc);
    this.followCourse(thread, probe);
    for (const line of probe?.starts ?? []) {
      const state = this.state.lines[line];
      if (state.phase !== 'waiting' || !this.awaits(line, thread)) continue;
      const { when } = this.scenario.signals[line];
      if (when.kind === 'at') {
        const hits = Array.from(state.hits ?? []);
        hits[thread.id] = (hits[thread.id] ?? 0) + 1;
        const due = hits[thread.id] === when.hit;
        this.setLine(line, due ? { phase: 'due', thread: thread.id } : { phase: 'waiting', hits });
      } else if (when.kind === 'during') {
        // In assembly any label may start a window, and nothing says which frames lie above it.
        const isCompiled = this.scenario.code.kind === 'program';
        const callers = isCompiled ? callersOf(thread, this.instructionSet, this.kernel.view) : undefined;
        this.setLine(line, { phase: 'open', thread: thread.id, until: this.returnPoint(thread), callers });
      } else {
        this.setLine(line, { phase: 'open', thread: thread.id });
      }
    }
  }

  /** Tries the lines that wait for a state and not for a place. */
  consider(thread: ThreadRecord, activity: Activity): void {
    for (let line = 0; line < this.state.lines.length; line++) {
      if (!this.awaits(line, thread)) continue;
      const { when, signal } = this.scenario.signals[line];
      if (when.kind === 'anywhere') {
        if (this.state.courses[thread.id] !== 'over' && this.kernel.isPreparedFor(thread, signal)) {
          this.setLine(line, { phase: 'open', thread: thread.id });
        }
      } else if (
        (when.kind === 'after' && thread.instructions >= when.steps) ||
        (when.kind === 'blocked' && activity === 'blocked') ||
        (when.kind === 'condition' && isTrue(this.host.evaluate(when.condition, thread)))
      ) {
        this.setLine(line, { phase: 'due', thread: thread.id });
      }
    }
  }

  /** The open line, if any, whose window the thread has left by running the instruction at `from`. */
  closedBy(thread: ThreadRecord, from: Address): number | undefined {
    const { registers } = thread;
    const probes = this.probesOf(thread);
    const line = this.state.lines.findIndex((state, index) => {
      if (state.phase !== 'open' || state.thread !== thread.id) return false;
      if (state.until) {
        const sp = registers.address(this.instructionSet.convention.stackPointer);
        return (
          this.isAt(thread, state.until) || state.callers?.some((caller) => comesBackTo(caller, from, registers.pc, sp))
        );
      }
      if (this.scenario.signals[index].when.kind === 'between') return probes.at.get(from)?.ends.includes(index);
      const course = this.state.courses[thread.id];
      return (
        probes.at.get(registers.pc)?.landmark === 'exit' ||
        (typeof course === 'object' && this.isAt(thread, course.until))
      );
    });
    return line < 0 ? undefined : line;
  }

  hash(hasher: Hasher, threads: readonly ThreadRecord[]): void {
    hashPlain(hasher, this.state);
    this.scenario.signals.forEach(({ when }, line) => {
      if (when.kind !== 'after') return;
      for (const thread of threads) if (this.awaits(line, thread)) hasher.number(thread.instructions);
    });
  }

  private followCourse(thread: ThreadRecord, probe: Probe | undefined): void {
    const { courses, threadEntries } = this.state;
    const landmark = probe?.landmark;
    if (landmark === 'pthread_create') {
      const entry = thread.registers.address(this.instructionSet.convention.arguments[2]);
      if (!threadEntries.includes(entry)) this.update({ threadEntries: [...threadEntries, entry] });
    } else if (landmark === 'exit') {
      if (this.firstIn('waiting') !== undefined) this.setCourse(thread, 'over');
    } else if (!courses[thread.id] && (landmark === 'main' || threadEntries.includes(thread.registers.pc))) {
      this.setCourse(thread, { until: this.returnPoint(thread) });
    }
  }

  private awaits(line: number, thread: ThreadRecord): boolean {
    return (
      this.state.lines[line].phase === 'waiting' && (this.scenario.signals[line].thread ?? thread.name) === thread.name
    );
  }

  /** For a thread that is at a function's first instruction. */
  private returnPoint({ registers, process }: ThreadRecord): ReturnPoint {
    const { linkRegister, stackPointer } = this.instructionSet.convention;
    const sp = registers.address(stackPointer);
    if (linkRegister !== undefined) return { pc: registers.address(linkRegister), sp };
    const pc = process.space.peek(sp, 8).reduceRight((address, byte) => address * 256 + byte, 0);
    return { pc, sp: sp + 8 };
  }

  private isAt({ registers }: ThreadRecord, point: ReturnPoint): boolean {
    return registers.pc === point.pc && registers.address(this.instructionSet.convention.stackPointer) === point.sp;
  }

  private setLine(line: number, state: LineState): void {
    this.update({ lines: this.state.lines.with(line, state) });
  }

  private setCourse(thread: ThreadRecord, course: Course): void {
    const courses = Array.from(this.state.courses);
    courses[thread.id] = course;
    this.update({ courses });
  }

  private update(change: Partial<LinesState>): void {
    this.state = Object.freeze({ ...this.state, ...change });
    this.world.touch(EVERYTHING, true);
  }
}
