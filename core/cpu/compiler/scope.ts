import { type Code, i32, i64, type Local, select, Type } from '../../wasm/code';
import type { Locals } from '../../wasm/module';
import { BINARY, COMPARISONS, extend, lanes, UNARY } from '../code/arithmetic';
import { bitOf, decodeCondition, type Flag, type FlagForm, flagOf, flagPosition, flagResult } from '../code/flags';
import { flagsWord, type Test, testFlags } from '../code/flags';
import type { FlagLayout } from '../micro-ops';
import { hasAllFlags, type Node, type Values } from './values';

/** The locals that hold values. Paths that never run together use the same ones. */
export class LocalPool {
  readonly scratch: Local;
  private readonly pool: Local[] = [];

  constructor(private readonly locals: Locals) {
    this.scratch = locals.add(Type.i64);
  }

  at(index: number): Local {
    return (this.pool[index] ??= this.locals.add(Type.i64));
  }
}

/** A stretch of code, and the values that are in locals by its end. */
export class LocalsScope {
  readonly code: Code[] = [];
  private readonly held = new Map<Node, number>();
  /** The parent's locals from this one on are set after this scope branches off. */
  private readonly firstLocal: number;
  private nextLocal: number;

  /** `incomingFlags` gives a local with at least those bits of the flags right. */
  constructor(
    private readonly values: Values,
    private readonly pool: LocalPool,
    private readonly incomingFlags: (mask: bigint) => Code,
    private readonly parent?: LocalsScope,
  ) {
    this.firstLocal = this.nextLocal = parent?.nextLocal ?? 0;
  }

  /** For code that may run at this point, and does not come back. */
  branch(incomingFlags = this.incomingFlags): LocalsScope {
    return new LocalsScope(this.values, this.pool, incomingFlags, this);
  }

  emit(...code: Code[]): void {
    this.code.push(code);
  }

  has(node: Node): boolean {
    return this.find(node, Infinity) !== undefined;
  }

  define(node: Node, value: Code): Code {
    const local = this.pool.at(this.nextLocal);
    this.held.set(node, this.nextLocal++);
    this.code.push(local.set(value));
    return local.get;
  }

  /** Emits what is needed to work the value out, and gives code that is cheap to repeat. */
  value(node: Node): Code {
    if (node.operation.op === 'constant') return i64.constant(node.operation.value);
    const index = this.find(node, Infinity);
    return index === undefined ? this.define(node, this.compute(node)) : this.pool.at(index).get;
  }

  /** Whether the value is not zero, as 32 bits. */
  test(node: Node): Code {
    const { operation, inputs } = node;
    if (operation.op === 'condition') return this.condition(operation.layout, operation.code, inputs[0]);
    if (operation.op === 'binary' && operation.kind in COMPARISONS) {
      return COMPARISONS[operation.kind as keyof typeof COMPARISONS](this.value(inputs[0]), this.value(inputs[1]));
    }
    return i64.notEqual(this.value(node), i64.constant(0));
  }

  private find(node: Node, before: number): number | undefined {
    const index = this.held.get(node);
    return index !== undefined && index < before ? index : this.parent?.find(node, this.firstLocal);
  }

  private compute(node: Node): Code {
    const { operation, inputs } = node;
    const input = (index: number): Code => this.value(inputs[index]);
    switch (operation.op) {
      case 'constant':
      case 'opaque':
        throw new Error('A value was used where it is not defined');
      case 'incomingFlags':
        return i64.and(this.incomingFlags(operation.mask), i64.constant(operation.mask));
      case 'binary':
        return BINARY[operation.kind](input(0), input(1), this.pool.scratch);
      case 'unary':
        return UNARY[operation.kind](input(0), this.pool.scratch);
      case 'extend':
        return extend(input(0), operation.bits, operation.signed);
      case 'select':
        return select(this.test(inputs[0]), input(1), input(2));
      case 'lanes':
        return lanes(operation.kind, operation.bits, input(0), input(1));
      case 'flags': {
        const carry = inputs.length > 2 ? input(2) : undefined;
        return flagsWord(operation.form, input(0), input(1), carry, this.pool.scratch, operation.mask);
      }
      case 'condition':
        return i64.fromUnsigned(this.test(node));
    }
  }

  private condition(layout: FlagLayout, code: number, flags: Node): Code {
    const { test, inverted } = decodeCondition(layout, code);
    const { operation, inputs } = flags;
    const isPlain = operation.op === 'flags' && operation.form.layout === layout && inputs.length === 2;
    const direct = isPlain && hasAllFlags(flags) ? this.comparison(test, operation.form, inputs) : undefined;
    const holds = direct ?? testFlags(layout, test, (flag) => this.flag(layout, flag, flags));
    return inverted ? i32.isZero(holds) : holds;
  }

  private flag(layout: FlagLayout, flag: Flag, flags: Node): Code {
    const position = flagPosition(layout, flag);
    const bit = this.values.masked(flags, 1n << BigInt(position));
    const { operation } = bit;
    if (operation.op !== 'flags' || operation.form.layout !== layout) return bitOf(this.value(bit), position);
    const [a, b, carry] = bit.inputs.map((input) => this.value(input));
    return flagOf(flag, operation.form, a, b, flagResult(operation.form, a, b, carry));
  }

  /** A test of a subtraction's or logical operation's flags, as one comparison of its operands. */
  private comparison(test: Test, { kind, bits }: FlagForm, inputs: readonly Node[]): Code | undefined {
    const signedOnly = test === 'less' || test === 'lessOrEqual';
    const isOrder = signedOnly || (kind === 'sub' && (test === 'below' || test === 'belowOrEqual'));
    if (kind === 'add' || !(isOrder || test === 'zero')) return undefined;
    const type = bits === 64 ? i64 : i32;
    const narrow = (value: Code): Code =>
      bits === 64 ? value : bits === 32 ? i32.wrap(value) : i32.shiftLeft(i32.wrap(value), i32.constant(32 - bits));
    const a = narrow(this.value(inputs[0]));
    const b = kind === 'logic' ? type.constant(0) : narrow(this.value(inputs[1]));
    if (test === 'zero') return type.equal(a, b);
    const less = signedOnly ? type.lessSigned : type.lessUnsigned;
    return test === 'less' || test === 'below' ? less(a, b) : i32.isZero(less(b, a));
  }
}
