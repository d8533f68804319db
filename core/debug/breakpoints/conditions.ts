import type { NameScope } from '../../inspect/expressions/name-scope';
import type { CExpression } from '../../inspect/expressions/tree';
import { MAX_TYPED_LENGTH, TypedExpression } from '../../inspect/expressions/typed-expression';
import { InputError } from '../../support/diagnostic';
import { describe } from '../evaluation/describe';
import { orElse } from '../evaluation/evaluate';
import type { Viewpoint } from '../evaluation/viewpoint';

/** Its methods throw an `InputError` or `Unavailable`. */
export interface Condition {
  readonly text: string;
  /** `signal` is the event's, for a filter. */
  holds(view: Viewpoint, signal?: number): boolean;
  /** Looks at its names and types, and reads no value. */
  check(view: Viewpoint): unknown;
}

export type LogMessage = (view: Viewpoint) => string;

export function parseCondition(text: string): Condition {
  const expression = new TypedExpression(text);
  return { text, holds: (view) => expression.asTest(view)(), check: (view) => expression.asTest(view) };
}

/** Where a truth value is due, a signal's name or number asks whether the event is about that signal. */
export function parseFilterCondition(text: string): Condition {
  const isList = /^[\w\s+]+(,[\w\s+]+)+$/.test(text);
  const root = new TypedExpression(isList ? text.replaceAll(',', '||') : text).tree();
  const asTest = (node: CExpression, view: Viewpoint, signal?: number): (() => boolean) => {
    if (node.kind === 'unary' && node.operator === '!') {
      const operand = asTest(node.operand, view, signal);
      return () => !operand();
    }
    if (node.kind === 'binary' && (node.operator === '&&' || node.operator === '||')) {
      const [left, right] = [asTest(node.left, view, signal), asTest(node.right, view, signal)];
      return node.operator === '&&' ? () => left() && right() : () => left() || right();
    }
    const { signalNames } = view.machine.scenario;
    const named = node.kind === 'integer' ? Number(node.value) : signalNames.parse(node.text.replace(/[\s()]/g, ''));
    if (named === undefined) return new TypedExpression(node.text).asTest(withSignal(view, signal));
    if (signalNames.all.some(({ number }) => number === named)) return () => named === signal;
    throw new InputError(`This kernel has no signal ${node.text}.`);
  };
  return { text, holds: (view, signal) => asTest(root, view, signal)(), check: (view) => asTest(root, view) };
}

/** There the name `signal` is the event's. */
function withSignal(view: Viewpoint, signal = 0): NameScope {
  const overrides: Partial<Viewpoint> = {
    declared: (name) => (name === 'signal' ? undefined : view.declared(name)),
    knows: (name) => name === 'signal' || view.knows(name),
    value: (name) => (name === 'signal' ? BigInt(signal) : view.value(name)),
  };
  return Object.assign(Object.create(view) as Viewpoint, overrides);
}

/** A logpoint's text, with expressions in braces. */
export function parseMessage(text: string): LogMessage {
  if (text.length > MAX_TYPED_LENGTH)
    throw new InputError(`A message can have at most ${MAX_TYPED_LENGTH} characters.`);
  return (view) =>
    text.replace(/\{([^{}]+)\}/g, (_, expression: string) =>
      orElse(
        () => describe(view, expression).value,
        (reason) => `<${reason}>`,
      ),
    );
}
