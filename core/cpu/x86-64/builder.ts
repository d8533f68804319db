import type { Address } from '../../support/architecture';
import { InstructionBuilder, type Operand } from '../instruction-builder';
import type { Bits, Size, Value } from '../micro-ops';
import type { GeneralOperand, Instruction, InstructionOperand, DecodedMemory } from './instruction';
import { FLAGS } from './slots';

export type Lifter = (b: X86Builder) => void;
/** By mnemonic. */
export type Lifters = Readonly<Record<string, Lifter>>;

/** One of the instruction's operands, by position, or an implicit one. */
export type OperandReference = number | InstructionOperand;

export function ones(bits: number): bigint {
  return (1n << BigInt(bits)) - 1n;
}

/** An `InstructionBuilder` that reads and writes x86-64 operands. */
export class X86Builder extends InstructionBuilder {
  /** An address is worked out once, so that a later write to its registers does not move it. */
  private resolved?: { readonly operand: DecodedMemory; readonly address: Value };

  constructor(
    readonly instruction: Instruction,
    address: Address,
  ) {
    super(address, instruction.length);
  }

  operand(place: OperandReference): InstructionOperand {
    return typeof place === 'number' ? this.instruction.operands[place] : place;
  }

  /** The width of an integer operand. */
  bits(place: OperandReference = 0): Bits {
    return this.operand(place).bits as Bits;
  }

  /** The last operand, or 0 if that is no immediate. */
  get immediate(): bigint {
    const operand = this.instruction.operands.at(-1);
    return operand?.kind === 'immediate' ? operand.value : 0n;
  }

  /** The address within its segment. */
  effectiveAddress({ base, index, scale, displacement, addressBits }: DecodedMemory): Value {
    let sum = base === undefined ? undefined : this.get(base);
    if (index) {
      const value = index.bits === 8 ? this.read(index) : this.get(index.slot);
      const scaled = scale === 1 ? value : this.shiftLeft(value, BigInt(Math.log2(scale)));
      sum = sum === undefined ? scaled : this.add(sum, scaled);
    }
    if (sum === undefined) return this.value(displacement);
    return this.zeroExtend(displacement ? this.add(sum, displacement) : sum, addressBits);
  }

  addressOf(place: OperandReference, offset = 0): Value {
    const operand = this.operand(place) as DecodedMemory;
    if (this.resolved?.operand !== operand) {
      this.resolved = { operand, address: this.inSegment(operand, this.effectiveAddress(operand)) };
    }
    return offset ? this.add(this.resolved.address, BigInt(offset)) : this.resolved.address;
  }

  inSegment({ segment }: DecodedMemory, address: Value): Value {
    return segment === undefined ? address : this.add(this.get(segment), address);
  }

  requireAlignment(place: OperandReference): void {
    this.raiseIf(this.and(this.addressOf(place), 15n), 'protection');
  }

  /** Zero-extends all but an immediate, which is sign-extended as its instruction says. */
  read(place: OperandReference, forUpdate = false): Value {
    const operand = this.operand(place);
    const value = this.readLow(operand, forUpdate);
    return operand.kind === 'general' ? this.zeroExtend(value, operand.bits) : value;
  }

  readSigned(place: OperandReference): Value {
    return this.signExtend(this.readLow(place), this.bits(place));
  }

  /** Cheaper than `read`, where the bits above the operand's width do not matter. */
  readLow(place: OperandReference, forUpdate = false): Value {
    const operand = this.operand(place);
    switch (operand.kind) {
      case 'general':
        return operand.high ? this.shiftRight(this.get(operand.slot), 8n) : this.get(operand.slot);
      case 'memory':
        return this.load(this.addressOf(operand), (operand.bits / 8) as Size, forUpdate);
      case 'immediate':
        return this.value(operand.value);
      case 'segment':
        return this.value(operand.selector);
      case 'xmm':
      case 'mmx':
        return this.get(operand.slot);
      default:
        throw new Error(`${this.instruction.form} has no integer operand of the kind ${operand.kind}`);
    }
  }

  /** Takes the value's low bits. */
  write(place: OperandReference, value: Operand): void {
    const operand = this.operand(place);
    if (operand.kind === 'general') this.set(operand.slot, this.merged(operand, value));
    else if (operand.kind === 'memory') this.store(this.addressOf(operand), (operand.bits / 8) as Size, value);
    else this.raise('unimplemented');
  }

  /** Otherwise the whole register keeps its value, even the upper half of a 32-bit one. */
  writeRegisterIf(condition: Value, place: OperandReference, value: Operand): void {
    const operand = this.operand(place) as GeneralOperand;
    this.set(operand.slot, this.select(condition, this.merged(operand, value), this.get(operand.slot)));
  }

  /** 0 or 1. */
  bit(value: Operand, index: Operand): Value {
    return this.and(this.shiftRight(value, index), 1n);
  }

  /** The bits of `value` that `mask` has, and the others from `old`. */
  blend(old: Operand, mask: bigint, value: Operand): Value {
    return this.or(this.and(old, ~mask), this.and(value, mask));
  }

  carry(): Value {
    return this.and(this.get(FLAGS), 1n);
  }

  /** Sets the flags in `mask`, and keeps the others. */
  updateFlags(mask: bigint, flags: Operand): void {
    this.set(FLAGS, this.blend(this.get(FLAGS), mask, flags));
  }

  holds(conditionCode: number): Value {
    return this.condition('eflags', conditionCode, this.get(FLAGS));
  }

  private merged({ slot, bits, high }: GeneralOperand, value: Operand): Value {
    if (bits >= 32) return this.zeroExtend(value, bits);
    if (high) return this.blend(this.get(slot), 0xff00n, this.shiftLeft(value, 8n));
    return this.blend(this.get(slot), ones(bits), value);
  }
}
