import { isTrue } from '../scenario/conditions';
import type { Thread } from '../kernels/kernel-host';
import { explainViolation } from '../scenario/conditions';
import { type Expression, operandsOf, type Unavailable, UnreadableWatch } from '../scenario/expression';
import type { MonitorHost, Rule, RuleFactory } from './monitor';

/** `always`. */
export const invariants: RuleFactory = (host) =>
  host.scenario.invariants.length > 0 ? new Invariants(host) : undefined;

/** A line is not tried until its watches have values, as before a program has set up what they point to. */
class Invariants implements Rule {
  /** For each line, the ids of the threads in which it has been tried. */
  state: readonly (readonly number[])[];

  constructor(private readonly host: MonitorHost) {
    this.state = Object.freeze(host.scenario.invariants.map(() => []));
  }

  boundary(thread: Thread): void {
    const { host } = this;
    const { scenario } = host;
    for (const [line, invariant] of scenario.invariants.entries()) {
      const { condition, span } = invariant;
      const result = this.evaluate(condition, thread);
      const wasTried = this.state[line].includes(thread.id);
      if (result instanceof UnreadableWatch) {
        if (!wasTried || result.isByDesign) continue;
        const advice = 'Guard it, as in "always !pointer || …"';
        return host.giveUp(
          `always ${condition.text} (line ${span.start.line}) can no longer be tried: ${result.message}. ${advice}`,
        );
      }
      if (!wasTried) this.state = Object.freeze(this.state.with(line, [...this.state[line], thread.id].sort()));
      host.noteTried(invariant);
      if (isTrue(result)) continue;
      const why = explainViolation(scenario, condition, host.contextOf(thread), result);
      return host.fail({ kind: 'assertion', message: `always ${condition.text} ${why}`, thread: thread.id, span });
    }
  }

  /** `A && B` is false if B is, whatever A would have been. */
  private evaluate(condition: Expression, thread: Thread): bigint | Unavailable {
    const result = this.host.evaluate(condition, thread);
    const mayBeFalse = result instanceof UnreadableWatch && condition.kind === 'binary' && condition.operator === '&&';
    return mayBeFalse && operandsOf(condition).some((operand) => this.evaluate(operand, thread) === 0n) ? 0n : result;
  }
}
