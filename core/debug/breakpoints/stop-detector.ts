import type { History } from '../../history/history';
import { sourceName } from '../../image/source-names';
import { callStack } from '../../inspect/call-stack';
import type { StackFrame } from '../../inspect/frame';
import type { Thread } from '../../kernels/kernel-host';
import type { Choice } from '../../machine/choice';
import type { Machine } from '../../machine/machine';
import type { MachineEvent } from '../../monitors/monitor';
import { NO_ADDRESSES, unionOf } from '../../support/address-sets';
import type { Address } from '../../support/architecture';
import { itemsOf } from '../../support/log';
import type { Work } from '../../support/work';
import { codeMapOf } from '../code-map';
import { orElse } from '../evaluation/evaluate';
import { Viewpoint } from '../evaluation/viewpoint';
import { lastOf, type Stop } from '../stop';
import { AccessWatcher, sampleOf } from '../watchpoints/access-watcher';
import { FrameLifetime } from '../watchpoints/frame-lifetime';
import { describeAccess, isAboutTarget } from '../watchpoints/watched-value';
import type { Breakpoint, Breakpoints } from './breakpoints';
import type { Condition } from './conditions';
import { HitCounts } from './hit-counts';
import { type DataTarget, locate } from './targets';

export type Logger = (text: string) => void;

/**
 * Runs forward and says where the run would stop. Whether it stops at a step depends on that step alone, so searching
 * the past with it finds exactly the stops that running forward makes.
 */
export class StopDetector {
  private readonly machine: Machine;
  private readonly counts = new HitCounts();
  /** The ids of the breakpoints that have a hit count. */
  private counted = '';
  private watcher = new AccessWatcher<DataTarget>([]);
  private watched = new Map<DataTarget, Breakpoint>();
  /** All that have been made, and those of the data breakpoints that are set. */
  private readonly lifetimes: FrameLifetime[] = [];
  private followed: FrameLifetime[] = [];
  private revision = -1;

  constructor(
    private readonly history: History,
    private readonly breakpoints: Breakpoints,
  ) {
    this.machine = history.machine;
  }

  /** Takes at most `budget` steps, and comes back at each of the `extra` addresses too. */
  *advance(budget: number, extra = NO_ADDRESSES, log?: Logger): Work<Stop | undefined> {
    if (!this.isReady()) yield* this.prepare();
    return this.advanceNow(budget, extra, log);
  }

  *choose(choice: Choice, log?: Logger): Work<Stop | undefined> {
    if (!this.isReady()) yield* this.prepare();
    for (const lifetime of this.lifetimes) lifetime.forgetAfter(this.history.step);
    this.history.choose(choice);
    for (const lifetime of this.followed) lifetime.follow();
    this.counts.forgetFrom(this.history.step);
    this.watcher.seen.clear();
    return this.examine(this.history.latestEvents, false, log);
  }

  /** For a run that stands at step 0, which no advance leads to. */
  examineStart(log?: Logger): Stop | undefined {
    this.refresh();
    this.counts.approach(-1);
    this.watcher.seen.clear();
    return this.examine(itemsOf(this.machine.events), false, log);
  }

  /** The state at this step has been changed. */
  noteEdit(): void {
    this.counts.forgetFrom(this.history.step);
    for (const lifetime of this.lifetimes) lifetime.forgetAfter(this.history.step);
  }

  lifetimeOf(address: Address, near: StackFrame): FrameLifetime | undefined {
    const lifetime = FrameLifetime.holding(this.history, address, near);
    if (lifetime) this.lifetimes.push(lifetime);
    return lifetime;
  }

  /** The last stop after `floor` and before `ceiling`. It leaves the run anywhere. */
  findLast(floor: number, ceiling: number): Work<{ step: number; stop: Stop } | undefined> {
    return this.history.findLast(floor, ceiling - 1, (end) => this.lastStopUpTo(end));
  }

