import { History, type HistoryLimits } from '../history/history';
import { callStack } from '../inspect/call-stack';
import { assign } from '../inspect/expressions/assign';
import type { StackFrame } from '../inspect/frame';
import { bitsOf } from '../inspect/values/datum';
import type { Thread } from '../kernels/kernel-host';
import type { Choice } from '../machine/choice';
import type { Machine } from '../machine/machine';
import type { MachineThread } from '../machine/thread';
import type { MachineEvent } from '../monitors/monitor';
import type { Run } from '../schedule/run';
import { type Address, hex } from '../support/architecture';
import { InputError } from '../support/diagnostic';
import { itemsOf } from '../support/log';
import type { Work } from '../support/work';
import type { Breakpoints } from './breakpoints/breakpoints';
import { type Logger, StopDetector } from './breakpoints/stop-detector';
import { codeMapOf, type InlineStack } from './code-map';
import { hasMemory, type Viewpoint } from './evaluation/viewpoint';
import { type Anchor, anchorOf } from './stepping/anchor';
import {
  type Destination,
  instructionBack,
  lineBack,
  lineBackInto,
  outBack,
  outOfInlineBack,
} from './stepping/backward-steps';
import { stepInstruction, stepLine, stepOnce, stepOut, stepOutOfInline } from './stepping/forward-steps';
import { Retracer } from './stepping/retracer';
import { Runner } from './stepping/runner';
import { EarlyStop, neighbourOf, type Stop } from './stop';
import type { Row } from './views/row';
import type { FrameLifetime } from './watchpoints/frame-lifetime';

export interface StepRequest {
  readonly kind: 'over' | 'into' | 'out';
  readonly thread: MachineThread;
  readonly byInstruction?: boolean;
  /** No other thread runs meanwhile. */
  readonly alone?: boolean;
}

/** Looked through for a frame with source, before stepping falls back on instructions. */
const FRAMES_SEARCHED = 64;

/** Drives one run for a user. Each way of moving is work that ends in a `Stop`, which its caller puts in `stop`. */
export class Debugger {
  readonly history: History;
  readonly machine: Machine;
  stop: Stop;
  private readonly detector: StopDetector;

  constructor(
    run: Run,
    private readonly breakpoints: Breakpoints,
    private readonly log: Logger,
    limits?: HistoryLimits,
  ) {
    this.history = new History(run, limits);
    this.machine = run.machine;
    this.detector = new StopDetector(this.history, breakpoints);
    this.stop = this.here('entry');
  }

  /** In the current thread, unless that has just ended and another lives. */
  here(reason: Stop['reason']): Stop {
    const { current, threads } = this.machine;
    return { reason, thread: ((current.exited && threads.find(({ exited }) => !exited)) || current).id };
  }

  *begin(stopOnEntry: boolean): Work<Stop> {
    const stop = this.detector.examineStart(this.log);
    return stop ?? (stopOnEntry ? { ...this.here('entry'), levels: 1 } : yield* this.continue());
  }

  *continue(): Work<Stop> {
    if (this.machine.outcome) return this.here('ended');
    const next = this.neighbour(1);
    if (next) return next;
    for (;;) {
      const stop = yield* this.detector.advance(Infinity, undefined, this.log);
      if (stop) return stop;
      yield true;
    }
  }

  *reverseContinue(): Work<Stop> {
    const previous = this.neighbour(-1);
    if (previous) return previous;
    const origin = this.history.step;
    const found = yield* this.detector.findLast(0, origin);
    yield* this.history.seek(found?.step ?? 0);
    return found?.stop ?? ((origin > 0 && this.detector.examineStart()) || { ...this.here('start'), levels: 1 });
  }

  *step(request: StepRequest): Work<Stop> {
    if (this.machine.outcome) return this.here('ended');
    const { thread, kind, byInstruction, alone = false } = request;
    try {
      const levels = yield* this.stepWith(new Runner(this.history, this.detector, this.log, thread, alone), request);
      return byInstruction && kind === 'into' ? this.here('step') : { reason: 'step', thread: thread.id, levels };
    } catch (error) {
      if (error instanceof EarlyStop) return error.stop;
      throw error;
    }
  }

