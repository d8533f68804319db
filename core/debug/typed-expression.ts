import { evaluate } from '../scenario/evaluate';
import { type Expression, type ExpressionContext, Unavailable } from '../scenario/expression';
import { parseExpression } from '../scenario/parse-expression';
import { InputError } from '../support/diagnostic';

export const MAX_TYPED_LENGTH = 4096;

/** A name followed by members or indexes, such as `p->slots[i].count`. `u64[…]` is the language's own. */
const C_PATH = /(?<![\w.$])(?![ui](?:8|16|32|64)\[)[a-z_]\w*(?:::\w+)*(?:(?:->|\.)[a-z_]\w*|\[[^[\]]*\])+/gi;
/** A `%` where an operand is due cannot be a remainder. */
const PERCENT_REGISTER = /(^|[-+*/%&|^~!<>=?:,([])(\s*)%(?=[a-z])/gi;
const STAND_IN = /__path(\d+)_/g;

/** Parses what a user types: a scenario's expression, in which `%rax` is a register and a C path is one name. */
export function parseTyped(text: string): Expression {
  if (text.length > MAX_TYPED_LENGTH)
    throw new InputError(`An expression can have at most ${MAX_TYPED_LENGTH} characters.`);
  const paths: string[] = [];
  const plain = text.replace(PERCENT_REGISTER, '$1$2$$').replace(C_PATH, (path) => `__path${paths.push(path) - 1}_`);
  const restore = (words: string): string => words.replace(STAND_IN, (whole, index) => paths[Number(index)] ?? whole);
  const { expression, diagnostics } = parseExpression(plain);
  if (!expression) throw new InputError(restore(diagnostics[0].message));
  return paths.length > 0 ? rename(expression, restore) : expression;
}

/** Throws an `InputError` for a value that cannot be read, too. */
export function evaluateTyped(text: string, context: ExpressionContext): bigint {
  return orRefuse(() => evaluate(parseTyped(text), context));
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

function rename(node: Expression, restore: (name: string) => string): Expression {
  const fields = Object.entries(node).map(([key, field]: [string, unknown]) => {
    if (typeof field === 'string' && (key === 'name' || key === 'text')) return [key, restore(field)];
    const isNode = typeof field === 'object' && field !== null && 'kind' in field;
    return [key, isNode ? rename(field as Expression, restore) : field];
  });
  return Object.fromEntries(fields);
}