  private *lastStopUpTo(end: number): Work<{ step: number; stop: Stop } | undefined> {
    const { history } = this;
    let last: { step: number; stop: Stop } | undefined;
    while (history.step < end) {
      const stop = yield* this.advance(end - history.step);
      if (stop) last = { step: history.step, stop: lastOf(stop) };
      yield false;
    }
    return last;
  }

  private isReady(): boolean {
    const isCounted = !this.counted || this.counts.step === this.history.step;
    return this.revision === this.breakpoints.revision && isCounted && this.followed.every(({ isKnown }) => isKnown);
  }

  /** Takes up new breakpoints, and learns what they need of the steps before this one. More may be set meanwhile. */
  private *prepare(): Work {
    const { history } = this;
    for (this.refresh(); !this.isReady(); this.refresh()) {
      const unknown = this.followed.find(({ isKnown }) => !isKnown);
      yield* history.detour(unknown ? unknown.searchUpTo(history.step) : this.countUpTo(history.step));
    }
  }

  private *countUpTo(step: number): Work {
    const { history, counts } = this;
    counts.approach(step);
    yield* history.seek(Math.max(counts.step, 0));
    if (counts.step < 0) this.examineStart();
    while (history.step < step && this.isReady()) {
      this.advanceNow(step - history.step, NO_ADDRESSES);
      yield false;
    }
  }

  private refresh(): void {
    if (this.revision === this.breakpoints.revision) return;
    this.revision = this.breakpoints.revision;
    const { active } = this.breakpoints;
    const counted = active.flatMap(({ id, hitCondition }) => (hitCondition ? [id] : [])).join();
    if (counted !== this.counted) this.counts.forgetFrom(0);
    this.counted = counted;

    if (this.watched.size > 0) this.machine.detach(this.watcher);
    this.watched = new Map();
    for (const breakpoint of active) {
      const { target } = breakpoint.request;
      // A local's does not outlive a restart.
      if (target.kind === 'data' && (target.lifetime?.history ?? this.history) === this.history)
        this.watched.set(target, breakpoint);
    }
    this.followed = [...this.watched.keys()].flatMap(({ lifetime }) => lifetime ?? []);
    this.watcher = new AccessWatcher([...this.watched.keys()]);
    if (this.watched.size > 0) this.machine.attach(this.watcher);
  }

  private advanceNow(budget: number, extra: ReadonlySet<Address>, log?: Logger): Stop | undefined {
    const { history, machine, watcher } = this;
    const thread = machine.current;
    let stops = unionOf(this.breakpoints.sitesIn(machine, thread.process).addresses, extra);
    for (const { entries } of this.followed) stops = unionOf(stops, entries);
    const { step } = history;
    const { pc } = thread.registers;

    if (watcher.seen.size > 0) watcher.seen.clear();
    watcher.isOn = true;
    history.advance(budget, stops);
    watcher.isOn = false;
    for (const lifetime of this.followed) lifetime.follow();

    const stayed = history.step === step + 1 && machine.current === thread && thread.registers.pc === pc;
    return this.examine(history.latestEvents, stayed, log);
  }

  private examine(events: readonly MachineEvent[], stayed: boolean, log?: Logger): Stop | undefined {
    const { machine } = this;
    const thread = machine.current;
    const notes: string[] = [];
    const hits: Breakpoint[] = [];

    const here = machine.justReached && this.breakpoints.sitesIn(machine, thread.process).at.get(thread.registers.pc);
    if (here && !(stayed && this.repeatsInPlace(thread))) {
      const view = new Viewpoint(machine, thread);
      hits.push(...here.filter((breakpoint) => this.stops(breakpoint, view, notes, log)));
    }
    for (const [target, access] of this.watcher.seen) {
      const breakpoint = this.watched.get(target);
      const owner = machine.threads.find(({ process }) => process.space.id === target.space && !process.ending);
      const after = owner && sampleOf(owner.process.space, target);
      if (!breakpoint || !isAboutTarget(target, access, after) || target.lifetime?.isLive === false) continue;
      // A local's condition is read in its own frame, whichever code has touched it.
      const frame = target.lifetime?.frame;
      const view = new Viewpoint(machine, frame?.thread ?? thread, frame);
      if (!this.stops(breakpoint, view, notes, log)) continue;
      hits.push(breakpoint);
      notes.push(describeAccess(target, access, after, view.frame));
    }
    if (this.counted) this.counts.reach(machine.steps);

    const caught = events.filter(({ name, thread: id, signal }) => this.isCaught(name, id, signal, notes));
    const event = caught.at(0);
    if (!machine.outcome && !event && hits.length === 0) return undefined;

    const breakpoints = hits.map(({ id, request }) => ({ id, kind: request.target.kind }));
    if (machine.outcome) return { ...this.finalStop(notes), breakpoints, notes };
    if (event) return { reason: 'event', thread: event.thread, event, events: caught, breakpoints, notes };
    return { reason: 'breakpoint', thread: thread.id, breakpoints, notes, levels: this.levelsFor(hits) };
  }