  /** Like a step forward, it ends early at a breakpoint or an event that it would pass over. */
  *stepBack(request: StepRequest): Work<Stop> {
    const { history, detector, machine } = this;
    const origin = history.step;
    const { id, step, levels } = yield* this.wayBack(request);
    const found = yield* detector.findLast(step, origin);
    yield* history.seek(found?.step ?? step);
    if (found) return found.stop;
    const isOwnTurn = step === origin || id === machine.current.id;
    return isOwnTurn ? { reason: 'step', thread: id, levels } : this.here('step');
  }

  *goTo(step: number): Work<Stop> {
    const replay = this.history.seek(step);
    while (!replay.next().done) yield true;
    return this.here('goto');
  }

  /** Goes to just after the `nth` such event since the run began, whether it has happened yet or not. */
  *goToEvent(name: string, signal: number | undefined, nth: number): Work<Stop> {
    const { history, machine } = this;
    const matches = (event: MachineEvent): boolean => event.name === name && (signal ?? event.signal) === event.signal;
    const past = itemsOf(machine.events)
      .filter(matches)
      .at(nth - 1);
    if (past) return { ...(yield* this.goTo(past.step)), thread: past.thread };

    const origin = history.step;
    const count = (): number => machine.contextOf(machine.current).count(name, signal);
    if (count() >= nth) yield* history.seek(0);
    while (count() < nth && !machine.outcome) {
      history.advance(Infinity);
      yield true;
    }
    const event = count() >= nth && history.latestEvents.findLast(matches);
    if (event) return { reason: 'goto', thread: event.thread };
    yield* history.seek(origin);
    return { ...this.here('goto'), notes: ['The run ends before that event.'] };
  }

  /** Refuses at once if the choice cannot be made here. */
  choose(choice: Choice): Work<Stop> {
    const obstacle = this.machine.obstacleTo(choice);
    if (obstacle) throw new InputError(`That cannot be done here: ${obstacle}.`);
    return this.takeChoice(choice);
  }

  /** Sets a row's value, and has history do the same on each replay. */
  set(view: Viewpoint, row: Row, text: string): void {
    const datum = row.isAssignable ? row.datum : undefined;
    if (!datum && !row.set) throw new InputError(`${row.name} cannot be set.`);
    this.checkEditable();
    if (datum) assign(datum, text, view);
    else row.set?.(text);
    const { registers, process, id } = view.thread;
    const words = registers.words.slice();
    const extents =
      datum?.storage.extents(bitsOf(datum)) ??
      (row.address === undefined ? [] : [{ address: row.address, size: row.size ?? 0 }]);
    const stores = extents.map(({ address, size }) => ({ address, bytes: process.space.peek(address, size).slice() }));
    this.edit(`${row.name} was set`, id, (thread) => {
      thread.registers.words.set(words);
      for (const { address, bytes } of stores) thread.process.space.poke(address, bytes);
    });
  }

  /** For a data breakpoint on an address that lies in a frame now. */
  lifetimeOf(address: Address, near: StackFrame): FrameLifetime | undefined {
    return this.detector.lifetimeOf(address, near);
  }

  writeMemory({ id }: Thread, address: Address, bytes: Uint8Array): void {
    this.checkEditable();
    this.edit(`memory at ${hex(address)} was written`, id, ({ process }) => process.space.poke(address, bytes));
  }

  /** Innermost first, without the macros that the thread stands just before. */
  *framesOf(thread: MachineThread): Generator<StackFrame> {
    if (!hasMemory(thread.process)) return;
    const levels = (this.stop.thread === thread.id && this.stop.levels) || Infinity;
    let isTop = true;
    for (const frame of callStack(thread, this.machine.instructionSet, this.machine.kernel.view)) {
      if (isTop && frame.kind === 'inline' && frame.inlineDepth >= levels) continue;
      isTop &&= frame.kind === 'kernel';
      yield frame;
    }
  }

  /** The filters may have changed since the run came to this step. */
  private neighbour(by: 1 | -1): Stop | undefined {
    let stop = neighbourOf(this.stop, by);
    while (stop?.event && this.breakpoints.conditionsOf(stop.event.name).length === 0) stop = neighbourOf(stop, by);
    return stop;
  }

  private *takeChoice(choice: Choice): Work<Stop> {
    return (yield* this.detector.choose(choice, this.log)) ?? this.here('step');
  }

