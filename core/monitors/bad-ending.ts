import type { Ending } from '../kernels/kernel-host';
import type { Allowance, Expectation, Scenario } from '../scenario/scenario';
import type { MonitorHost, RuleFactory } from './monitor';
import { isOnStack } from './on-stack';

/** The first process is killed or exits with an error, or a child crashes, and the scenario does not foresee it. */
export const badEnding: RuleFactory = (host) => ({
  processEnded(ending, isFirst): void {
    const { scenario, current } = host;
    if (ending.kind === 'exit' ? !isFirst || ending.status === 0 : !isFirst && !ending.isCrash) return;
    if (isFirst && scenario.expectations.some((expectation) => foresees(expectation, ending))) return;
    const allowance = scenario.allowances.find((each) => allows(host, each, ending, isFirst));
    if (allowance) return host.noteAllowed(allowance);
    const message = `The ${isFirst ? 'process' : `child process of ${current.name}`} ${describeEnding(scenario, ending)}`;
    host.fail({ kind: ending.kind === 'exit' ? 'exit' : 'crash', message, thread: current.id });
  },
});

export function describeEnding(scenario: Scenario, ending: Ending | undefined): string {
  if (!ending) return 'waits for ever';
  if (ending.kind === 'exit') return `exited with status ${ending.status}`;
  return `was killed by ${scenario.signalNames.name(ending.signal)}${ending.detail ? `: ${ending.detail}` : ''}`;
}

export function foresees(expectation: Expectation, ending: Ending | undefined): boolean {
  if (ending?.kind === 'exit') return expectation.kind === 'exit' && expectation.status === ending.status;
  return expectation.kind === 'killed' && expectation.signal === ending?.signal;
}

function allows(host: MonitorHost, allowance: Allowance, ending: Ending, isFirst: boolean): boolean {
  if (ending.kind === 'exit') return allowance.kind === 'exit' && (allowance.statuses?.includes(ending.status) ?? true);
  if (allowance.kind === 'killed') return isFirst && allowance.signals.includes(ending.signal);
  return allowance.kind === 'failure' && (!allowance.routine || isOnStack(host, host.current, allowance.routine));
}
