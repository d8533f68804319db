import { FLAG_POSITIONS, type FlagForm, flagFormNumber } from '../code/flags';
import type { BinaryOp, Bits, FlagLayout, LaneOp, MicroOp, UnaryOp } from '../micro-ops';

export const ALL_BITS = (1n << 64n) - 1n;

export type Operation =
  | { readonly op: 'constant'; readonly value: bigint }
  /** Known only at run time, and already in a local. */
  | { readonly op: 'opaque' }
  /** These bits of the flags as they were where the current tree of blocks began. */
  | { readonly op: 'incomingFlags'; readonly mask: bigint }
  | { readonly op: 'binary'; readonly kind: BinaryOp }
  | { readonly op: 'unary'; readonly kind: UnaryOp }
  | { readonly op: 'extend'; readonly signed: boolean; readonly bits: Bits }
  | { readonly op: 'select' }
  | { readonly op: 'lanes'; readonly kind: LaneOp; readonly bits: Bits }
  /** Only the flags in `mask`. */
  | { readonly op: 'flags'; readonly form: FlagForm; readonly mask: bigint }
  | { readonly op: 'condition'; readonly layout: FlagLayout; readonly code: number };

/** A value that spans instructions. No code is made for it until something needs it. */
export interface Node {
  readonly id: number;
  readonly operation: Operation;
  /** In the order of `operandsOf`. */
  readonly inputs: readonly Node[];
  /** How many nodes pass bits of a flags word up to this one. 0 for an ordinary value. */
  readonly flagWeight: number;
}

export type PureOp = Extract<MicroOp, { op: Operation['op'] }>;

const LAYOUT_MASKS = { nzcv: layoutMask('nzcv'), eflags: layoutMask('eflags') };

function layoutMask(layout: FlagLayout): bigint {
  return FLAG_POSITIONS[layout].reduce((mask, [, position]) => mask | (1n << BigInt(position)), 0n);
}

export function constantOf({ operation }: Node): bigint | undefined {
  return operation.op === 'constant' ? operation.value : undefined;
}

export function isBinary({ operation }: Node, kind: BinaryOp): boolean {
  return operation.op === 'binary' && operation.kind === kind;
}

/** An address as a base and a signed displacement. */
export function splitAddress(node: Node): { base: Node; displacement: bigint } {
  const displacement = isBinary(node, 'add') ? constantOf(node.inputs[1]) : undefined;
  if (displacement === undefined) return { base: node, displacement: 0n };
  return { base: node.inputs[0], displacement: BigInt.asIntN(64, displacement) };
}

/** Makes each distinct value once, and simplifies what the WebAssembly compiler cannot: flags and addresses. */
export class Values {
  private readonly known = new Map<string | bigint, Node>();
  private count = 0;

  opaque(): Node {
    return { id: this.count++, operation: { op: 'opaque' }, inputs: [], flagWeight: 0 };
  }

  constant(value: bigint): Node {
    return this.intern(value, { op: 'constant', value }, [], 0);
  }

  incomingFlags(mask: bigint): Node {
    return this.intern(`incoming${mask}`, { op: 'incomingFlags', mask }, [], 1);
  }

  of(op: PureOp, inputs: readonly Node[]): Node {
    switch (op.op) {
      case 'constant':
        return this.constant(op.value);
      case 'binary':
        return this.binary(op.kind, inputs[0], inputs[1]);
      case 'unary':
        return this.make(op.kind, op, inputs);
      case 'extend':
        return this.extend(op.signed, op.bits, inputs[0]);
      case 'select':
        return this.select(inputs[0], inputs[1], inputs[2]);
      case 'lanes':
        return this.make(`lanes${op.kind}${op.bits}`, op, inputs);
      case 'flags':
        return this.flags(op, LAYOUT_MASKS[op.layout], inputs);
      case 'condition':
        return this.condition(op.layout, op.code, inputs[0]);
    }
  }

  binary(kind: BinaryOp, a: Node, b: Node): Node {
    const [left, right] = [constantOf(a), constantOf(b)];
    const commutes = kind === 'add' || kind === 'and' || kind === 'or' || kind === 'xor';
    if (commutes && left !== undefined && right === undefined) return this.binary(kind, b, a);
    if (a === b && (kind === 'and' || kind === 'or')) return a;
    if (a === b && (kind === 'xor' || kind === 'sub')) return this.constant(0n);
    if (right !== undefined) {
      if (kind === 'sub') return this.offset(a, -right);
      if (kind === 'add') return this.offset(a, right);
      if (kind === 'and' && (a.flagWeight > 0 || left !== undefined)) return this.masked(a, right);
      if (right === 0n && (kind === 'or' || kind === 'xor' || kind.startsWith('shift'))) return a;
    }
    const passesFlags = kind === 'or' || kind === 'xor' || (kind === 'shiftRight' && right !== undefined);
    return this.make(kind, { op: 'binary', kind }, [a, b], passesFlags ? weightOver(a, b) : 0);
  }

