import { pointerTo } from '../../image/dwarf/types';
import { cached } from '../../image/lazy';
import { type Expression, operandsOf } from '../../scenario/expression';
import { parseExpression } from '../../scenario/parse-expression';
import { InputError } from '../../support/diagnostic';
import type { Declared } from '../names';
import { integerOf } from '../values/datum';
import type { Arithmetic } from './arithmetic';
import { BOOL, INT, LONG, UNSIGNED_LONG, VOID, wrap } from './base-types';
import { characterConstant, floatConstant, INTEGER_SUFFIX, integerConstant } from './literals';
import type { NameScope } from './name-scope';
import { dereference, member, subscript, throughReference } from './objects';
import { binary, cast, conditional, sizeOf, unary } from './operators';
import { addressOf, read, rvalue, type TypedTerm } from './term';
import type { CExpression } from './tree';
import { resolveType, TYPE_KEYWORDS, typeSpelt } from './type-names';

const STANDARD_CONSTANTS: ReadonlyMap<string, Arithmetic> = new Map([
  ['NULL', { type: pointerTo(VOID), value: 0n }],
  ['nullptr', { type: pointerTo(VOID), value: 0n }],
  ['true', { type: BOOL, value: 1n }],
  ['false', { type: BOOL, value: 0n }],
]);
const NOWHERE = { file: '', start: { line: 1, column: 1 }, end: { line: 1, column: 1 } };

const scenarioForms = new WeakMap<CExpression, Expression | undefined>();

export const nodesOf = (expression: Expression): Expression[] => [
  expression,
  ...operandsOf(expression).flatMap(nodesOf),
];
const firstPart = (name: string): string => name.split('.')[0];

/**
 * Gives an expression's names their meanings, and each part its type. A part that is the scenario's alone keeps the
 * scenario's rules, and counts as a `long`. Throws an `InputError` for what C would not compile.
 */
export class Binder {
  private readonly declarations = new Map<string, Declared | undefined>();

  constructor(private readonly scope: NameScope) {}

  /** Constants alone follow the scenario's rules, unless one has a suffix that asks for a C type. */
  isScenarioExpression(expression: Expression): boolean {
    const nodes = nodesOf(expression);
    if (this.namesC(nodes)) return false;
    return !nodes.some(({ kind, text }) => kind === 'number' && INTEGER_SUFFIX.test(text)) || this.readsMachine(nodes);
  }

  isTypeName(name: string): boolean {
    return !this.declared(name) && !this.scope.knows(name) && !!typeSpelt([name], this.scope.frame);
  }

  bind(node: CExpression): TypedTerm {
    const { scope } = this;
    const { frame } = scope;
    const { architecture } = frame.instructionSet;
    const form = cached(scenarioForms, node, () => parseExpression(node.text).expression);
    if (form && !this.namesC(nodesOf(form)) && this.readsMachine(nodesOf(form))) return this.scenarioTerm(form);

    switch (node.kind) {
      case 'integer':
        return this.constant(integerConstant(node.value, node.text));
      case 'character':
        return this.constant(characterConstant(node.value, architecture));
      case 'float':
        return this.constant(floatConstant(node.text, architecture));
      case 'name':
        return node.text
          .split('.')
          .slice(1)
          .reduce(member, this.named(firstPart(node.text)));
      case 'scenario':
        return this.scenarioTerm(node.expression);
      case 'built-in': {
        const operand = node.takesAddress ? this.byteAddress(node.operand) : cast(this.bind(node.operand), LONG);
        const applied = (): Expression =>
          node.apply({ kind: 'number', value: read(operand).value, text: node.text, span: NOWHERE });
        return rvalue(frame, LONG, () => scope.bind(applied())());
      }
      case 'member':
        return member(this.bind(node.operand), node.name);
      case 'index':
        return subscript(this.bind(node.left), this.bind(node.right));
      case 'dereference':
        return dereference(this.bind(node.operand));
      case 'address':
        return addressOf(this.bind(node.operand));
      case 'sizeof':
        return this.constant({ type: UNSIGNED_LONG, value: this.sizeOfValue(node.operand) });
      case 'sizeof-type':
        return this.constant({ type: UNSIGNED_LONG, value: sizeOf(resolveType(node.type, frame)) });
      case 'cast':
        return cast(this.bind(node.operand), resolveType(node.type, frame));
      case 'unary':
        return unary(node.operator, this.bind(node.operand));
      case 'binary':
        return binary(node.operator, this.bind(node.left), this.bind(node.right));
      case 'conditional':
        return conditional(this.bind(node.test), this.bind(node.then), this.bind(node.else));
    }
  }

  /** `u64[&table + 8]` counts in bytes, as it does in a scenario. */
  private byteAddress(node: CExpression): TypedTerm {
    const isSum = node.kind === 'binary' && (node.operator === '+' || node.operator === '-');
    return isSum
      ? binary(node.operator, this.byteAddress(node.left), this.byteAddress(node.right))
      : cast(this.bind(node), LONG);
  }

  private sizeOfValue(node: CExpression): bigint {
    const { type, bits } = this.bind(node);
    if (bits !== undefined) throw new InputError('`sizeof` does not take a bit field.');
    // Without this, a misspelt name would have the size of a scenario's values.
    if (node.kind === 'name' && !this.declared(firstPart(node.text)) && !STANDARD_CONSTANTS.has(node.text)) {
      throw new InputError(`No variable or type is named ${node.text} here.`);
    }
    return sizeOf(type);
  }

  private named(name: string): TypedTerm {
    const { scope } = this;
    const declared = this.declared(name);
    if (declared?.kind === 'enumerator') {
      const value = integerOf(declared.datum) ?? 0n;
      return this.constant({ type: wrap(value, INT) === value ? INT : declared.datum.type, value });
    }
    if (declared) {
      const { datum } = declared;
      return throughReference({ frame: scope.frame, type: datum.type, isLvalue: true, datum: () => datum });
    }
    const value = scope.constant(name);
    const constant = value === undefined ? STANDARD_CONSTANTS.get(name) : integerConstant(value);
    if (!constant)
      throw new InputError(`${name} is ${name === 'sizeof' ? 'an operator' : 'a type'}, and has no value.`);
    return this.constant(constant);
  }

  private constant({ type, value }: Arithmetic): TypedTerm {
    return rvalue(this.scope.frame, type, () => value);
  }

  private scenarioTerm(expression: Expression): TypedTerm {
    return rvalue(this.scope.frame, LONG, this.scope.bind(expression));
  }

  private declared(name: string): Declared | undefined {
    return cached(this.declarations, name, () => this.scope.declared(name));
  }

  private namesC(nodes: readonly Expression[]): boolean {
    return nodes.some((node) => {
      if (node.kind !== 'name' && node.kind !== 'address-of') return false;
      const { name } = node;
      if (this.declared(firstPart(name))) return true;
      if (this.scope.knows(name)) return false;
      // To a scenario, `.5` is a name.
      return (
        /^\.\d/.test(name) ||
        name === 'sizeof' ||
        TYPE_KEYWORDS.has(name) ||
        STANDARD_CONSTANTS.has(name) ||
        this.isTypeName(name)
      );
    });
  }

  /** Whether it is more than constants and operators. */
  private readsMachine(nodes: readonly Expression[]): boolean {
    return nodes.some((node) =>
      node.kind === 'name'
        ? this.scope.constant(node.name) === undefined
        : !['number', 'unary', 'binary', 'conditional'].includes(node.kind),
    );
  }
}
