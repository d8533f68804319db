import { explainViolation, isTrue } from '../scenario/conditions';
import { UnreadableWatch } from '../scenario/expression';
import type { RuleFactory } from './monitor';

/** `always`. */
export const invariants: RuleFactory = (host) => {
  const { scenario } = host;
  if (scenario.invariants.length === 0) return undefined;
  return {
    boundary(thread): void {
      for (const invariant of scenario.invariants) {
        const { condition, span } = invariant;
        const result = host.evaluate(condition, thread);
        if (result instanceof UnreadableWatch) continue;
        host.noteTried(invariant);
        if (isTrue(result)) continue;
        const why = explainViolation(scenario, condition, host.contextOf(thread), result);
        return host.fail({ kind: 'assertion', message: `always ${condition.text} ${why}`, thread: thread.id, span });
      }
    },
  };
};
