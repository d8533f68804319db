import type { Thread } from '../kernels/kernel-host';
import type { Machine } from '../machine/machine';
import { evaluate } from '../scenario/evaluate';
import type { Expression } from '../scenario/expression';
import { InputError } from '../support/diagnostic';
import { describe } from './describe';
import { MAX_TYPED_LENGTH, orElse, parseTyped } from './typed-expression';
import { Viewpoint } from './viewpoint';

export interface Condition {
  readonly text: string;
  /** `signal` is the event's, for a filter. Throws `Unavailable`. */
  holds(machine: Machine, thread: Thread, signal?: number): boolean;
}

export type Message = (machine: Machine, thread: Thread) => string;

export function parseCondition(text: string): Condition {
  const expression = parseTyped(text);
  return { text, holds: (machine, thread) => evaluate(expression, new Viewpoint(machine, thread)) !== 0n };
}

/** Where a truth value is due, a signal's name asks whether the event is about that signal. */
export function parseFilterCondition(text: string): Condition {
  const isList = /^[\w\s+]+(,[\w\s+]+)+$/.test(text);
  const root = parseTyped(isList ? text.replaceAll(',', '||') : text);
  return {
    text,
    holds(machine, thread, signal): boolean {
      const context = new EventViewpoint(machine, thread, signal);
      const test = (node: Expression): boolean => {
        if (node.kind === 'unary' && node.operator === '!') return !test(node.operand);
        if (node.kind === 'binary' && node.operator === '&&') return test(node.left) && test(node.right);
        if (node.kind === 'binary' && node.operator === '||') return test(node.left) || test(node.right);
        const named =
          node.kind === 'number' ? undefined : machine.scenario.signalNames.parse(node.text.replace(/[\s()]/g, ''));
        return named === undefined ? evaluate(node, context) !== 0n : named === signal;
      };
      return test(root);
    },
  };
}

class EventViewpoint extends Viewpoint {
  constructor(
    machine: Machine,
    thread: Thread,
    private readonly signal = 0,
  ) {
    super(machine, thread);
  }

  override value(name: string): bigint {
    return name === 'signal' ? BigInt(this.signal) : super.value(name);
  }
}

/** A logpoint's text, with expressions in braces. */
export function parseMessage(text: string): Message {
  if (text.length > MAX_TYPED_LENGTH)
    throw new InputError(`A message can have at most ${MAX_TYPED_LENGTH} characters.`);
  return (machine, thread) => {
    const viewpoint = new Viewpoint(machine, thread);
    return text.replace(/\{([^{}]+)\}/g, (_, expression: string) =>
      orElse(
        () => describe(viewpoint, expression).value,
        (reason) => `<${reason}>`,
      ),
    );
  };
}
