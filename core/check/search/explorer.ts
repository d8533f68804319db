import type { Machine } from '../../machine/machine';
import { append, itemsOf } from '../../machine/trace';
import type { Route } from '../../schedule/transcribe';
import type { Limits } from '../../scenario/scenario';
import { Dealer } from './dealer';
import { Findings, routeOf, splice } from './findings';
import type { Node, Witness } from './graph';
import { isLivelock, shareWitnesses, showLivelock } from './laps';
import { departs, type Option, optionsAt } from './options';
import { compareRanks, type PassRequest, type Rank } from './pass';
import { StateTable } from './state-table';
import { Stretch } from './stretch';
import type { Walker } from './walker';

/* In the table, a positive value is an unfinished node's index plus one, and one below this names a witness. */
const HOLDS = -1;
const NO_THREADS: readonly number[] = [];
/** A state costs about as much as this many steps. */
const STATE_EFFORT = 500;
const LONGEST_SLICE_MILLISECONDS = 200;
/** Endless runs are each followed to the step limit, until they have cost this much in all. */
const MOST_STEPS_WASTED = 1e9;

/** One pass: a depth-first search from the walker's present state, which merges equal states and finds their cycles. */
export class Explorer {
  readonly findings: Findings;
  readonly table = new StateTable();
  /** `stale`: a cycle was closed on a guess about dead bytes that has proved wrong, and the pass must start again. */
  status: 'searching' | 'done' | 'abandoned' | 'stale' = 'searching';
  /** Another searcher has a failure of this rank, so what comes after it is of no use. */
  horizon: Rank | undefined;

  private readonly unfinished: Node[] = [];
  private readonly dealer: Dealer | undefined;
  private readonly witnesses: Witness[] = [];
  private top: Node | undefined;
  /** The machine is still in the state of the top node. */
  private isAtTop = false;
  private stretch: Stretch | undefined;
  private refutationsAtFirstCycle: number | undefined;
  private stepsWasted = 0;

  constructor(
    private readonly machine: Machine,
    private readonly walker: Walker,
    private readonly limits: Limits,
    private readonly request: PassRequest,
  ) {
    this.findings = new Findings(machine, request);
    this.dealer = request.share && new Dealer(request.share);
    machine.world.onEvent = (event) => {
      const inFlight = this.findings.follow(walker.trail.inFlight, event);
      if (inFlight !== walker.trail.inFlight) walker.trail = { ...walker.trail, inFlight };
    };
    this.stretch = new Stretch(machine, walker, limits.steps, undefined);
  }

  /** Searches until about this many steps' worth of work is done, or steps prove far dearer than that. */
  work(effort: number): void {
    const { machine } = this;
    const deadline = Date.now() + LONGEST_SLICE_MILLISECONDS;
    for (let left = effort; left > 0 && this.status === 'searching'; left -= STATE_EFFORT) {
      if (this.stretch) {
        const before = machine.steps;
        this.walk(this.stretch);
        left = Date.now() > deadline ? 0 : left - (machine.steps - before);
      } else if (!this.top) {
        this.status = 'done';
      } else if (this.top.nextOption < this.top.options.length) {
        this.tryNextOption(this.top);
      } else {
        this.finish(this.top);
      }
      const { refutations } = this.walker.deadBytes;
      if (refutations > (this.refutationsAtFirstCycle ?? refutations)) this.status = 'stale';
      else if (this.findings.isEnough) this.status = 'done';
    }
  }

  abandon(reason: string): void {
    this.findings.addShortfall({ reason });
    this.status = 'abandoned';
  }

  release(): void {
    for (let node = this.top; node; node = node.parent) node.position?.machine.release();
  }

  private tryNextOption(node: Node): void {
    const { machine, walker } = this;
    const index = node.nextOption++;
    const option = node.options[index];
    const { choice, cost } = option;
    const isOurs = !(node.isTaken && departs(option));
    if (isOurs) {
      if (!this.isAtTop && node.position) walker.restore(node.position);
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
      this.stretch = new Stretch(machine, walker, this.limits.steps, node.digest);
      return;
    }

    const { trail, step } = node;
    const rank = append(append(trail.rank, step), index);
    if (!departs(option) && trail.departure === undefined) this.dealer?.noteFork();
    if (
      this.horizon &&
      trail.departure === undefined &&
      compareRanks(itemsOf(rank), this.horizon.slice(0, rank.length)) > 0
    ) {
      this.status = 'done';
      return;
    }
    walker.trail = {
      ...trail,
      preemptionsLeft: trail.preemptionsLeft - Number(cost === 'preemption'),
      timersLeft: trail.timersLeft - Number(cost === 'timer'),
      spinning: false,
      decisions: append(trail.decisions, { step, decision: choice }),
      rank,
      since: step,
      departure: trail.departure ?? (departs(option) ? step : undefined),
    };
    if (choice.kind === 'signal') {
      node.landing = this.findings.landingOf(choice.line, walker.trail);
      walker.trail = { ...walker.trail, inFlight: [...trail.inFlight, node.landing] };
    }
    walker.choose(choice);
    this.stretch = new Stretch(machine, walker, this.limits.steps, undefined);
  }

