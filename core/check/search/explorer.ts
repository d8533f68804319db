import type { Machine } from '../../machine/machine';
import type { Limits } from '../../scenario/scenario';
import { livelockFailure } from '../../schedule/livelock/cycle';
import { findStarvation } from '../../schedule/livelock/starvation';
import type { Route } from '../../schedule/transcribe';
import { append, itemsOf } from '../../support/log';
import { StateTable } from '../../support/state-table';
import { lengthOf, nextRetry, shareWitnesses, showLivelock } from './components';
import type { Execution, Position } from './execution';
import { Findings, splice } from './findings';
import type { SearchNode } from './graph';
import { departs, optionsAt, pathAfter, type SearchOption } from './options';
import { compareRanks, type PassRequest, type Rank } from './pass';
import type { SearchPath } from './path';
import { Segment } from './segment';
import { PathVisits } from './visits';
import { PartitionClaimer } from './work-partition';

const NO_THREADS: readonly number[] = [];
const LONGEST_SLICE_MILLISECONDS = 200;
/** Endless runs are each followed to the step limit, until they have cost this much in all. */
const MOST_STEPS_WASTED = 1e9;

/** One pass: a depth-first search from the execution's present state, which finds the cycles among its states. */
export class Explorer {
  readonly findings: Findings;
  states = 0;
  /** `stale`: a cycle was closed on a reduction's guess that has proved wrong, and the pass must start again. */
  status: 'searching' | 'done' | 'abandoned' | 'stale' = 'searching';
  /** Another searcher has a failure of this rank, so what comes after it is of no use. */
  horizon: Rank | undefined;

  private readonly machine: Machine;
  private readonly limits: Limits;
  private readonly unfinished: SearchNode[] = [];
  /** Each unfinished node's index, plus one. */
  private readonly table = new StateTable();
  private readonly visits = new PathVisits();
  private readonly claimer: PartitionClaimer | undefined;
  private top: SearchNode | undefined;
  /** The machine is still in the state of the top node. */
  private isAtTop = false;
  private segment: Segment | undefined;
  private refutationsAtFirstCycle: number | undefined;
  private stepsWasted = 0;

  constructor(
    private readonly execution: Execution,
    request: PassRequest,
  ) {
    ({ machine: this.machine, limits: this.limits } = execution);
    this.findings = new Findings(execution, request);
    this.claimer = request.share && new PartitionClaimer(request.share);
    this.machine.attach(this.findings);
    this.segment = new Segment(execution, undefined);
  }

  /** Searches until the execution's effort has come to `until`, or for as long as a caller can be kept waiting. */
  work(until: number): void {
    const { execution } = this;
    const deadline = Date.now() + LONGEST_SLICE_MILLISECONDS;
    while (execution.effort < until && this.status === 'searching') {
      const isWalking = this.segment !== undefined;
      if (this.segment) this.walk(this.segment);
      else if (!this.top) this.status = 'done';
      else if (this.top.nextOption < this.top.options.length) this.tryNextOption(this.top);
      else this.finish(this.top);
      const { refutations } = execution;
      if (refutations > (this.refutationsAtFirstCycle ?? refutations)) this.status = 'stale';
      else if (this.findings.isEnough) this.status = 'done';
      if (isWalking && Date.now() > deadline) return;
    }
  }

  abandon(reason: string): void {
    this.findings.addShortfall({ reason });
    this.status = 'abandoned';
  }

  release(): void {
    this.machine.detach(this.findings);
    for (let node = this.top; node; node = node.parent) node.position?.machine.release();
    for (const { lapEnd } of this.unfinished) lapEnd?.machine.release();
  }

  private tryNextOption(node: SearchNode): void {
    const { execution } = this;
    const index = node.nextOption++;
    const option = node.options[index];
    const { choice } = option;
    const isOurs = !(node.isTaken && departs(option));
    if (isOurs) {
      if (!this.isAtTop && node.position) execution.restore(node.position);
      this.isAtTop = false;
    }
    if (node.nextOption === node.options.length) {
      node.position?.machine.release();
      node.position = undefined;
    }
    node.landing = undefined;
    if (!isOurs) return;
    if (!choice) {
      this.segment = new Segment(execution, node.digest);
      return;
    }

    const { path, step } = node;
    const rank = append(append(path.rank, step), index);
    if (path.departure === undefined) {
      if (!departs(option)) this.claimer?.noteFork();
      if (this.horizon && compareRanks(itemsOf(rank), this.horizon.slice(0, rank.length)) > 0) {
        this.status = 'done';
        return;
      }
    }
    execution.path = pathAfter(execution, { ...option, choice }, rank);
    if (choice.kind === 'signal') node.landing = this.findings.land(choice);
    execution.choose(choice);
    this.segment = new Segment(execution, undefined);
  }

  private walk(segment: Segment): void {
    const end = segment.run();
    if (end === 'paused') return;
    this.segment = undefined;
    if (end === 'ended') this.leave(this.findings.judge());
    else if (end === 'limit') this.cutShort();
    else if (this.isStarved())
      this.leave(this.findings.judge([{ step: this.machine.steps, decision: { kind: 'starved' } }]));
    else this.reach(end);
  }

  /** Ends the run if handlers starve it. */
  private isStarved(): boolean {
    const { machine, execution } = this;
    const returns = machine.count('returned');
    if (returns < execution.path.nextStarvationLook || machine.kernel.view.handlerDepth(machine.current) === 0)
      return false;
    execution.path = { ...execution.path, nextStarvationLook: 4 * returns };
    const failure = execution.path.retry ? undefined : findStarvation(machine);
    if (failure) machine.endInCycle(failure, false);
    return failure !== undefined;
  }

