import type { Ending } from '../kernels/kernel-host';
import { explainViolation, isTrue } from '../scenario/conditions';
import type { Expectation, Scenario } from '../scenario/scenario';
import { describeEnding, foresees } from './bad-ending';
import type { MachineEvent, MonitorHost, Rule, RuleFactory } from './monitor';

/** The `expect` lines. */
export const expectations: RuleFactory = (host) =>
  host.scenario.expectations.length > 0 ? new Expectations(host) : undefined;

class Expectations implements Rule {
  /** For each line, how many events of its order have been seen. */
  state: readonly number[];

  constructor(private readonly host: MonitorHost) {
    this.state = Object.freeze(host.scenario.expectations.map(() => 0));
  }

  event({ name, signal }: MachineEvent): void {
    this.host.scenario.expectations.forEach((expectation, index) => {
      if (expectation.kind !== 'order' || !expectation.events.some((event) => event.name === name)) return;
      this.host.touch('order', true);
      const next = expectation.events.at(this.state[index]);
      if (next?.name === name && (next.signal ?? signal) === signal) {
        this.state = Object.freeze(this.state.with(index, this.state[index] + 1));
      }
    });
  }

  runEnded(ending: Ending | undefined): void {
    const { host } = this;
    host.touch('order', false);
    for (const [index, expectation] of host.scenario.expectations.entries()) {
      const message = this.violationOf(expectation, this.state[index], ending);
      if (message) return host.fail({ kind: 'assertion', message, thread: host.current.id, span: expectation.span });
    }
  }

  private violationOf(expectation: Expectation, seen: number, ending: Ending | undefined): string | undefined {
    const { host } = this;
    const { scenario, threads } = host;
    if (expectation.kind === 'order') return explainOrder(scenario, expectation.events, seen);
    if (expectation.kind === 'condition') {
      const { condition } = expectation;
      const result = host.evaluate(condition, threads[0]);
      if (isTrue(result)) return undefined;
      return `expect ${condition.text} ${explainViolation(scenario, condition, host.contextOf(threads[0]), result)}`;
    }
    if (expectation.kind === 'failure' || foresees(expectation, ending)) return undefined;
    const wanted = expectation.kind === 'exit' ? expectation.status : scenario.signalNames.name(expectation.signal);
    return `expect ${expectation.kind} ${wanted} is false: the process ${describeEnding(scenario, ending)}`;
  }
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