  offset(node: Node, amount: bigint): Node {
    const value = constantOf(node);
    if (value !== undefined) return this.constant(BigInt.asUintN(64, value + amount));
    const { base, displacement } = splitAddress(node);
    const sum = BigInt.asUintN(64, displacement + amount);
    return sum === 0n ? base : this.make('add', { op: 'binary', kind: 'add' }, [base, this.constant(sum)]);
  }

  /** `node & mask`, with the mask pushed down so that flags outside it are never worked out. */
  masked(node: Node, mask: bigint): Node {
    if (mask === ALL_BITS) return node;
    if (mask === 0n) return this.constant(0n);
    const { operation, inputs } = node;
    if (operation.op === 'constant') return this.constant(operation.value & mask);
    if (operation.op === 'incomingFlags' || operation.op === 'flags') {
      const kept = operation.mask & mask;
      if (kept === 0n) return this.constant(0n);
      return operation.op === 'flags' ? this.flags(operation.form, kept, inputs) : this.incomingFlags(kept);
    }
    if (operation.op === 'select' && node.flagWeight > 0) {
      return this.select(inputs[0], this.masked(inputs[1], mask), this.masked(inputs[2], mask));
    }
    if (operation.op === 'binary') {
      const { kind } = operation;
      const right = constantOf(inputs[1]);
      if (kind === 'and' && right !== undefined) return this.masked(inputs[0], mask & right);
      if (kind === 'shiftLeft' && right !== undefined && mask >> (right & 63n) === 0n) return this.constant(0n);
      if (kind === 'shiftRight' && node.flagWeight > 0) {
        return this.binary(kind, this.masked(inputs[0], (mask << (right! & 63n)) & ALL_BITS), inputs[1]);
      }
      if (node.flagWeight > 0 || (kind === 'or' && inputs.some(isBitField))) {
        return this.binary(kind, this.masked(inputs[0], mask), this.masked(inputs[1], mask));
      }
    }
    return this.make('and', { op: 'binary', kind: 'and' }, [node, this.constant(mask)]);
  }

  condition(layout: FlagLayout, code: number, flags: Node): Node {
    if (flags.operation.op === 'select' && flags.flagWeight > 0) {
      const [test, a, b] = flags.inputs;
      return this.select(test, this.condition(layout, code, a), this.condition(layout, code, b));
    }
    return this.make(`${layout}${code}`, { op: 'condition', layout, code }, [flags]);
  }

  private extend(signed: boolean, bits: Bits, a: Node): Node {
    const { operation } = a;
    if (operation.op === 'constant') {
      return this.constant(BigInt.asUintN(64, (signed ? BigInt.asIntN : BigInt.asUintN)(bits, operation.value)));
    }
    if (operation.op === 'extend' && operation.bits >= bits) return this.extend(signed, bits, a.inputs[0]);
    return this.make(`extend${signed}${bits}`, { op: 'extend', signed, bits }, [a]);
  }

  private select(condition: Node, a: Node, b: Node): Node {
    const known = constantOf(condition);
    if (known !== undefined) return known === 0n ? b : a;
    return a === b ? a : this.make('select', { op: 'select' }, [condition, a, b], weightOver(a, b));
  }

  private flags(form: FlagForm, mask: bigint, inputs: readonly Node[]): Node {
    return this.make(`flags${flagFormNumber(form)}/${mask}`, { op: 'flags', form, mask }, inputs, 1);
  }

  private make(name: string, operation: Operation, inputs: readonly Node[], flagWeight = 0): Node {
    let key = name;
    for (const input of inputs) key += ` ${input.id}`;
    return this.intern(key, operation, inputs, flagWeight);
  }

  private intern(key: string | bigint, operation: Operation, inputs: readonly Node[], flagWeight: number): Node {
    let node = this.known.get(key);
    if (!node) this.known.set(key, (node = { id: this.count++, operation, inputs, flagWeight }));
    return node;
  }
}

export function hasAllFlags({ operation }: Node): boolean {
  return operation.op === 'flags' && operation.mask === LAYOUT_MASKS[operation.form.layout];
}

const MAX_FLAG_WEIGHT = 48;

/** A heavy expression counts as an ordinary value, which bounds the work of masking it. */
function weightOver(a: Node, b: Node): number {
  const weight = a.flagWeight + b.flagWeight;
  return weight === 0 || weight >= MAX_FLAG_WEIGHT ? 0 : weight + 1;
}

/** Whether it looks like one flag put in its place. */
function isBitField(node: Node): boolean {
  return isBinary(node, 'shiftLeft') && constantOf(node.inputs[1]) !== undefined;
}
