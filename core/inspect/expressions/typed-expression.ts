import { Unavailable as Unreadable } from '../../image/dwarf/expression';
import { type Expression, Unavailable } from '../../scenario/expression';
import { parseExpression } from '../../scenario/parse-expression';
import { InputError } from '../../support/diagnostic';
import { type Variable, variableOf } from '../values/variable';
import { LONG } from './base-types';
import { Binder } from './binder';
import type { Environment } from './environment';
import { cast } from './operators';
import { parseC } from './parser';
import { holds, read, scalar, type Term } from './term';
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
  asScenarioExpression(environment: Environment, binder = new Binder(environment)): Expression | undefined {
    return this.scenarioForm && binder.isScenarioExpression(this.scenarioForm) ? this.scenarioForm : undefined;
  }

  /** As C, even if it is constants alone. */
  term(environment: Environment, binder = new Binder(environment)): Term {
    return binder.bind(this.tree((name) => binder.isTypeName(name)));
  }

  variable(environment: Environment): Variable {
    const term = this.term(environment);
    const isPath = this.parsed && PATHS.includes(this.parsed.tree.kind);
    const variable = variableOf(this.text, reading(term.datum), isPath ? this.text : `(${this.text})`);
    return term.isLvalue ? variable : { ...variable, isAssignable: false };
  }

  /** As a signed 64-bit number. */
  integer(environment: Environment): bigint {
    const binder = new Binder(environment);
    const form = this.asScenarioExpression(environment, binder);
    return form ? environment.bind(form)() : reading(() => read(cast(this.term(environment, binder), LONG)).value);
  }

  /** Checks it as a condition, and gives the way to try it. */
  asTest(environment: Environment): () => boolean {
    const binder = new Binder(environment);
    const form = this.asScenarioExpression(environment, binder);
    if (form) {
      const compute = environment.bind(form);
      return () => compute() !== 0n;
    }
    const term = scalar(this.term(environment, binder));
    return () => reading(() => holds(term));
  }
}

export function reading<T>(read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (error instanceof Unavailable) throw new InputError(error.message);
    throw error instanceof Unreadable ? new InputError(`A value on the way is unavailable: ${error.message}.`) : error;
  }
}
