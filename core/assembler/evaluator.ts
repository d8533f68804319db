import { Quota, MAX_EVALUATION_STEPS, MAX_SYMBOL_DEPTH } from './limits';
import type { Problems } from './problems';
import { addressOf } from './sections';
import { quote } from './source/operands';
import { isNumeric, type Binding, type AssemblyExpression, type SymbolDefinition, type SymbolValue } from './symbols';
import { AssemblyError } from './target';

type Node<Kind> = Extract<AssemblyExpression, { kind: Kind }>;

const truth = (holds: boolean): bigint => (holds ? -1n : 0n);
const outOfWord = (count: bigint): boolean => count < 0n || count > 63n;
const OPERATIONS = new Map<string, (a: bigint, b: bigint) => bigint>([
  ['+', (a, b) => a + b],
  ['-', (a, b) => a - b],
  ['*', (a, b) => a * b],
  ['/', (a, b) => a / b],
  ['%', (a, b) => a % b],
  ['<<', (a, b) => (outOfWord(b) ? 0n : a << b)],
  ['>>', (a, b) => (outOfWord(b) ? 0n : BigInt.asUintN(64, a) >> b)],
  ['|', (a, b) => a | b],
  ['&', (a, b) => a & b],
  ['^', (a, b) => a ^ b],
  ['!!', (a, b) => a ^ b],
  ['!', (a, b) => a | ~b],
  ['==', (a, b) => truth(a === b)],
  ['!=', (a, b) => truth(a !== b)],
  ['<>', (a, b) => truth(a !== b)],
  ['<', (a, b) => truth(a < b)],
  ['<=', (a, b) => truth(a <= b)],
  ['>', (a, b) => truth(a > b)],
  ['>=', (a, b) => truth(a >= b)],
  ['&&', (a, b) => BigInt(a !== 0n && b !== 0n)],
  ['||', (a, b) => BigInt(a !== 0n || b !== 0n)],
]);
const BETWEEN_ADDRESSES = new Set(['-', '==', '!=', '<>', '<', '<=', '>', '>=']);

export const signed = (value: bigint): bigint => BigInt.asIntN(64, value);

export function numberOf({ block, offset }: SymbolValue): bigint {
  return block ? BigInt(addressOf({ block, offset: 0 })) + offset : offset;
}

/** Gives expressions their values: undefined for one that cannot be known yet, or whose fault is already reported. */
export class Evaluator {
  /** While the source is read, only distances within a block are known. */
  stage: 'reading' | 'placing' | 'final' = 'reading';
  /** The offset of the thread-local block from the thread pointer. */
  threadLocalOffset = 0;
  private readonly known = new Map<Binding, SymbolValue | undefined>();
  private readonly open = new Set<Binding>();
  private readonly broken = new Set<Binding>();
  private readonly steps = new Quota(
    MAX_EVALUATION_STEPS,
    (limit) => `The expressions take more than ${limit} steps to evaluate`,
  );

  constructor(
    private readonly problems: Problems,
    private readonly suggest: (binding: Binding) => string[],
  ) {}

  evaluate(expression: AssemblyExpression): SymbolValue | undefined {
    if (expression.kind === 'value') return expression.value;
    try {
      return this.visit(expression, 0);
    } finally {
      if (this.stage !== 'final' && this.known.size > 0) this.known.clear();
    }
  }

  /** For an operand that must be a plain number by the time that addresses are known. */
  number(expression: AssemblyExpression): bigint | undefined {
    const value = this.evaluate(expression);
    if (value?.block) throw new AssemblyError('Expected a number, not an address', expression.from, expression.to);
    return value && signed(value.offset);
  }

  /** Whether an expression that has no value yet is one label or undefined name, give or take a number. */
  isSymbolic(expression: AssemblyExpression): boolean {
    const isNumber = (node: AssemblyExpression): boolean => {
      const value = this.evaluate(node);
      return value !== undefined && !value.block;
    };
    let node = expression;
    for (let depth = 0; depth < MAX_SYMBOL_DEPTH; depth++) {
      if (node.kind === 'value') return node.value.block !== undefined;
      if (node.kind === 'symbol') {
        if (!node.binding.definition) return true;
        node = node.binding.definition.expression;
      } else if (node.operator !== '+' && node.operator !== '-') return false;
      else if (node.kind === 'unary') {
        if (node.operator === '-') return false;
        node = node.operand;
      } else if (isNumber(node.right)) node = node.left;
      else if (node.operator === '+' && isNumber(node.left)) node = node.right;
      else return false;
    }
    return false;
  }

