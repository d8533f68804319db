import { assign } from '../../../core/inspect/expressions/assign';
import { TypedExpression } from '../../../core/inspect/expressions/typed-expression';
import { findValue } from '../../../core/inspect/names';
import { InputError } from '../../../core/support/diagnostic';

/** An expression's value as C alone gives it, with no scenario around it. */
export function lookUp(frame, text) {
  const scope = {
    frame,
    declared: (name) => findValue(frame, name),
    constant: () => undefined,
    knows: () => false,
    bind(expression): never {
      throw new InputError(`${expression.text} is not C.`);
    },
  };
  const variable = new TypedExpression(text).variable(scope);
  const set = (value) => {
    assign(variable.datum, value, scope);
    return lookUp(frame, text);
  };
  return { ...variable, set: variable.isAssignable ? set : undefined };
}
