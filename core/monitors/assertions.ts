import { explainViolation, isTrue } from '../scenario/conditions';
import { LocationIndex } from '../scenario/locate';
import type { RuleFactory } from './monitor';

/** `assert … at`. */
export const assertions: RuleFactory = (host) => {
  const { scenario } = host;
  if (scenario.assertions.length === 0) return undefined;
  const index = new LocationIndex(scenario.assertions);
  return {
    stops: (modules) => index.addressesIn(modules),
    before(thread): void {
      for (const assertion of index.at(thread.process.modules, thread.registers.pc)) {
        const { condition, location, span } = assertion;
        host.noteTried(assertion);
        const result = host.evaluate(condition, thread);
        if (isTrue(result)) continue;
        const why = explainViolation(scenario, condition, host.contextOf(thread), result);
        const message = `assert ${condition.text} at ${location.text} ${why}`;
        return host.fail({ kind: 'assertion', message, thread: thread.id, span });
      }
    },
  };
};
