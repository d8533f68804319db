import { cached } from '../../image/lazy';
import type { SignalChoice } from '../../machine/choice';
import type { Machine } from '../../machine/machine';
import type { Shortfall } from '../../machine/shortfall';
import { waitOf } from '../../machine/waits';
import type { MachineEvent, Monitor } from '../../monitors/monitor';
import type { TimedDecision } from '../../schedule/schedule';
import type { Route } from '../../schedule/transcribe';
import { itemsOf } from '../../support/log';
import type { Witness } from '../reductions/reduction';
import { type EndingFact, factsOf, Repose, reposeOf } from './endless-waits';
import type { Execution } from './execution';
import { landingKey } from './merge-results';
import type { Finding, Landing, PassRequest, PassResult } from './pass';
import type { SearchPath } from './path';

export function routeOf(path: SearchPath, unsent: readonly number[], more: readonly TimedDecision[] = []): Route {
  return { turns: false, decisions: [...itemsOf(path.decisions), ...more], unsent };
}

/** The route that follows `path` up to `step`, and from there does as the witness did. */
export function splice(
  path: SearchPath,
  step: number,
  witness: Witness,
  between: readonly TimedDecision[] = [],
): Route {
  const rest = witness.route.decisions
    .filter((made) => made.step >= witness.step)
    .map(({ step: at, decision }) => ({ step: at - witness.step + step, decision }));
  return { ...witness.route, decisions: [...itemsOf(path.decisions), ...between, ...rest] };
}

/** What one pass has found so far. */
export class Findings implements Monitor {
  first: Finding | undefined;
  wanted: Finding | undefined;
  example: PassResult['example'];
  schedules = 0;
  readonly landings = new Map<string, Landing>();
  readonly sent = new Set<number>();
  /** By reason. */
  readonly shortfalls = new Map<string, Shortfall>();
  /** By their text. */
  readonly endings = new Map<string, EndingFact>();
  private readonly machine: Machine;
  private readonly allowsIdle: boolean;
  private wasCondemned = false;

  constructor(
    private readonly execution: Execution,
    private readonly request: PassRequest,
  ) {
    this.machine = execution.machine;
    this.allowsIdle = this.machine.scenario.allowances.some(({ kind }) => kind === 'idle');
    execution.onCoveredLanding = () => void this.placeOf(this.machine.openLines()[0], this.machine.current.id);
    this.machine.condemn((waits) => (this.wasCondemned = waits.some((wait) => request.deadlocks.includes(wait))));
  }

  get isEnough(): boolean {
    return this.wanted !== undefined && !this.request.all;
  }

  /** Notes how the run has ended, after `more` decisions than its path has. Gives its route if real Linux can fail so. */
  judge(more: readonly TimedDecision[] = []): Route | undefined {
    const { machine, wasCondemned } = this;
    const { path } = this.execution;
    const { outcome } = machine;
    this.wasCondemned = false;
    if (!outcome || outcome.kind === 'dropped') return undefined;
    this.addSchedule();
    if (outcome.kind === 'incomplete') this.addShortfall(outcome);
    if (outcome.kind === 'finished') {
      this.example ??= { route: routeOf(path, [], more), rank: itemsOf(path.rank) };
      if (this.allowsIdle || machine.processes.length > 1)
        this.addEndings(factsOf(machine, outcome.waits, path.repose));
    }
    if (outcome.kind !== 'failed') return undefined;

    const { kind } = outcome.failure;
    const route = { ...routeOf(path, machine.openLines(), more), deadlock: wasCondemned };
    const afterGap = machine.warnings.length > 0;
    const isWanted = !afterGap && kind === (this.request.wanted ?? kind);
    if (!this.first || (isWanted && !this.wanted)) {
      const finding = { kind, route, rank: itemsOf(path.rank) };
      this.first ??= finding;
      if (isWanted) this.wanted = finding;
    }
    return afterGap ? undefined : route;
  }

  addShortfall({ reason, instruction }: Shortfall): void {
    if (!this.shortfalls.has(reason)) this.shortfalls.set(reason, { reason, instruction });
  }

  /** Counts a schedule that has ended, or has joined one that was already tried. */
  addSchedule(): void {
    this.schedules++;
    if (this.sent.size < this.machine.scenario.signals.length)
      for (const line of this.machine.sentLines()) this.sent.add(line);
  }

  /** For a signal that is about to be sent; the path already has that decision. */
  land({ line, thread }: SignalChoice): Landing {
    const { machine, execution } = this;
    const { path } = execution;
    const landing = this.placeOf(line, thread);
    const here = !this.allowsIdle ? path.repose : reposeOf(machine);
    if (this.allowsIdle && here !== Repose.busy) {
      this.addEndings(machine.liveThreads.map((each) => ({ kind: 'rested', name: waitOf(each), repose: here })));
    }
    execution.path = {
      ...path,
      inFlight: [...path.inFlight, landing],
      repose: here < path.repose ? here : path.repose,
    };
    return landing;
  }

  /** Notes what becomes of the signals in flight. */
  event({ name, signal }: MachineEvent): void {
    const { execution } = this;
    const { inFlight } = execution.path;
    const isPutOff = name === 'deferred' || name === 'masked';
    if (inFlight.length === 0 || (!isPutOff && name !== 'handled')) return;
    const { signals } = this.machine.scenario;
    const landing = inFlight.findLast(({ line }) => (signal ?? signals[line].signal) === signals[line].signal);
    if (landing && isPutOff) landing.deferred = true;
    execution.path = { ...execution.path, inFlight: inFlight.filter((other) => other !== landing) };
  }

  private placeOf(line: number, thread: number): Landing {
    const { pc, blocked } = this.machine.placeOf(this.machine.thread(thread));
    const make = (): Landing => ({ line, pc, blocked, deferred: false, route: routeOf(this.execution.path, []) });
    return cached(this.landings, landingKey({ line, pc, blocked }), make);
  }

  private addEndings(facts: readonly EndingFact[]): void {
    for (const fact of facts) this.endings.set(JSON.stringify(fact), fact);
  }
}
