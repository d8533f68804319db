import type { Module } from '../image/image';
import type { Activity, Kernel } from '../kernels/kernel';
import type { Ending } from '../kernels/kernel-host';
import { PAGE_SIZE } from '../memory/address-space';
import type { Expression } from '../scenario/expression';
import type { Invariant, Scenario } from '../scenario/scenario';
import { toAddress } from '../support/architecture';
import { explainViolation, tryEvaluate } from './conditions';
import { judgeEnding, judgeExpectations } from './expectations';
import { dependsOnThread, standingConditions } from './expression-survey';
import type { Failure } from './outcome';
import { placeProbes, type Probe, type Probes } from './probes';
import { SignalLines } from './signal-lines';
import { describeAddress } from './symbols';
import type { ThreadRecord } from './tasks';
import { type ReadListener, type Surroundings, ThreadContext, UnreadableWatch } from './thread-context';
import type { World } from './world';

/** How the checker learns what the scenario's own lines depend on. */
export interface RefereeListener {
  /** For a read that belongs to one thread at one boundary. */
  readonly byThread: ReadListener;
  /** For a read that is made again after every step of every thread, and gives them all the same answer. */
  readonly constant: ReadListener;
}

/** Holds a run to its scenario: assertions, events and signals at each boundary, and the verdict at the end. */
export class Referee {
  readonly lines: SignalLines;
  listener: RefereeListener | undefined;
  private readonly tried = new Set<Invariant>();
  private readonly scenario: Scenario;
  private readonly surroundings: Surroundings;
  private readonly probesByModules = new WeakMap<readonly Module[], Probes>();
  private readonly sameInAllThreads: ReadonlySet<Expression>;

  constructor(
    private readonly world: World,
    private readonly kernel: Kernel,
  ) {
    const { scenario, instructionSet, journal } = world;
    this.scenario = scenario;
    this.surroundings = { scenario, instructionSet, kernel, journal };
    this.lines = new SignalLines(scenario, instructionSet, kernel);
    this.sameInAllThreads = new Set(
      standingConditions(scenario).filter((condition) => !dependsOnThread(scenario, condition)),
    );
  }

  contextOf(thread: ThreadRecord, listener?: ReadListener): ThreadContext {
    return new ThreadContext(this.surroundings, thread, listener);
  }

  /** Those tried in any run of this machine, as indexes into the scenario's assertions followed by its invariants. */
  triedLines(): number[] {
    const { assertions, invariants } = this.scenario;
    return [...assertions, ...invariants].flatMap((line, index) => (this.tried.has(line) ? [index] : []));
  }

  probesOf({ process: { modules } }: ThreadRecord): Probes {
    let probes = this.probesByModules.get(modules);
    if (!probes) this.probesByModules.set(modules, (probes = placeProbes(this.scenario, modules)));
    return probes;
  }

  /** How many instructions the thread may run before the referee must look again, probes aside. */
  stride(thread: ThreadRecord): number {
    return this.scenario.invariants.length > 0 ? 1 : this.lines.stride(thread);
  }

  checkAssertions(thread: ThreadRecord, probe: Probe): void {
    for (const assertion of probe.assertions) {
      this.tried.add(assertion);
      const result = this.evaluate(assertion.condition, thread);
      if (typeof result === 'bigint' && result !== 0n) continue;
      const why = explainViolation(this.scenario, assertion.condition, this.contextOf(thread), result);
      const message = `assert ${assertion.condition.text} at ${assertion.location.text} ${why}`;
      return this.fail({ kind: 'assertion', message, thread: thread.id, span: assertion.span });
    }
  }

  checkInvariants(thread: ThreadRecord): void {
    for (const invariant of this.scenario.invariants) {
      const result = this.evaluate(invariant.condition, thread);
      if (result instanceof UnreadableWatch) continue;
      this.tried.add(invariant);
      if (typeof result === 'bigint' && result !== 0n) continue;
      const why = explainViolation(this.scenario, invariant.condition, this.contextOf(thread), result);
      const message = `always ${invariant.condition.text} ${why}`;
      return this.fail({ kind: 'assertion', message, thread: thread.id, span: invariant.span });
    }
  }

  recordEvents(thread: ThreadRecord, probe: Probe): void {
    for (const { name, signal, span } of probe.events) {
      const value = signal && this.evaluate(signal, thread);
      if (typeof value === 'object') {
        // Counting it under no signal could make `count(EVENT, SIG) == 0` hold by mistake.
        const reason = `The signal of event ${name} (line ${span.start.line}) cannot be read: ${value.message}`;
        this.world.standing.outcome ??= { kind: 'incomplete', reason };
        return;
      }
      this.world.record(name, thread, value === undefined ? undefined : Number(value));
    }
  }

  considerSignals(thread: ThreadRecord, activity: Activity): void {
    this.lines.consider(thread, activity, (condition) => {
      const result = this.evaluate(condition, thread);
      return typeof result === 'bigint' && result !== 0n;
    });
  }

  isInFaultPage(thread: ThreadRecord, address: bigint): boolean {
    const watch = this.scenario.watches.find(({ name }) => name === 'fault_page');
    const page = watch && this.evaluate(watch.expression, thread);
    // Before a program has made its page the watch is likely null, and a null pointer is an ordinary fault.
    if (typeof page !== 'bigint' || page === 0n) return false;
    return Math.floor(toAddress(page) / PAGE_SIZE) === Math.floor(toAddress(address) / PAGE_SIZE);
  }

  drop(line: number): void {
    const { signal, span } = this.scenario.signals[line];
    const reason = `the window of ${this.scenario.signalNames.name(signal)} (line ${span.start.line}) closed before it was sent`;
    this.world.standing.outcome ??= { kind: 'dropped', reason };
  }

  /** A window closes with its thread. */
  dropIfWindowIsOrphaned(): void {
    const line = this.lines.state.lines.findIndex(
      (state) => state.phase === 'open' && this.world.thread(state.thread).exited,
    );
    if (line >= 0) this.drop(line);
  }

  judge(ending: Ending): void {
    const { standing } = this.world;
    let violation = judgeEnding(this.scenario, ending);
    if (!violation) {
      const open = this.lines.firstIn('open');
      if (open !== undefined) return this.drop(open);
      const context = this.contextOf(this.world.thread(1), this.listener?.byThread);
      violation = judgeExpectations(this.scenario, ending, standing.orders, context);
    }
    standing.outcome ??= violation
      ? { kind: 'failed', failure: { ...violation, thread: standing.current }, ending }
      : { kind: 'finished', ending };
  }

  declareDeadlock(): void {
    const waiting = this.world.threads.filter(({ exited }) => !exited);
    const waits = waiting.map((thread) => {
      const place = describeAddress(thread.process.modules, thread.callSite ?? thread.registers.pc);
      return `${thread.name} waits in ${this.kernel.view.waitingIn(thread)} at ${place}`;
    });
    const message = `No thread can run and nothing can wake one: ${waits.join('; ')}`;
    const { current } = this.world.standing;
    this.fail({
      kind: 'deadlock',
      message,
      thread: this.world.thread(current).exited ? (waiting[0]?.id ?? 1) : current,
    });
  }

  fail(failure: Failure): void {
    this.world.standing.outcome ??= { kind: 'failed', failure };
  }

  private evaluate(expression: Expression, thread: ThreadRecord): ReturnType<typeof tryEvaluate> {
    const listener = this.sameInAllThreads.has(expression) ? this.listener?.constant : this.listener?.byThread;
    return tryEvaluate(expression, this.contextOf(thread, listener));
  }
}
