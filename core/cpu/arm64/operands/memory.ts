import type { InstructionBuilder, Operand } from '../../instruction-builder';
import type { Size, Value } from '../../micro-ops';
import { bitsOf, converted, exactly, type Field, numberIn, unsigned } from '../field';
import { type FormOperand, operand, optional } from '../form';
import { SP_SLOT, xSlot } from '../slots';
import { numbered, type Syntax } from '../syntax';
import { extend, general, type Generals, modifier, RM, RN, X } from './general';
import { immediate } from './immediates';

/** The memory that an instruction addresses. */
export class AddressedMemory {
  constructor(
    private readonly b: InstructionBuilder,
    readonly address: Operand,
    /** Updates the base register, in the modes that do so. It is called last. */
    readonly writeBack: () => void = () => undefined,
  ) {}

  load(offset: number, size: number, forUpdate = false): Value {
    return this.b.load(plus(this.b, this.address, BigInt(offset)), size as Size, forUpdate);
  }

  store(offset: number, size: number, value: Operand): void {
    this.b.store(plus(this.b, this.address, BigInt(offset)), size as Size, value);
  }

  requireAlignment(size: number): void {
    if (size > 1) requireAlignment(this.b, untagged(this.b, this.address), size);
  }
}

export type Addressing = FormOperand<AddressedMemory>;

/** Linux has the processor ignore the top byte of a pointer into user space, where bit 55 is clear. */
export function untagged(b: InstructionBuilder, pointer: Operand): Value {
  return b.and(pointer, b.binary('shiftRightSigned', b.shiftLeft(pointer, 8n), 8n));
}

function plus(b: InstructionBuilder, base: Operand, offset: Operand): Operand {
  return offset === 0n ? base : b.add(base, offset);
}

function requireAlignment(b: InstructionBuilder, address: Value, size: number): void {
  b.raiseIf(b.and(address, BigInt(size - 1)), 'alignment', address);
}

const baseSlot = (word: number): number => xSlot(numberIn(RN, word));

/** Linux turns on the check that the stack pointer is aligned whenever it is a base. */
function base(word: number, b: InstructionBuilder): Value {
  const value = b.get(baseSlot(word));
  if (baseSlot(word) === SP_SLOT) requireAlignment(b, value, 16);
  return value;
}

function brackets(offset: readonly Syntax[], writeBack = false): Syntax {
  return { kind: 'brackets', parts: [...X.RnOrSp.syntax, ...offset], writeBack };
}

/** `[x0, #8]` */
export function withOffset(field: Field, operators?: readonly string[]): Addressing {
  const offset = operators ? immediate(field, operators) : optional(immediate(field));
  return operand(
    [brackets(offset.syntax)],
    (word, b) => new AddressedMemory(b, plus(b, base(word, b), offset.decode(word, b))),
  );
}

/** `[x0]` */
export const BASE_ALONE: Addressing = operand([brackets([])], (word, b) => new AddressedMemory(b, base(word, b)));

// GNU as takes no other spelling of this zero.
const ZERO = new Map(['#0', '0', '# 0'].map((text) => [text, 0]));

/** `[x0]` or `[x0, #0]` */
export const NO_OFFSET: Addressing = {
  ...BASE_ALONE,
  syntax: [brackets([{ kind: 'keyword', description: 'no offset', names: ZERO, value: exactly(0), absent: 0 }])],
};

/** `[x0, #8]!` */
export function preIndexed(field: Field): Addressing {
  const offset = immediate(field);
  return operand([brackets(offset.syntax, true)], (word, b) => {
    const address = plus(b, base(word, b), offset.decode(word, b));
    return new AddressedMemory(b, address, () => b.set(baseSlot(word), address));
  });
}

function postIndexedBy(step: FormOperand<Operand>): Addressing {
  return operand([brackets([]), ...step.syntax], (word, b) => {
    const address = base(word, b);
    const next = plus(b, address, step.decode(word, b));
    return new AddressedMemory(b, address, () => b.set(baseSlot(word), next));
  });
}

/** `[x0], #8` */
export function postIndexed(field: Field): Addressing {
  return postIndexedBy(immediate(field));
}

const notZeroRegister = (number: bigint): bigint | undefined => (number === 31n ? undefined : number);
const STEP_REGISTER = general(64, converted(RM, 'from x0 to x30', notZeroRegister, notZeroRegister));

/** `[x0], x1` */
export const POST_INDEXED_BY_REGISTER = postIndexedBy(
  operand(STEP_REGISTER.syntax, (word, b) => STEP_REGISTER.decode(word, b).get()),
);

/** `[x0, x1, lsl #3]` or `[x0, w1, sxtw]`. The opcode gives the index's width, in bits 14 and 13. */
export function withIndex({ bits, Rm }: Generals, size: number): Addressing {
  const scale = BigInt(Math.log2(size));
  const amount = converted(
    unsigned(12, 12),
    scale === 0n ? '0' : `0 or ${scale}`,
    (value) => (value === scale ? 1n : value === 0n ? 0n : undefined),
    (scaled) => scaled * scale,
  );
  const how = modifier(numbered(bits === 64 ? 'lsl sxtx' : 'uxtw sxtw'), unsigned(15, 15), amount);
  return operand([brackets([...Rm.syntax, ...(bits === 64 ? optional(how) : how).syntax])], (word, b) => {
    const index = extend(b, Rm.decode(word, b).get(), bitsOf(word, 15, 13), numberIn(amount, word));
    return new AddressedMemory(b, b.add(base(word, b), index));
  });
}
