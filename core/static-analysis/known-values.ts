import type { BinaryOp, LiftedInstruction, MicroOp } from '../cpu/micro-ops';

/* What an instruction computes, as far as can be told without running it. The unwinder and the linter build on this. */

/** `offset`, plus the unknown value that the slot `base` held, if there is one. Unknown values are undefined. */
export interface Known {
  readonly base?: number;
  readonly offset: bigint;
  /** The value in a real register or memory that it was worked out from. */
  readonly source?: bigint;
}

export interface KnownState {
  slot(slot: number): Known | undefined;
  load(address: Known, size: number): Known | undefined;
}

/** Stack frames are built, and addresses untagged, with these alone. Anything else gives an unknown value. */
const ARITHMETIC: Partial<Record<BinaryOp, (a: bigint, b: bigint) => bigint>> = {
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  and: (a, b) => a & b,
  or: (a, b) => a | b,
  xor: (a, b) => a ^ b,
  shiftLeft: (a, b) => a << (b & 63n),
  shiftRight: (a, b) => BigInt.asUintN(64, a) >> (b & 63n),
  shiftRightSigned: (a, b) => a >> (b & 63n),
};

export function sameValue(a: Known | undefined, b: Known | undefined): boolean {
  return a?.base === b?.base && a?.offset === b?.offset;
}

/** The value, unless it is unknown or counts from a register. */
export function numberIn(value: Known | undefined): bigint | undefined {
  return value?.base === undefined ? value?.offset : undefined;
}

/** What is known of each micro-op's value. */
export function evaluate({ ops }: LiftedInstruction, state: KnownState): (Known | undefined)[] {
  const values: (Known | undefined)[] = [];
  for (const op of ops) values.push(valueOf(op, values, state));
  return values;
}

function valueOf(op: MicroOp, values: readonly (Known | undefined)[], state: KnownState): Known | undefined {
  switch (op.op) {
    case 'constant':
      return { offset: BigInt.asIntN(64, op.value) };
    case 'get':
      return state.slot(op.slot);
    case 'binary':
      return combine(op.kind, values[op.a], values[op.b]);
    case 'extend': {
      const value = values[op.a];
      if (!value || value.base !== undefined) return undefined;
      return { offset: (op.signed ? BigInt.asIntN : BigInt.asUintN)(op.bits, value.offset), source: value.source };
    }
    case 'load': {
      const address = values[op.address];
      return address && state.load(address, op.size);
    }
    default:
      return undefined;
  }
}

function combine(kind: BinaryOp, a: Known | undefined, b: Known | undefined): Known | undefined {
  const operation = ARITHMETIC[kind];
  if (!a || !b || !operation) return undefined;
  // ARM64 moves a register by adding zero to it, or by a bitwise or with zero.
  const isZero = (value: Known): boolean =>
    value.base === undefined && value.offset === 0n && value.source === undefined;
  if (isZero(b) && kind !== 'and') return a;
  if (isZero(a) && (kind === 'or' || kind === 'add')) return b;
  const bases = Number(a.base !== undefined) + Number(b.base !== undefined);
  const linear = bases === 1 && (kind === 'add' || (kind === 'sub' && b.base === undefined));
  if (bases > 0 && !linear) return undefined;
  return {
    base: a.base ?? b.base,
    offset: BigInt.asIntN(64, operation(a.offset, b.offset)),
    source: a.source ?? b.source,
  };
}
