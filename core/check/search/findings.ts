import type { Machine } from '../../machine/machine';
import type { Shortfall } from '../../machine/shortfall';
import type { MachineEvent } from '../../monitors/monitor';
import type { FailureKind } from '../../scenario/scenario';
import type { TimedDecision } from '../../schedule/schedule';
import type { Route } from '../../schedule/transcribe';
import { itemsOf } from '../../support/log';
import type { Witness } from '../reductions/reduction';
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
  return routeOf(path, witness.route.unsent, [...between, ...rest]);
}

/** What one pass has found so far. */
export class Findings {
  first: Finding | undefined;
  wanted: Finding | undefined;
  example: PassResult['example'];
  schedules = 0;
  readonly landings = new Map<string, Landing>();
  readonly sent = new Set<number>();
  /** By reason. */
  readonly shortfalls = new Map<string, Shortfall>();

  constructor(
    private readonly machine: Machine,
    private readonly request: PassRequest,
  ) {}

  get isEnough(): boolean {
    return this.wanted !== undefined && !this.request.all;
  }

  addFailure(kind: FailureKind, route: Route, path: SearchPath): void {
    const isWanted = kind === (this.request.wanted ?? kind);
    if (this.first && (this.wanted || !isWanted)) return;
    const finding = { kind, route, rank: itemsOf(path.rank) };
    this.first ??= finding;
    if (isWanted) this.wanted = finding;
  }

  addShortfall({ reason, instruction }: Shortfall): void {
    this.shortfalls.set(reason, { reason, instruction });
  }

  addSuccess(path: SearchPath): void {
    this.example ??= { route: routeOf(path, []), rank: itemsOf(path.rank) };
  }

  /** Counts a schedule that has ended, or has joined one that was already tried. */
  addSchedule(): void {
    this.schedules++;
    for (const line of this.machine.sentLines()) this.sent.add(line);
  }

  /** For a signal that is about to be sent; `path` already has that decision. */
  landingOf(line: number, path: SearchPath): Landing {
    const { machine } = this;
    const { pc, blocked } = machine.placeOf(machine.thread(machine.threadOfLine(line) ?? 1));
    const key = landingKey({ line, pc, blocked });
    let landing = this.landings.get(key);
    if (!landing) {
      this.landings.set(key, (landing = { line, pc, blocked, deferred: false, route: routeOf(path, []) }));
    }
    return landing;
  }

  /** Notes what becomes of the signals in flight, and gives those that still are. */
  follow(inFlight: readonly Landing[], { name, signal }: MachineEvent): readonly Landing[] {
    const isPutOff = name === 'deferred' || name === 'masked';
    if (inFlight.length === 0 || (!isPutOff && name !== 'handled')) return inFlight;
    const isIt = ({ line }: Landing): boolean => (signal ?? this.signalOf(line)) === this.signalOf(line);
    const landing = inFlight.findLast(isIt);
    if (landing && isPutOff) landing.deferred = true;
    return inFlight.filter((other) => other !== landing);
  }

  private signalOf(line: number): number {
    return this.machine.scenario.signals[line].signal;
  }
}