  private *stepWith(runner: Runner, { kind, thread, byInstruction }: StepRequest): Work<number | undefined> {
    const { shown, hidden } = this.placeOf(thread);
    if (kind === 'out') {
      const isInline = shown.length > 1 && !byInstruction;
      return yield* isInline ? stepOutOfInline(runner, shown) : stepOut(runner, () => this.callerOf(thread));
    }
    if (byInstruction) return yield* kind === 'into' ? stepOnce(runner) : stepInstruction(runner, 'over');
    if (!this.hasSource(thread)) return yield* stepInstruction(runner, kind);
    return kind === 'into' && hidden > 0 ? shown.length + 1 : yield* stepLine(runner, kind, shown);
  }

  /**
   * A thread that has just taken over from one that ended, or that has no past, leads back into the thread that ran
   * before it.
   */
  private *wayBack(request: StepRequest): Work<Destination & { id: number }> {
    const { history, machine } = this;
    const origin = history.step;
    const { id } = request.thread;
    const { shown } = this.placeOf(request.thread);
    if (origin === 0 || request.byInstruction || request.kind === 'out')
      return { id, ...(yield* this.destinationOf(request)) };

    const isCurrent = id === machine.current.id;
    const before = yield* history.detour(this.threadAt(origin - 1));
    const tookOver = isCurrent && before.id !== id && before.exited;
    const own = tookOver ? undefined : yield* this.destinationOf(request);
    if (own && (own.step < origin || (own.levels ?? Infinity) < shown.length)) return { id, ...own };
    yield* history.seek(origin);
    const other = yield* this.destinationOf({ ...request, thread: machine.threads[before.id - 1] });
    return other.step < origin ? { id: before.id, ...other } : { id: before.id, step: origin - 1 };
  }

  private *threadAt(step: number): Work<{ id: number; exited: boolean }> {
    yield* this.history.seek(step);
    const { id, exited } = this.machine.current;
    return { id, exited };
  }

  private *destinationOf({ kind, thread, byInstruction }: StepRequest): Work<Destination> {
    if (byInstruction && kind !== 'out') return { step: Math.max(0, this.history.step - 1) };
    const walk = new Retracer(this.history, thread);
    const { shown } = this.placeOf(thread);
    if (kind === 'out') {
      return yield* shown.length > 1 && !byInstruction
        ? outOfInlineBack(walk, shown)
        : outBack(walk, this.callerOf(thread));
    }
    if (!thread.exited && !this.hasSource(thread)) return yield* instructionBack(walk, kind);
    const levels = Math.max(shown.length, 1);
    return yield* kind === 'into' ? lineBackInto(walk, levels) : lineBack(walk, levels);
  }

  /** A thread inside a system call is still on the line that made it. */
  private placeOf(thread: MachineThread): { shown: InlineStack; hidden: number } {
    const pc = thread.callSite ?? thread.registers.pc;
    const place = codeMapOf(this.machine, thread.process).placeAt(pc);
    const shown = this.stop.thread === thread.id ? place.slice(0, this.stop.levels) : place;
    return { shown, hidden: place.length - shown.length };
  }

  private hasSource(thread: MachineThread): boolean {
    if (this.machine.scenario.code.kind === 'assembly') return true;
    let searched = 0;
    for (const frame of this.framesOf(thread)) {
      if (frame.source || ++searched === FRAMES_SEARCHED) return !!frame.source;
    }
    return false;
  }

  private callerOf(thread: MachineThread): Anchor | undefined {
    if (thread.exited) return undefined;
    for (const { kind, returnAddress: pc, cfa: sp } of this.framesOf(thread)) {
      if (kind === 'kernel') continue;
      return pc === undefined || sp === undefined ? undefined : { ...anchorOf(this.machine, thread), pc, sp };
    }
    return undefined;
  }

  private checkEditable(): void {
    if (this.machine.outcome) throw new InputError('The run has ended. Step back first, and change the value there.');
  }

  private edit(what: string, thread: number, change: (thread: MachineThread) => void): void {
    this.history.edit(`${what} at step ${this.history.step}`, ({ threads }) => change(threads[thread - 1]));
    this.detector.noteEdit();
  }
}
