import { EXTENDED, FloatFlag, type FloatContext, type NanRules } from '../../float';
import { canonicalX87Environment } from '../context';
import { EXCEPTIONS, OPERAND_EXCEPTIONS, ROUNDINGS, exceptionsOf, indefinite } from '../float-rules';
import { X87_COUNT } from '../slots';

/** Bits of the status word. */
export const Status = { StackFault: 1 << 6, C0: 1 << 8, C1: 1 << 9, C2: 1 << 10, C3: 1 << 14 } as const;
export const CONDITION_CODES = Status.C0 | Status.C1 | Status.C2 | Status.C3;
const TOP_SHIFT = 11;

export const INDEFINITE = indefinite(EXTENDED);

/** By the two bits of the precision control. */
const PRECISIONS = [24, 64, 53, 64];

const X87_NANS: NanRules = {
  defaultNan: indefinite,
  // The larger significand wins, and then the positive sign.
  choose: (format, nans) =>
    nans.reduce((best, nan) => {
      const difference = format.magnitude(nan) - format.magnitude(best);
      return difference > 0n || (difference === 0n && nan < best) ? nan : best;
    }),
};

/** The x87's state while one instruction runs. */
export class X87Unit {
  control = 0;
  status = 0;
  /** A bit for each physical register in use. */
  tags = 0;
  /** By physical number. */
  readonly registers = new Array<bigint>(X87_COUNT);
  readonly context: FloatContext;
  /** Set when the instruction reads an empty register, or pushes onto a full stack. */
  stackFault?: 'underflow' | 'overflow';

  /** Takes `X87_ENVIRONMENT` and the slots that follow it. */
  constructor(slots: readonly bigint[], obeysPrecisionControl = false) {
    this.environment = slots[0];
    for (let depth = 0; depth < X87_COUNT; depth++) {
      this.registers[this.physical(depth)] = (slots[2 + 2 * depth] << 64n) | slots[1 + 2 * depth];
    }
    this.context = {
      rounding: ROUNDINGS[(this.control >> 10) & 3],
      tininess: 'afterRounding',
      nans: X87_NANS,
      precision: obeysPrecisionControl ? PRECISIONS[(this.control >> 8) & 3] : undefined,
      trapped: this.unmasked,
      flags: 0,
    };
  }

  slots(): bigint[] {
    const slots = [this.environment];
    for (let depth = 0; depth < X87_COUNT; depth++)
      slots.push(BigInt.asUintN(64, this.peek(depth)), this.peek(depth) >> 64n);
    return slots;
  }

  get environment(): bigint {
    return canonicalX87Environment(BigInt(this.tags * 2 ** 32 + this.status * 2 ** 16 + this.control));
  }

  set environment(value: bigint) {
    this.control = Number(value & 0xffffn);
    this.status = Number((value >> 16n) & 0xffffn);
    this.tags = Number(value >> 32n);
  }

  get unmasked(): number {
    return ~this.control & EXCEPTIONS;
  }

  get top(): number {
    return (this.status >> TOP_SHIFT) & 7;
  }

  set top(value: number) {
    this.setStatus(7 << TOP_SHIFT, value << TOP_SHIFT);
  }

  setStatus(mask: number, bits: number): void {
    this.status = (this.status & ~mask) | (bits & mask);
  }

  physical(depth: number): number {
    return (this.top + depth) & 7;
  }

  isEmpty(depth: number): boolean {
    return !((this.tags >> this.physical(depth)) & 1);
  }

  /** The register's bits, even if it is empty. */
  peek(depth: number): bigint {
    return this.registers[this.physical(depth)];
  }

  read(depth: number): bigint {
    if (!this.isEmpty(depth)) return this.peek(depth);
    this.stackFault ??= 'underflow';
    return INDEFINITE;
  }

  write(depth: number, value: bigint): void {
    this.registers[this.physical(depth)] = value;
    this.tags |= 1 << this.physical(depth);
  }

  free(depth: number): void {
    this.tags &= ~(1 << this.physical(depth));
  }

  pop(count = 1): void {
    for (let done = 0; done < count; done++) {
      this.free(0);
      this.top++;
    }
  }

  /**
   * Records the operation's exceptions, and sets C1. False if one of `blocking` is unmasked, in which case the
   * instruction must leave its operands alone.
   */
  settle(blocking: number = OPERAND_EXCEPTIONS): boolean {
    if (this.stackFault) {
      this.status |= FloatFlag.Invalid | Status.StackFault;
      this.setStatus(Status.C1, this.stackFault === 'overflow' ? Status.C1 : 0);
      return !(this.unmasked & FloatFlag.Invalid);
    }
    if (this.context.flags & FloatFlag.BeyondWrapping) this.context.flags |= FloatFlag.Inexact;
    const exceptions = exceptionsOf(this.context.flags);
    const blocked = (exceptions & blocking & this.unmasked) !== 0;
    this.status |= blocked ? exceptions & blocking : exceptions;
    this.setStatus(Status.C1, !blocked && this.context.flags & FloatFlag.RoundedUp ? Status.C1 : 0);
    return !blocked;
  }

  /** Ends an operation by writing its result and popping. */
  deliver(depth: number, result: bigint, pops = 0): void {
    if (!this.settle()) return;
    this.write(depth, this.stackFault ? INDEFINITE : result);
    this.pop(pops);
  }

  /** Ends an operation by pushing its result, after replacing the top of the stack if there is a second result. */
  deliverPushed(result: bigint, replacement?: bigint, blocking?: number): void {
    if (!this.isEmpty(-1)) this.stackFault ??= 'overflow';
    if (!this.settle(blocking)) return;
    if (replacement !== undefined) this.write(0, this.stackFault ? INDEFINITE : replacement);
    this.top--;
    this.write(0, this.stackFault ? INDEFINITE : result);
  }
}