  private finalStop(notes: string[]): Stop {
    const { outcome, current } = this.machine;
    const thread = outcome?.kind === 'failed' ? outcome.failure.thread : current.id;
    const wentWrong = outcome?.kind === 'failed' || outcome?.kind === 'incomplete';
    return { reason: wentWrong && this.isCaught('failure', thread, undefined, notes) ? 'failure' : 'ended', thread };
  }

  private isCaught(name: string, thread: number, signal: number | undefined, notes: string[]): boolean {
    const conditions = this.breakpoints.conditionsOf(name);
    return conditions.some((condition) =>
      this.holds(condition, new Viewpoint(this.machine, this.machine.threads[thread - 1]), notes, signal),
    );
  }

  private stops(breakpoint: Breakpoint, view: Viewpoint, notes: string[], log?: Logger): boolean {
    if (!this.holds(breakpoint.condition, view, notes)) return false;
    if (breakpoint.hitCondition && !breakpoint.hitCondition(this.counts.add(breakpoint.id))) return false;
    if (!breakpoint.message) return true;
    log?.(breakpoint.message(view));
    return false;
  }

  /** A condition that cannot be read holds: passing in silence would hide what the user is looking for. */
  private holds(condition: Condition | undefined, view: Viewpoint, notes: string[], signal?: number): boolean {
    return orElse(
      () => !condition || condition.holds(view, signal),
      (reason) => {
        notes.push(`The condition ${condition?.text} cannot be read: ${reason.replace(/[.?]$/, '')}.`);
        return true;
      },
    );
  }

  /** Each iteration of a `rep` instruction is a boundary, but the instruction is reached once. */
  private repeatsInPlace(thread: Thread): boolean {
    const instruction = codeMapOf(this.machine, thread.process).instructionAt(thread.registers.pc);
    return instruction?.flow.kind === 'branch' && instruction.ops.some(({ op }) => op === 'finishIf');
  }

  /** A breakpoint on the use of a macro shows that line, and not the first line of the macro. */
  private levelsFor(hits: readonly Breakpoint[]): number | undefined {
    const { process, registers } = this.machine.current;
    const place = codeMapOf(this.machine, process).placeAt(registers.pc);
    if (place.length <= 1) return undefined;
    const levels = hits.map(({ request: { target } }) => {
      if (target.kind !== 'line') return target.kind === 'function' ? this.levelOf(target.name) : place.length;
      const { line } = locate(target, this.machine, this.breakpoints.isSameSource);
      return (
        place.findLastIndex((at) => at.line === line && this.breakpoints.isSameSource(at.file, target.file)) + 1 ||
        place.length
      );
    });
    return Math.max(...levels) || undefined;
  }

  /** Of the function of this name among those that are inlined here, or else of the routine. */
  private levelOf(name: string): number {
    const { current, instructionSet, kernel, scenario } = this.machine;
    if (scenario.code.kind === 'assembly') return 1;
    const lastWord = (path: string): string => sourceName(path).trim().replace(/.*::/, '');
    for (const frame of callStack(current, instructionSet, kernel.view)) {
      if (frame.kind !== 'inline') break;
      if (lastWord(frame.name) === lastWord(name)) return frame.inlineDepth + 1;
    }
    return 1;
  }
}
