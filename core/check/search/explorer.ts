import type { Machine } from '../../machine/machine';
import type { MachineEvent, Monitor } from '../../monitors/monitor';
import type { Limits } from '../../scenario/scenario';
import type { Route } from '../../schedule/transcribe';
import { append, itemsOf } from '../../support/log';
import { StateTable } from '../../support/state-table';
import { isLivelock, shareWitnesses, showLivelock } from './components';
import type { Execution } from './execution';
import { Findings, routeOf, splice } from './findings';
import type { SearchNode } from './graph';
import { departs, type Option, optionsAt } from './options';
import { compareRanks, type PassRequest, type Rank } from './pass';
import { Segment } from './segment';
import { PartitionClaimer } from './work-partition';

const NO_THREADS: readonly number[] = [];
/** A state costs about as much as this many steps. */
const STATE_EFFORT = 500;
const LONGEST_SLICE_MILLISECONDS = 200;
/** Endless runs are each followed to the step limit, until they have cost this much in all. */
const MOST_STEPS_WASTED = 1e9;

/** One pass: a depth-first search from the execution's present state, which finds the cycles among its states. */
export class Explorer implements Monitor {
  readonly findings: Findings;
  states = 0;
  /** `stale`: a cycle was closed on a reduction's guess that has proved wrong, and the pass must start again. */
  status: 'searching' | 'done' | 'abandoned' | 'stale' = 'searching';
  /** Another searcher has a failure of this rank, so what comes after it is of no use. */
  horizon: Rank | undefined;

  private readonly unfinished: SearchNode[] = [];
  private readonly claimer: PartitionClaimer | undefined;
  /** Each unfinished node's index, plus one. */
  private readonly table = new StateTable();
  private top: SearchNode | undefined;
  /** The machine is still in the state of the top node. */
  private isAtTop = false;
  private segment: Segment | undefined;
  private refutationsAtFirstCycle: number | undefined;
  private stepsWasted = 0;

  constructor(
    private readonly machine: Machine,
    private readonly execution: Execution,
    private readonly limits: Limits,
    private readonly request: PassRequest,
  ) {
    this.findings = new Findings(machine, request);
    this.claimer = request.share && new PartitionClaimer(request.share);
    machine.attach(this);
    this.segment = new Segment(machine, execution, limits.steps, undefined);
  }

  event(event: MachineEvent): void {
    const { execution } = this;
    const inFlight = this.findings.follow(execution.path.inFlight, event);
    if (inFlight !== execution.path.inFlight) execution.path = { ...execution.path, inFlight };
  }

  /** Searches until about this many steps' worth of work is done, or steps prove far dearer than that. */
  work(effort: number): void {
    const { machine } = this;
    const deadline = Date.now() + LONGEST_SLICE_MILLISECONDS;
    for (let left = effort; left > 0 && this.status === 'searching'; left -= STATE_EFFORT) {
      if (this.segment) {
        const before = machine.steps;
        this.walk(this.segment);
        left = Date.now() > deadline ? 0 : left - (machine.steps - before);
      } else if (!this.top) {
        this.status = 'done';
      } else if (this.top.nextOption < this.top.options.length) {
        this.tryNextOption(this.top);
      } else {
        this.finish(this.top);
      }
      const { refutations } = this.execution;
      if (refutations > (this.refutationsAtFirstCycle ?? refutations)) this.status = 'stale';
      else if (this.findings.isEnough) this.status = 'done';
    }
  }

  abandon(reason: string): void {
    this.findings.addShortfall({ reason });
    this.status = 'abandoned';
  }

  release(): void {
    this.machine.detach(this);
    for (let node = this.top; node; node = node.parent) node.position?.machine.release();
  }

  private tryNextOption(node: SearchNode): void {
    const { machine, execution } = this;
    const index = node.nextOption++;
    const option = node.options[index];
    const { choice, cost } = option;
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
    if (choice?.kind === 'signal') node.escapes = true;
    if (!isOurs) return;
    if (!choice) {
      this.segment = new Segment(machine, execution, this.limits.steps, node.digest);
      return;
    }

    const { path, step } = node;
    const rank = append(append(path.rank, step), index);
    if (!departs(option) && path.departure === undefined) this.claimer?.noteFork();
    if (
      this.horizon &&
      path.departure === undefined &&
      compareRanks(itemsOf(rank), this.horizon.slice(0, rank.length)) > 0
    ) {
      this.status = 'done';
      return;
    }
    execution.path = {
      ...path,
      preemptionsLeft: path.preemptionsLeft - Number(cost === 'preemption'),
      timersLeft: path.timersLeft - Number(cost === 'timer'),
      spinning: false,
      decisions: append(path.decisions, { step, decision: choice }),
      rank,
      since: step,
      departure: path.departure ?? (departs(option) ? step : undefined),
    };
    if (choice.kind === 'signal') {
      node.landing = this.findings.landingOf(choice.line, execution.path);
      execution.path = { ...execution.path, inFlight: [...path.inFlight, node.landing] };
    }
    execution.choose(choice);
    this.segment = new Segment(machine, execution, this.limits.steps, undefined);
  }

