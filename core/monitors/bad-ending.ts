import type { Ending } from '../kernels/kernel-host';
import type { Expectation, Scenario } from '../scenario/scenario';
import type { RuleFactory } from './monitor';

/** The first process crashes, or exits with an error, and no `expect` line foresees it. */
export const badEnding: RuleFactory = (host) => ({
  processEnded({ id }, ending): void {
    const { scenario } = host;
    if (id !== 1 || scenario.expectations.some((expectation) => foresees(expectation, ending))) return;
    if (ending.kind === 'exit' && ending.status === 0) return;
    const message = `The process ${describeEnding(scenario, ending)}`;
    host.fail({ kind: ending.kind === 'exit' ? 'exit' : 'crash', message, thread: host.current.id });
  },
});

export function describeEnding(scenario: Scenario, ending: Ending): string {
  if (ending.kind === 'exit') return `exited with status ${ending.status}`;
  return `was killed by ${scenario.signalNames.name(ending.signal)}${ending.detail ? `: ${ending.detail}` : ''}`;
}

export function foresees(expectation: Expectation, ending: Ending): boolean {
  if (ending.kind === 'exit') return expectation.kind === 'exit' && expectation.status === ending.status;
  return expectation.kind === 'killed' && expectation.signal === ending.signal;
}
