import type { InstructionSet } from '../../cpu/instruction-set';
import type { Kernel } from '../../kernels/kernel';
import type { KernelKey, Thread } from '../../kernels/kernel-host';
import type { Failure, MonitorHost } from '../../monitors/monitor';
import { tryEvaluate } from '../../scenario/conditions';
import type { Expression, ExpressionContext, Unavailable } from '../../scenario/expression';
import type { Allowance, Invariant, Scenario } from '../../scenario/scenario';
import { dependsOnThread, standingConditions } from '../../scenario/survey';
import type { Address } from '../../support/architecture';
import type { ReadListener } from '../effects';
import { SignalLines } from '../signals/signal-lines';
import type { World } from '../state/world';
import { Endings } from './endings';
import { type ExpressionScope, ThreadContext } from './thread-context';

/** The machine as its rules see it. */
export class RuleHost implements MonitorHost {
  readonly scenario: Scenario;
  readonly instructionSet: InstructionSet;
  readonly lines: SignalLines;
  readonly endings: Endings;
  private readonly surroundings: ExpressionScope;
  private readonly sameInAllThreads: ReadonlySet<Expression>;
  private readonly listener: ReadListener;

  constructor(
    private readonly world: World,
    readonly kernel: Kernel,
  ) {
    const { scenario, instructionSet, journal } = world;
    this.scenario = scenario;
    this.instructionSet = instructionSet;
    this.surroundings = { scenario, instructionSet, kernel, journal };
    this.sameInAllThreads = new Set(
      standingConditions(scenario).filter((condition) => !dependsOnThread(scenario, condition)),
    );
    this.lines = new SignalLines(world, kernel, (condition, thread) => this.evaluate(condition, thread));
    this.endings = new Endings(world, this.lines);
    this.listener = {
      memory: (space, address, size) => world.noteInspection(space, address, size, world.reader),
      kernel: (key) => world.touch(key, false),
    };
  }

  get threads(): readonly Thread[] {
    return this.world.threads;
  }

  get current(): Thread {
    return this.world.current;
  }

  siteOf({ id, registers }: Thread): Address {
    return this.world.thread(id).callSite ?? registers.pc;
  }

  evaluate(expression: Expression, thread: Thread): bigint | Unavailable {
    this.world.isOnlooker = this.sameInAllThreads.has(expression);
    const result = tryEvaluate(expression, this.contextOf(thread, this.listener));
    this.world.isOnlooker = false;
    return result;
  }

  contextOf(thread: Thread, listener?: ReadListener): ExpressionContext {
    return new ThreadContext(this.surroundings, thread, listener);
  }

  touch(key: KernelKey, write: boolean): void {
    this.world.touch(key, write);
  }

  record(event: string, thread: Thread, signal?: number): void {
    this.world.record(event, thread, signal);
  }

  noteTried(statement: Invariant): void {
    this.world.coverage.tried.add(statement);
  }

  noteAllowed(allowance: Allowance): void {
    this.world.noteAllowed(allowance);
  }

  fail(failure: Failure): void {
    this.endings.fail(failure);
  }

  failWaiting(failure: Failure): void {
    this.endings.neverEnd(failure, true);
  }

  giveUp(reason: string): void {
    this.world.standing.outcome ??= { kind: 'incomplete', reason };
  }
}
