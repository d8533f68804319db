import { hex } from '../../support/architecture';
import { littleEndian } from '../bytes';
import { fieldError, type OperandField } from '../source/operands';
import { AssemblyError, type EncodingContext, type Evaluated } from '../target';
import { fitsImmediate, fitsSigned, type Match } from './matcher';
import type { ParsedMemoryOperand } from './operand';
import type { Register } from './registers';

/** The legacy prefixes, in the order in which GNU `as` writes them. 0 is none. */
export interface Prefixes {
  segment: number;
  address: number;
  data: number;
  repeat: number;
  lock: number;
}

export const SEGMENT_PREFIXES = [0x26, 0x2e, 0x36, 0x3e, 0x64, 0x65];
const Rex = { Present: 0x40, W: 0x48, R: 0x44, X: 0x42, B: 0x41 } as const;
const WAIT = 0x9b;
/** In the ModRM and SIB bytes these register numbers have a second meaning. */
const [NEEDS_SIB, NO_BASE, NO_INDEX] = [4, 5, 4];

/** A number that follows the opcode and the address bytes. */
interface Trailer {
  readonly size: number;
  readonly value: Evaluated;
  readonly field: OperandField;
  /** It counts from the end of the instruction. */
  readonly relative?: boolean;
  /** The form was chosen for this value. */
  readonly checked?: boolean;
  /** The width at which it may be written unsigned. */
  readonly width: number;
}

/** Lays out the bytes of one matched instruction. */
export class X86Encoder {
  private rex = 0;
  private highByte?: OperandField;
  private readonly opcode: number[];
  private modRm?: number;
  private sib?: number;
  private readonly trailers: Trailer[] = [];

  constructor(
    private readonly match: Match,
    private readonly prefixes: Prefixes,
    private readonly context: EncodingContext,
  ) {
    this.opcode = [...match.form.opcode];
  }

  encode(): Uint8Array {
    const { form } = this.match;
    const storesSegment = form.code === 'Mov_rm16_Sreg' && this.match.operands[0].kind === 'memory';
    if ((form.operandSize === 2 && !storesSegment) || form.mandatoryPrefix === 0x66) this.addPrefix('data', 0x66);
    if (form.mandatoryPrefix > 0x66) this.addPrefix('repeat', form.mandatoryPrefix);
    if (form.shortAddress) this.addPrefix('address', 0x67);
    if (form.operandSize === 8 && !form.wideByDefault) this.rex |= Rex.W;
    this.placeOperands();
    if (this.rex && this.highByte) {
      throw fieldError(
        this.highByte,
        'ah, bh, ch and dh cannot go with a 64-bit operand, r8 to r15, spl, bpl, sil or dil',
      );
    }
    const { segment, address, data, repeat, lock } = this.prefixes;
    const head = [form.wait ? WAIT : 0, segment, address, data, repeat, lock, this.rex].filter((byte) => byte !== 0);
    head.push(...this.opcode);
    if (this.modRm !== undefined) head.push(this.modRm | (Math.max(0, form.extension) << 3));
    if (this.sib !== undefined) head.push(this.sib);
    const bytes = new Uint8Array(this.trailers.reduce((sum, { size }) => sum + size, head.length));
    bytes.set(head);
    let at = head.length;
    for (const trailer of this.trailers) {
      bytes.set(littleEndian(this.numberOf(trailer, bytes.length), trailer.size), at);
      at += trailer.size;
    }
    return bytes;
  }

  private placeOperands(): void {
    this.match.operands.forEach((operand, index) => {
      const slot = this.match.form.slots[index];
      const { field } = operand;
      if (operand.kind === 'register') {
        if (operand.register.rex === 'needed') this.rex |= Rex.Present;
        if (operand.register.rex === 'forbidden') this.highByte = field;
        if (slot.role === 'reg') this.setModRm(this.low(operand.register, Rex.R) << 3);
        else if (slot.role === 'rm') this.setModRm(0xc0 | this.low(operand.register, Rex.B));
        else if (slot.role === 'opcode') this.opcode[this.opcode.length - 1] += this.low(operand.register, Rex.B);
      } else if (operand.kind === 'memory') {
        if (slot.role !== 'destination-string') this.placeSegment(operand);
        if (slot.role === 'rm') this.placeAddress(operand);
        else if (slot.role === 'absolute')
          this.trailers.push({ size: 8, width: 8, value: operand.displacement, field });
      } else if (slot.role === 'immediate') {
        this.trailers.push({
          size: slot.size,
          width: slot.width,
          value: operand.value,
          field,
          checked: !operand.value.late,
        });
      } else if (slot.role === 'branch') {
        this.trailers.push({ size: slot.size, width: 8, value: operand.value, field, relative: true });
      }
    });
  }

  private placeSegment({ segment, base }: ParsedMemoryOperand): void {
    const usual = base?.bank === 'general' && (base.number === 4 || base.number === 5) ? 'ss' : 'ds';
    if (segment && segment.name !== usual) this.addPrefix('segment', SEGMENT_PREFIXES[segment.number]);
  }

  private placeAddress({ base, index, scale, displacement: value, field }: ParsedMemoryOperand): void {
    const short = (base ?? index)?.size === 4;
    if (short) this.addPrefix('address', 0x67);
    // Where only 32 bits of the sum count, the displacement may be written unsigned.
    const width = short || (this.match.form.code === 'Lea_r32_m' && base?.bank !== 'pointer') ? 4 : 8;
    if (base?.bank === 'pointer') {
      if (value.late && value.kind === 'constant' && !value.symbolic) {
        throw fieldError(field, 'An offset from rip must be an address, or a number that is known at this point');
      }
      this.setModRm(NO_BASE);
      this.trailers.push({ size: 4, width, value, field, relative: value.late });
      return;
    }
    const baseBits = base ? this.low(base, Rex.B) : NO_BASE;
    const needed = fitsImmediate(value.value, 1, width) ? 1 : 4;
    const size = !base || value.late ? 4 : value.value === 0n && baseBits !== NO_BASE ? 0 : needed;
    const mode = !base || size === 0 ? 0 : size === 1 ? 0x40 : 0x80;
    if (index || !base || baseBits === NEEDS_SIB) {
      this.sib = (Math.log2(scale) << 6) | ((index ? this.low(index, Rex.X) : NO_INDEX) << 3) | baseBits;
    }
    this.setModRm(mode | (this.sib === undefined ? baseBits : NEEDS_SIB));
    if (size > 0) this.trailers.push({ size, width, value, field });
  }

  private numberOf({ size, width, value: { kind, value }, field, relative, checked }: Trailer, length: number): bigint {
    if (kind === 'unknown') return 0n;
    const bits = size * 8;
    if (!relative) {
      if (checked || fitsImmediate(value, size, width)) return value;
      throw fieldError(field, `${hex(value)} does not fit in the ${bits} bits that this instruction has for it`);
    }
    const distance = value - BigInt(this.context.address + length);
    if (fitsSigned(distance, size)) return distance;
    throw fieldError(field, `This lies ${distance} bytes away, too far for an offset of ${bits} bits`);
  }

  private low({ number }: Register, extension: number): number {
    if (number >= 8) this.rex |= extension;
    return number & 7;
  }

  private setModRm(bits: number): void {
    this.modRm = (this.modRm ?? 0) | bits;
  }

  private addPrefix(group: keyof Prefixes, byte: number): void {
    if (this.prefixes[group]) throw new AssemblyError('This instruction already has a prefix of this kind');
    this.prefixes[group] = byte;
  }
}
