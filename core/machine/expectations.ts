import type { Ending } from '../kernels/kernel-host';
import type { ExpressionContext } from '../scenario/expression';
import type { Expectation, Scenario } from '../scenario/scenario';
import { explainViolation, tryEvaluate } from './conditions';
import type { Failure } from './outcome';
import type { MachineEvent } from './trace';

type Violation = Omit<Failure, 'thread'>;

/** For each `expect` line, how many events of its order have been seen. */
export type OrderProgress = readonly number[];

export function advanceOrders(scenario: Scenario, progress: OrderProgress, event: MachineEvent): OrderProgress {
  let advanced = progress;
  scenario.expectations.forEach((expectation, index) => {
    const next = expectation.kind === 'order' ? expectation.events[progress[index]] : undefined;
    if (next?.name === event.name && (next.signal ?? event.signal) === event.signal) {
      advanced = advanced.with(index, progress[index] + 1);
    }
  });
  return advanced;
}

/** The failure, if the first process crashed or exited with an error that no `expect` line foresees. */
export function judgeEnding(scenario: Scenario, ending: Ending): Violation | undefined {
  if (scenario.expectations.some((expectation) => foresees(expectation, ending))) return undefined;
  const message = `The process ${describeEnding(scenario, ending)}`;
  if (ending.kind === 'killed') return { kind: 'crash', message };
  return ending.status === 0 ? undefined : { kind: 'exit', message };
}

/** The first `expect` line that is false now that the run has ended. */
export function judgeExpectations(
  scenario: Scenario,
  ending: Ending,
  orders: OrderProgress,
  context: ExpressionContext,
): Violation | undefined {
  for (const [index, expectation] of scenario.expectations.entries()) {
    let message: string | undefined;
    if (expectation.kind === 'condition') {
      const { condition } = expectation;
      const result = tryEvaluate(condition, context);
      if (typeof result !== 'bigint' || result === 0n) {
        message = `expect ${condition.text} ${explainViolation(scenario, condition, context, result)}`;
      }
    } else if (expectation.kind === 'order') {
      message = explainOrder(scenario, expectation.events, orders[index]);
    } else if (expectation.kind !== 'failure' && !foresees(expectation, ending)) {
      const wanted = expectation.kind === 'exit' ? expectation.status : scenario.signalNames.name(expectation.signal);
      message = `expect ${expectation.kind} ${wanted} is false: the process ${describeEnding(scenario, ending)}`;
    }
    if (message) return { kind: 'assertion', message, span: expectation.span };
  }
  return undefined;
}

export function describeEnding(scenario: Scenario, ending: Ending): string {
  if (ending.kind === 'exit') return `exited with status ${ending.status}`;
  return `was killed by ${scenario.signalNames.name(ending.signal)}${ending.detail ? `: ${ending.detail}` : ''}`;
}

function foresees(expectation: Expectation, ending: Ending): boolean {
  if (ending.kind === 'exit') return expectation.kind === 'exit' && expectation.status === ending.status;
  return expectation.kind === 'killed' && expectation.signal === ending.signal;
}

function explainOrder(
  scenario: Scenario,
  events: Extract<Expectation, { kind: 'order' }>['events'],
  seen: number,
): string | undefined {
  if (seen === events.length) return undefined;
  const names = events.map(({ name, signal }) =>
    signal === undefined ? name : `${name}(${scenario.signalNames.name(signal)})`,
  );
  const after = seen === 0 ? '' : ` after ${names.slice(0, seen).join(', ')}`;
  return `expect order ${names.join(', ')} is false: ${names[seen]} never happened${after}`;
}