  private walk(segment: Segment): void {
    const end = segment.run();
    if (end === 'paused') return;
    this.segment = undefined;
    if (end === 'ended') this.leave(this.judge());
    else if (end === 'limit') this.cutShort();
    else this.reach(end);
  }

  /** Notes how the run ended, and gives its route if it failed. */
  private judge(): Route | undefined {
    const { machine, findings, execution } = this;
    const { outcome } = machine;
    if (outcome?.kind === 'dropped') return undefined;
    findings.addSchedule();
    if (outcome?.kind === 'finished') findings.addSuccess(execution.path);
    else if (outcome?.kind === 'incomplete') findings.addShortfall(outcome);
    if (outcome?.kind !== 'failed') return undefined;
    const route = routeOf(execution.path, machine.openLines());
    findings.addFailure(outcome.failure.kind, route, execution.path);
    return route;
  }

  private cutShort(): void {
    const reason = `A schedule was still running after ${this.limits.steps} steps; "limit steps" raises that budget`;
    this.findings.addSchedule();
    this.findings.addShortfall({ reason });
    this.stepsWasted += this.limits.steps;
    if (this.stepsWasted >= MOST_STEPS_WASTED) this.abandon(reason);
    this.leave(undefined);
  }

  private reach(options: readonly Option[]): void {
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
      return this.reach(optionsAt(machine, execution.path, execution.possible));
    }
    this.findings.addSchedule();
    this.link(target, machine.steps, target.index);
  }

  /** Whether the run has come round to `target` in a loop that waits for a timer, or for a thread that it starves. */
  private startsSpinning(target: SearchNode): boolean {
    const { machine, execution } = this;
    if (!target.onPath || execution.path.spinning || machine.recipients) return false;
    if (machine.timers().length > 0) return true;
    return target.path.decisions === execution.path.decisions && target.waiting.length > 0;
  }

  private open(digest: readonly number[], options: readonly Option[]): void {
    const { machine, execution, unfinished } = this;
    if (this.states >= this.limits.states) {
      return this.abandon(`The search reached ${this.limits.states} states; "limit states" raises that budget`);
    }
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
      step: machine.steps,
      path: execution.path,
      options,
      nextOption: 0,
      isTaken,
      position: ours.length > 1 ? execution.save() : undefined,
      landing: undefined,
      waiting: execution.hasCompany ? machine.otherRunnableThreads().map(({ id }) => id) : NO_THREADS,
      expectant: machine.timers().length > 0 || machine.openLines().length > 0,
      escapes: false,
      edges: undefined,
      witness: undefined,
    };
    unfinished.push(this.top);
    this.states++;
    this.table.set(digest, index + 1);
    this.isAtTop = true;
  }

  /** The top node's option leads to an unfinished node, which it reaches at `step`. */
  private link(target: SearchNode, step: number, lowLink: number): void {
    const node = this.top;
    if (!node) return;
    const { choice } = node.options[node.nextOption - 1];
    node.lowLink = Math.min(node.lowLink, lowLink);
    (node.edges ??= []).push({ choice, steps: step - node.step, target });
  }

  /** The top node's option leads to an end or to a finished state, and on to a failure by `route` if one is given. */
  private leave(route: Route | undefined): void {
    const node = this.top;
    if (!node) return;
    if (!node.options[node.nextOption - 1].cost) node.escapes = true;
    if (!route) return;
    node.witness ??= { route, step: node.step };
    if (node.landing) node.landing.failingRoute ??= route;
  }

  private finish(node: SearchNode): void {
    this.top = node.parent;
    this.isAtTop = false;
    node.onPath = false;
    if (node.lowLink < node.index) return this.link(node, node.step, node.lowLink);

    const component = this.unfinished.splice(node.index);
    if (isLivelock(component)) {
      const route = routeOf(node.path, [], showLivelock(component));
      this.findings.addFailure('livelock', route, node.path);
      node.witness ??= { route, step: node.step };
    }
    if (component.length > 1) shareWitnesses(component);
    for (const { digest, witness } of component) {
      this.table.delete(digest);
      this.execution.remember(digest, witness ?? 'holds');
    }
    this.leave(node.witness?.route);
  }
}