  private cutShort(): void {
    const reason = `A schedule was still running after ${this.limits.steps} steps, and had not come to repeat itself. If it does end, "limit steps" raises that budget`;
    this.findings.addSchedule();
    this.findings.addShortfall({ reason });
    this.stepsWasted += this.limits.steps;
    if (this.stepsWasted >= MOST_STEPS_WASTED) this.abandon(reason);
    this.leave(undefined);
  }

  private reach(options: readonly SearchOption[]): void {
    const { machine, execution } = this;
    const digest = execution.digest();
    const known = this.table.get(digest);
    if (known === 0) {
      const future = execution.recall(digest);
      if (!future) return this.open(digest, options);
      this.findings.addSchedule();
      return this.leave(future === 'holds' ? undefined : splice(execution.path, machine.steps, future));
    }
    const target = this.unfinished[known - 1];
    this.refutationsAtFirstCycle ??= execution.refutations;
    if (this.startsSpinning(target)) {
      execution.amendPath({ spinning: true });
      return this.reach(optionsAt(execution, execution.wanted));
    }
    this.findings.addSchedule();
    if (target.onPath) target.lapEnd ??= execution.save();
    this.link(target, machine.steps, execution.path, target.index);
  }

  /** Whether the run has come round to `target` in a loop that starves another thread. */
  private startsSpinning(target: SearchNode): boolean {
    const { path } = this.execution;
    if (!target.onPath || path.spinning || this.machine.recipients) return false;
    return target.path.decisions === path.decisions && target.waiting.length > 0;
  }

  private open(digest: readonly number[], options: readonly SearchOption[]): void {
    const { machine, execution, unfinished } = this;
    if (this.states >= this.limits.states) {
      return this.abandon(`The search reached ${this.limits.states} states; "limit states" raises that budget`);
    }
    const visit = this.visits.enter(machine);
    execution.lookForWait(visit, options.length === 1 && !options[0].choice);
    const index = unfinished.length;
    const isDivided = this.claimer && execution.path.departure === undefined && options.some(departs);
    const isTaken = Boolean(isDivided && !this.claimer.isOurs(machine));
    const ours = isTaken ? options.filter((option) => !departs(option)) : options;
    this.top = {
      digest,
      index,
      lowLink: index,
      parent: this.top,
      onPath: true,
      visit,
      step: machine.steps,
      path: execution.path,
      options,
      nextOption: 0,
      isTaken,
      position: ours.length > 1 ? execution.save() : undefined,
      landing: undefined,
      waiting: execution.hasCompany ? machine.otherRunnableThreads().map(({ id }) => id) : NO_THREADS,
      allWait: machine.allWait,
      hasTimer: machine.timers().length > 0,
      awaitsSignal: machine.hasOpenWindow,
      escapes: false,
      edges: undefined,
      lapEnd: undefined,
      retried: undefined,
      witness: undefined,
    };
    unfinished.push(this.top);
    this.states++;
    this.table.set(digest, index + 1);
    this.isAtTop = true;
  }

  /** The top node's option leads by `path` to an unfinished node, which it reaches at `step`. */
  private link(target: SearchNode, step: number, path: SearchPath, lowLink: number): void {
    const node = this.top;
    if (!node) return;
    node.lowLink = Math.min(node.lowLink, lowLink);
    const decisions = itemsOf(path.decisions, node.path.decisions?.length).map((made) => ({
      ...made,
      step: made.step - node.step,
    }));
    (node.edges ??= []).push({ decisions, steps: step - node.step, target });
  }

  /** The top node's option leads to an end or to a finished state, and on to a failure by `route` if one is given. */
  private leave(route: Route | undefined): void {
    const node = this.top;
    if (!node) return;
    if (node.retried || !departs(node.options[node.nextOption - 1])) node.escapes = true;
    if (!route) return;
    node.witness ??= { route, step: node.step };
    if (node.landing) node.landing.failingRoute ??= route;
  }

  private finish(node: SearchNode): void {
    const { execution, unfinished } = this;
    this.isAtTop = false;
    if (node.lowLink === node.index && node.lapEnd && !node.path.retry && this.settleCycle(node, node.lapEnd)) return;
    this.top = node.parent;
    node.onPath = false;
    node.lapEnd?.machine.release();
    node.lapEnd = undefined;
    this.visits.leave(node.visit);
    if (node.lowLink < node.index) return this.link(node, node.step, node.path, node.lowLink);

    const component = unfinished.splice(node.index);
    if (component.length > 1) shareWitnesses(component);
    for (const { digest, witness } of component) {
      this.table.delete(digest);
      execution.remember(digest, witness ?? 'holds');
    }
    this.leave(node.witness?.route);
  }

  /** For the first node of a component that has a cycle. True if there is more to try from it. */
  private settleCycle(root: SearchNode, lapEnd: Position): boolean {
    const { machine, execution } = this;
    const component = this.unfinished.slice(root.index);
    if (component.some(({ escapes }) => escapes)) return false;
    const retry = nextRetry(component);
    if (!retry && component.some(({ awaitsSignal }) => awaitsSignal)) return false;

    execution.restore(lapEnd);
    root.landing = undefined;
    if (retry) {
      root.retried = retry;
      const rank = append(append(root.path.rank, Number.MAX_SAFE_INTEGER), Number(retry === 'deadline'));
      execution.amendPath({ retry, retryUntil: machine.steps + 4 * lengthOf(component), rank });
      this.reach(optionsAt(execution, ~0));
      return true;
    }
    machine.endInCycle(
      livelockFailure(0, false, machine),
      component.some(({ allWait }) => allWait),
    );
    execution.path = root.path;
    const route = this.findings.judge(showLivelock(component));
    if (route) root.witness ??= { route, step: root.step };
    return false;
  }
}
