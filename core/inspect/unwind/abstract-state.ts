import type { CallingConvention } from '../../cpu/instruction-set';
import type { BinaryOp, LiftedInstruction, MicroOp } from '../../cpu/micro-ops';
import { callsRoutine } from './code';

/** `offset`, plus what the slot `base` held when the analysis began, if there is one. Unknown values are undefined. */
export interface Known {
  readonly base?: number;
  readonly offset: bigint;
  /** The value in a real register or memory that it was worked out from. */
  readonly source?: bigint;
}

/** What registers and memory hold until the analysed code writes to them. */
export interface Origin {
  slot(slot: number): Known | undefined;
  load(address: Known, size: number): Known | undefined;
}

const WORD = 8n;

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

export function actual(value: bigint): Known {
  const offset = BigInt.asIntN(64, value);
  return { offset, source: offset };
}

/** It exists already, and the analysed code has only moved it about. */
export function isActual(value: Known): boolean {
  return value.offset === value.source;
}

export function sameValue(a: Known | undefined, b: Known | undefined): boolean {
  return a?.base === b?.base && a?.offset === b?.offset;
}

/** What can be said of a thread's registers and stack, without knowing which way its branches go. */
export class AbstractState {
  constructor(
    private readonly convention: CallingConvention,
    private readonly origin: Origin,
    private readonly slots = new Map<number, Known | undefined>(),
    /** Whole words, at absolute addresses or at offsets from the first stack pointer, as the origin has it. */
    readonly words = new Map<bigint, Known | undefined>(),
  ) {}

  get(slot: number): Known | undefined {
    return this.slots.has(slot) ? this.slots.get(slot) : this.origin.slot(slot);
  }

  /** A slot written so far whose value passes the test. */
  findSlot(test: (value: Known) => boolean): number | undefined {
    return [...this.slots].find(([, value]) => value && test(value))?.[0];
  }

  clone(): AbstractState {
    return new AbstractState(this.convention, this.origin, new Map(this.slots), new Map(this.words));
  }

  /** Forgets whatever the other state disagrees on, and says whether there was any such thing. */
  merge(other: AbstractState): boolean {
    const slots = [...this.slots.keys(), ...other.slots.keys()].filter(
      (slot) => this.get(slot) && !sameValue(this.get(slot), other.get(slot)),
    );
    const words = [...this.words].filter(([address, value]) => value && !sameValue(value, other.words.get(address)));
    for (const slot of slots) this.slots.set(slot, undefined);
    for (const [address] of words) this.words.set(address, undefined);
    return slots.length + words.length > 0;
  }

  /** Runs one instruction, and a call up to its return. Gives the target of a jump or return. */
  step(instruction: LiftedInstruction): Known | undefined {
    const { flow } = instruction;
    const { result, linkRegister, systemCall } = this.convention;
    if (callsRoutine(instruction)) {
      // Hand-written code often knows which registers its own routines spare, so only the sure losses are counted.
      this.slots.set(result, undefined);
      if (linkRegister !== undefined) this.slots.set(linkRegister, undefined);
      return undefined;
    }
    const values: (Known | undefined)[] = [];
    for (const op of instruction.ops) values.push(this.evaluate(op, values));
    for (const { address, size, value } of instruction.stores) this.store(values[address], size, values[value]);
    for (const { slot, value } of instruction.writes) this.slots.set(slot, values[value]);
    if (flow.kind === 'trap') this.slots.set(systemCall.result, undefined);
    return flow.kind === 'jump' || flow.kind === 'return' ? values[flow.target] : undefined;
  }

  private evaluate(op: MicroOp, values: readonly (Known | undefined)[]): Known | undefined {
    switch (op.op) {
      case 'constant':
        return { offset: BigInt.asIntN(64, op.value) };
      case 'get':
        return this.get(op.slot);
      case 'binary':
        return combine(op.kind, values[op.a], values[op.b]);
      case 'extend': {
        const value = values[op.a];
        if (!value || value.base !== undefined) return undefined;
        return { offset: (op.signed ? BigInt.asIntN : BigInt.asUintN)(op.bits, value.offset), source: value.source };
      }
      case 'load':
        return this.load(values[op.address], op.size);
      default:
        return undefined;
    }
  }

  private load(address: Known | undefined, size: number): Known | undefined {
    if (!this.tracks(address)) return undefined;
    if (!this.words.has(address.offset & -WORD)) return this.origin.load(address, size);
    return size === 8 ? this.words.get(address.offset) : undefined;
  }

  private store(address: Known | undefined, size: number, value: Known | undefined): void {
    if (!this.tracks(address)) return;
    const first = address.offset & -WORD;
    this.words.set((address.offset + BigInt(size - 1)) & -WORD, undefined);
    this.words.set(first, size === 8 && first === address.offset ? value : undefined);
  }

  /** Other stores are taken to leave saved registers alone. */
  private tracks(address: Known | undefined): address is Known {
    return address !== undefined && address.base === this.origin.slot(this.convention.stackPointer)?.base;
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

/** Every register holds a value of which nothing is known but its name. */
export const SYMBOLIC: Origin = { slot: (base) => ({ base, offset: 0n }), load: () => undefined };
