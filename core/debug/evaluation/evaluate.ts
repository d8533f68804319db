import type { NameScope } from '../../inspect/expressions/name-scope';
import { TypedExpression } from '../../inspect/expressions/typed-expression';
import { Unavailable } from '../../scenario/expression';
import { InputError } from '../../support/diagnostic';

/** As a signed 64-bit number. Throws an `InputError` for a value that cannot be read, too. */
export function evaluateTyped(text: string, scope: NameScope): bigint {
  return orRefuse(() => new TypedExpression(text).integer(scope));
}

/** For where an unreadable value is the user's mistake. */
export function orRefuse<T>(read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw error instanceof Unavailable ? new InputError(error.message) : error;
  }
}

/** For where an unreadable value is an everyday matter. */
export function orElse<T>(read: () => T, instead: (reason: string) => T): T {
  try {
    return read();
  } catch (error) {
    if (error instanceof Unavailable || error instanceof InputError) return instead(error.message);
    throw error;
  }
}