  private walk(stretch: Stretch): void {
    const end = stretch.run();
    if (end === 'paused') return;
    this.stretch = undefined;
    if (end === 'ended') this.leave(this.judge());
    else if (end === 'limit') this.cutShort();
    else this.reach(end);
  }

  /** Notes how the run ended, and gives its route if it failed. */
  private judge(): Route | undefined {
    const { machine, findings, walker } = this;
    const { outcome } = machine;
    if (outcome?.kind === 'dropped') return undefined;
    findings.addSchedule();
    if (outcome?.kind === 'finished') findings.addSuccess(walker.trail);
    else if (outcome?.kind === 'incomplete') findings.addShortfall(outcome);
    if (outcome?.kind !== 'failed') return undefined;
    const route = routeOf(walker.trail, machine.openLines());
    findings.addFailure(outcome.failure.kind, route, walker.trail);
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
    const { machine, walker } = this;
    const digest = walker.digest();
    const known = this.table.get(digest);
    if (known === 0) return this.open(digest, options);
    if (known < 0) {
      this.findings.addSchedule();
      return this.leave(
        known === HOLDS ? undefined : splice(walker.trail, machine.steps, this.witnesses[HOLDS - 1 - known]),
      );
    }
    const target = this.unfinished[known - 1];
    this.refutationsAtFirstCycle ??= walker.deadBytes.refutations;
    if (this.startsSpinning(target)) {
      walker.trail = { ...walker.trail, spinning: true };
      return this.reach(optionsAt(machine, walker.trail, true));
    }
    this.findings.addSchedule();
    this.link(target, machine.steps, target.index);
  }

  /** Whether the run has come round to `target` in a loop that waits for a timer, or for a thread that it starves. */
  private startsSpinning(target: Node): boolean {
    const { machine, walker } = this;
    if (!target.onPath || walker.trail.spinning || machine.recipients) return false;
    if (machine.timers().length > 0) return true;
    return target.trail.decisions === walker.trail.decisions && target.waiting.length > 0;
  }

  private open(digest: readonly number[], options: readonly Option[]): void {
    const { machine, walker, unfinished } = this;
    if (this.table.size >= this.limits.states) {
      return this.abandon(`The search reached ${this.limits.states} states; "limit states" raises that budget`);
    }
    const index = unfinished.length;
    const isDealt = this.dealer && walker.trail.departure === undefined && options.some(departs);
    const isTaken = Boolean(isDealt && !this.dealer.isOurs(machine));
    const ours = isTaken ? options.filter((option) => !departs(option)) : options;
    this.top = {
      digest,
      index,
      lowLink: index,
      parent: this.top,
      onPath: true,
      step: machine.steps,
      trail: walker.trail,
      options,
      nextOption: 0,
      isTaken,
      position: ours.length > 1 ? walker.save() : undefined,
      landing: undefined,
      waiting: walker.hasCompany ? machine.otherRunnableThreads().map(({ id }) => id) : NO_THREADS,
      expectant: machine.timers().length > 0 || machine.referee.lines.firstIn('open') !== undefined,
      escapes: false,
      edges: undefined,
      witness: undefined,
    };
    unfinished.push(this.top);
    this.table.set(digest, index + 1);
    this.isAtTop = true;
  }

  /** The top node's option leads to an unfinished node, which it reaches at `step`. */
  private link(target: Node, step: number, lowLink: number): void {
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

  private finish(node: Node): void {
    this.top = node.parent;
    this.isAtTop = false;
    node.onPath = false;
    if (node.lowLink < node.index) return this.link(node, node.step, node.lowLink);

    const component = this.unfinished.splice(node.index);
    if (isLivelock(component)) {
      const route = routeOf(node.trail, [], showLivelock(component));
      this.findings.addFailure('livelock', route, node.trail);
      node.witness ??= { route, step: node.step };
    }
    if (component.length > 1) shareWitnesses(component);
    for (const { digest, witness } of component)
      this.table.set(digest, witness ? HOLDS - this.witnesses.push(witness) : HOLDS);
    this.leave(node.witness?.route);
  }
}