  private visit(node: AssemblyExpression, depth: number): SymbolValue | undefined {
    this.steps.spend(1);
    if (depth > MAX_SYMBOL_DEPTH) {
      throw new AssemblyError(`This value is built more than ${MAX_SYMBOL_DEPTH} levels deep`, node.from, node.to);
    }
    if (node.kind === 'value') return node.value;
    if (node.kind === 'symbol') return this.symbol(node, depth);
    if (node.kind === 'binary') return this.binary(node, depth);
    const value = this.visit(node.operand, depth + 1);
    if (!value || node.operator === '+') return value;
    if (value.block) throw notForAddresses(node);
    const { offset } = value;
    return { offset: node.operator === '-' ? -offset : node.operator === '~' ? ~offset : BigInt(offset === 0n) };
  }

  private binary(node: Node<'binary'>, depth: number): SymbolValue | undefined {
    const { operator } = node;
    const left = this.visit(node.left, depth + 1);
    const right = this.visit(node.right, depth + 1);
    if (!left || !right) return undefined;
    const operate = OPERATIONS.get(operator) as (a: bigint, b: bigint) => bigint;
    if (left.block && right.block) {
      if (!BETWEEN_ADDRESSES.has(operator)) throw notForAddresses(node);
      if (this.stage === 'reading' && left.block !== right.block) return undefined;
      return { offset: signed(operate(numberOf(left), numberOf(right))) };
    }
    const address = left.block ? left : right.block ? right : undefined;
    if (address && operator !== '+' && (operator !== '-' || right.block)) throw notForAddresses(node);
    if ((operator === '/' || operator === '%') && signed(right.offset) === 0n) {
      throw new AssemblyError('Division by zero', node.from, node.to);
    }
    return { ...address, offset: signed(operate(signed(left.offset), signed(right.offset))) };
  }

  private symbol(node: Node<'symbol'>, depth: number): SymbolValue | undefined {
    const { binding, operator, from, to } = node;
    const { symbol, definition } = binding;
    if (!definition) {
      if (this.stage === 'reading') return undefined;
      if (symbol.visibility === 'weak') return { offset: 0n };
      if (this.stage === 'placing') return undefined;
      if (isNumeric(symbol.name)) throw new AssemblyError(`No label \`${symbol.name}:\` comes after this`, from, to);
      throw new AssemblyError(`${quote(symbol.name)} is not defined`, from, to, this.suggest(binding));
    }
    if (this.open.has(binding))
      throw new AssemblyError(`${quote(symbol.name)} is defined in terms of itself`, from, to);
    const value = this.definedValue(binding, definition, depth);
    if (!value) return undefined;
    if (operator === 'tpoff') {
      if (!value.block?.section.flags.threadLocal) {
        throw new AssemblyError(`${quote(symbol.name)} is not thread-local: put it in .tdata or .tbss`, from, to);
      }
      if (this.stage === 'reading') return undefined;
      return { offset: numberOf(value) + BigInt(this.threadLocalOffset) };
    }
    const exported = symbol.visibility === 'global' && !symbol.hidden;
    return symbol.visibility === 'weak' || (exported && operator === 'plt') ? { ...value, preemptible: true } : value;
  }

  /** A fault in a symbol's definition is reported there, once, and not at each use. */
  private definedValue(
    binding: Binding,
    { expression, site }: SymbolDefinition,
    depth: number,
  ): SymbolValue | undefined {
    if (expression.kind === 'value') return expression.value;
    if (this.known.has(binding) || this.broken.has(binding)) return this.known.get(binding);
    let value: SymbolValue | undefined;
    this.open.add(binding);
    try {
      value = this.visit(expression, depth + 1);
    } catch (error) {
      if (!(error instanceof AssemblyError)) throw error;
      if (this.stage === 'final') {
        this.broken.add(binding);
        this.problems.report(site, error);
      }
    } finally {
      this.open.delete(binding);
    }
    this.known.set(binding, value);
    return value;
  }
}

function notForAddresses({ operator, from, to }: Node<'unary' | 'binary'>): AssemblyError {
  const rule = 'an address can only have a number added or taken away, or be subtracted from another';
  return new AssemblyError(`\`${operator}\` cannot be used here: ${rule}`, from, to);
}
