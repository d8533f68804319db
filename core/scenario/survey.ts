import { type Expression, operandsOf } from '../scenario/expression';
import type { Scenario } from '../scenario/scenario';
import type { SignalLine } from './scenario';

/** Every node of an expression, and of the watches that it names. */
export function nodesOf(scenario: Pick<Scenario, 'watches'>, root: Expression): Expression[] {
  const nodes = new Set([root]);
  for (const node of nodes) {
    for (const operand of operandsOf(node)) nodes.add(operand);
    const watch = node.kind === 'name' ? scenario.watches.find(({ name }) => name === node.name) : undefined;
    if (watch) nodes.add(watch.format.kind === 'siginfo' ? watch.format.count : watch.expression);
  }
  return [...nodes];
}

export function isWindow({ when }: SignalLine): boolean {
  return when.kind === 'anywhere' || when.kind === 'during' || when.kind === 'between';
}

/** The conditions that are tried at every boundary. */
export function standingConditions(scenario: Scenario): Expression[] {
  return [
    ...scenario.invariants.map(({ condition }) => condition),
    ...scenario.signals.flatMap(({ when }) => (when.kind === 'condition' ? [when.condition] : [])),
  ];
}

export function finalConditions(scenario: Scenario): Expression[] {
  return scenario.expectations.flatMap((line) => (line.kind === 'condition' ? [line.condition] : []));
}

/** The events whose counts can change what a run does, or its verdict. */
export function countedEvents(scenario: Scenario): string[] {
  const roots = [
    ...standingConditions(scenario),
    ...finalConditions(scenario),
    ...scenario.assertions.map(({ condition }) => condition),
    ...scenario.events.flatMap(({ signal }) => signal ?? []),
    ...scenario.watches.filter(({ name }) => name === 'fault_page').map(({ expression }) => expression),
  ];
  const nodes = roots.flatMap((root) => nodesOf(scenario, root));
  return [...new Set(nodes.flatMap((node) => (node.kind === 'count' ? [node.event] : [])))];
}

/** Whether two threads of a process can get different values from it at one moment. */
export function dependsOnThread(scenario: Scenario, root: Expression): boolean {
  const { code } = scenario;
  const images = code.kind === 'program' ? [code.image, ...code.libraries] : [code.image];
  return nodesOf(scenario, root).some((node) => {
    if (node.kind === 'name' && scenario.kernel.variables?.has(node.name)) return true;
    if (node.kind === 'name' || node.kind === 'address-of') {
      return images.some((image) => image.symbols.find(node.name)?.kind === 'thread-local');
    }
    return node.kind === 'register' || (node.kind === 'query' && node.query !== 'writable');
  });
}
