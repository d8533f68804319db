import { UnavailableValue } from '../../image/dwarf/expression';
import { type Expression, Unavailable } from '../../scenario/expression';
import { parseExpression } from '../../scenario/parse-expression';
import { InputError } from '../../support/diagnostic';
import { type Variable, variableOf } from '../values/variable';
import { LONG } from './base-types';
import { Binder } from './binder';
import type { NameScope } from './name-scope';
import { cast } from './operators';
import { parseC } from './parser';
import { holds, read, scalar, type TypedTerm } from './term';
import type { CExpression } from './tree';

export const MAX_TYPED_LENGTH = 4096;

/** A `%` where an operand is due cannot be a remainder. */
const PERCENT_REGISTER = /(^|[-+*/%&|^~!<>=?:,([])(\s*)%(?=[a-z])/gi;
/** These need no parentheses before `.member` or `[index]` is added, or get them then. */
const PATHS: readonly CExpression['kind'][] = ['name', 'member', 'index', 'dereference', 'address'];

/**
 * What a user types in the debugger. With anything of C in it, it means what it means in C. Otherwise it is a scenario's
 * expression, in which `%rax` is a register too. Every method throws an `InputError` or `Unavailable`.
 */
export class TypedExpression {
  readonly text: string;
  private readonly scenarioForm?: Expression;
  /** The last parse, and what it took for types: `(name) - 1` is a cast in one frame and a difference in another. */
  private parsed?: { tree: CExpression; types: ReadonlyMap<string, boolean> };

  constructor(typed: string) {
    if (typed.length > MAX_TYPED_LENGTH)
      throw new InputError(`An expression can have at most ${MAX_TYPED_LENGTH} characters.`);
    this.text = typed.replace(PERCENT_REGISTER, '$1$2$$').trim();
    this.scenarioForm = parseExpression(this.text).expression;
    if (!this.scenarioForm) this.tree();
  }

  tree(isTypeName: (name: string) => boolean = () => false): CExpression {
    if (this.parsed && [...this.parsed.types].every(([name, was]) => isTypeName(name) === was)) return this.parsed.tree;
    const types = new Map<string, boolean>();
    const tree = parseC(this.text, (name) => types.set(name, isTypeName(name)).get(name) === true);
    this.parsed = { tree, types };
    return tree;
  }

  /** Nothing if it is C. */
  asScenarioExpression(scope: NameScope, binder = new Binder(scope)): Expression | undefined {
    return this.scenarioForm && binder.isScenarioExpression(this.scenarioForm) ? this.scenarioForm : undefined;
  }

  /** As C, even if it is constants alone. */
  term(scope: NameScope, binder = new Binder(scope)): TypedTerm {
    return binder.bind(this.tree((name) => binder.isTypeName(name)));
  }

  variable(scope: NameScope): Variable {
    const term = this.term(scope);
    const isPath = this.parsed && PATHS.includes(this.parsed.tree.kind);
    const variable = variableOf(this.text, reading(term.datum), isPath ? this.text : `(${this.text})`);
    return term.isLvalue ? variable : { ...variable, isAssignable: false };
  }

  /** As a signed 64-bit number. */
  integer(scope: NameScope): bigint {
    const binder = new Binder(scope);
    const form = this.asScenarioExpression(scope, binder);
    return form ? scope.bind(form)() : reading(() => read(cast(this.term(scope, binder), LONG)).value);
  }

  /** Checks it as a condition, and gives the way to try it. */
  asTest(scope: NameScope): () => boolean {
    const binder = new Binder(scope);
    const form = this.asScenarioExpression(scope, binder);
    if (form) {
      const compute = scope.bind(form);
      return () => compute() !== 0n;
    }
    const term = scalar(this.term(scope, binder));
    return () => reading(() => holds(term));
  }
}

export function reading<T>(read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (error instanceof Unavailable) throw new InputError(error.message);
    throw error instanceof UnavailableValue
      ? new InputError(`A value on the way is unavailable: ${error.message}.`)
      : error;
  }
}
