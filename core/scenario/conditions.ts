import { evaluate } from '../scenario/evaluate';
import { type Expression, type ExpressionContext, operandsOf, Unavailable } from '../scenario/expression';
import type { Scenario } from '../scenario/scenario';
import { hex } from '../support/architecture';

/** Larger values are most likely addresses or bit sets. */
const LARGEST_DECIMAL = 0xfffffn;

export function tryEvaluate(expression: Expression, context: ExpressionContext): bigint | Unavailable {
  try {
    return evaluate(expression, context);
  } catch (error) {
    if (error instanceof Unavailable) return error;
    throw error;
  }
}

export function isTrue(result: bigint | Unavailable): result is bigint {
  return typeof result === 'bigint' && result !== 0n;
}

/** Says why a condition that came to `result` does not hold: `is false: refcount is 1`. */
export function explainViolation(
  scenario: Scenario,
  condition: Expression,
  context: ExpressionContext,
  result: bigint | Unavailable,
): string {
  if (result instanceof Unavailable) return `cannot be read: ${result.message}`;
  const facts = new Set<string>();
  for (const leaf of variableLeaves(scenario, condition)) {
    const value = tryEvaluate(leaf, context);
    if (typeof value === 'bigint') facts.add(`${leaf.text} is ${value > LARGEST_DECIMAL ? hex(value) : value}`);
  }
  return facts.size === 0 ? 'is false' : `is false: ${[...facts].join(', ')}`;
}

function variableLeaves(scenario: Scenario, node: Expression): Expression[] {
  if (node.kind === 'number' || (node.kind === 'name' && scenario.constants.has(node.name))) return [];
  if (node.kind !== 'unary' && node.kind !== 'binary' && node.kind !== 'conditional') return [node];
  return operandsOf(node).flatMap((operand) => variableLeaves(scenario, operand));
}
