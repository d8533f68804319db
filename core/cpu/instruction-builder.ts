import type { Address } from '../support/architecture';
import type {
  BinaryOp,
  Bits,
  Exception,
  FlagLayout,
  Flow,
  Helper,
  LaneOp,
  LiftedInstruction,
  MicroOp,
  Size,
  SlotWrite,
  Store,
  UnaryOp,
  Value,
} from './micro-ops';

/** A value, or a constant. A `Value` is itself a number, so constants are bigints. */
export type Operand = Value | bigint;

const NEXT: Flow = { kind: 'next' };

/** Writes down one instruction's micro-ops. Stores and register writes wait for the end, which makes faults precise. */
export class InstructionBuilder {
  private readonly ops: MicroOp[] = [];
  private readonly stores: Store[] = [];
  /** Lists, since an instruction touches few slots and most are lifted while this code is still cold. */
  private readonly reads: SlotWrite[] = [];
  private writes: SlotWrite[] = [];
  private flow = NEXT;

  constructor(
    readonly address: Address,
    readonly length: number,
  ) {}

  get nextAddress(): Address {
    return this.address + this.length;
  }

  value(operand: Operand): Value {
    return typeof operand === 'bigint' ? this.emit({ op: 'constant', value: BigInt.asUintN(64, operand) }) : operand;
  }

  /** Sees this instruction's earlier `set`. */
  get(slot: number): Value {
    const { reads, writes } = this;
    const written = positionOf(writes, slot);
    if (written < writes.length) return writes[written].value;
    const read = positionOf(reads, slot);
    if (read === reads.length) reads.push({ slot, value: this.emit({ op: 'get', slot }) });
    return reads[read].value;
  }

  set(slot: number, value: Operand): void {
    this.writes[positionOf(this.writes, slot)] = { slot, value: this.value(value) };
  }

  binary(kind: BinaryOp, a: Operand, b: Operand): Value {
    return this.emit({ op: 'binary', kind, a: this.value(a), b: this.value(b) });
  }

  add(a: Operand, b: Operand): Value {
    return this.binary('add', a, b);
  }

  sub(a: Operand, b: Operand): Value {
    return this.binary('sub', a, b);
  }

  and(a: Operand, b: Operand): Value {
    return this.binary('and', a, b);
  }

  or(a: Operand, b: Operand): Value {
    return this.binary('or', a, b);
  }

  xor(a: Operand, b: Operand): Value {
    return this.binary('xor', a, b);
  }

  not(a: Operand): Value {
    return this.xor(a, -1n);
  }

  shiftLeft(a: Operand, count: Operand): Value {
    return this.binary('shiftLeft', a, count);
  }

  shiftRight(a: Operand, count: Operand): Value {
    return this.binary('shiftRight', a, count);
  }

  equal(a: Operand, b: Operand): Value {
    return this.binary('equal', a, b);
  }

  notEqual(a: Operand, b: Operand): Value {
    return this.binary('notEqual', a, b);
  }

  unary(kind: UnaryOp, a: Operand): Value {
    return this.emit({ op: 'unary', kind, a: this.value(a) });
  }

  zeroExtend(a: Operand, bits: Bits): Value {
    return bits === 64 ? this.value(a) : this.emit({ op: 'extend', signed: false, bits, a: this.value(a) });
  }

  signExtend(a: Operand, bits: Bits): Value {
    return bits === 64 ? this.value(a) : this.emit({ op: 'extend', signed: true, bits, a: this.value(a) });
  }

  select(condition: Value, a: Operand, b: Operand): Value {
    return this.emit({ op: 'select', condition, a: this.value(a), b: this.value(b) });
  }

  lanes(kind: LaneOp, bits: Bits, a: Operand, b: Operand): Value {
    return this.emit({ op: 'lanes', kind, bits, a: this.value(a), b: this.value(b) });
  }

  arithmeticFlags(layout: FlagLayout, kind: 'add' | 'sub', bits: Bits, a: Operand, b: Operand, carry?: Value): Value {
    return this.emit({ op: 'flags', kind, layout, bits, a: this.value(a), b: this.value(b), carry });
  }

  logicFlags(layout: FlagLayout, bits: Bits, result: Value): Value {
    return this.emit({ op: 'flags', kind: 'logic', layout, bits, a: result, b: result });
  }

  condition(layout: FlagLayout, code: number, flags: Value): Value {
    return this.emit({ op: 'condition', layout, code, flags });
  }

  call(helper: Helper, inputs: readonly Operand[], outputCount: number): Value[] {
    const call = this.emit({ op: 'call', helper, inputs: inputs.map((input) => this.value(input)) });
    return Array.from({ length: outputCount }, (_, index) => this.emit({ op: 'output', call, index }));
  }

  /** Does not see this instruction's own stores. */
  load(address: Operand, size: Size, forUpdate = false): Value {
    return this.emit({ op: 'load', size, address: this.value(address), forUpdate });
  }

  store(address: Operand, size: Size, value: Operand): void {
    this.stores.push({ size, address: this.value(address), value: this.value(value) });
  }

  raiseIf(condition: Operand, exception: Exception, address?: Value): void {
    this.emit({ op: 'raiseIf', condition: this.value(condition), exception, address });
  }

  raise(exception: Exception): void {
    if (exception === 'system-call' || exception === 'breakpoint-after') this.flow = { kind: 'trap', exception };
    else this.raiseIf(1n, exception);
  }

  /** Ends the instruction early, with the register writes made so far and no store. */
  finishIf(condition: Value): void {
    this.emit({ op: 'finishIf', condition, writes: this.writes.slice() });
  }

  /** The same, with some further writes that hold only if it does end here. */
  finishWithIf(condition: Value, write: () => void): void {
    const writes = this.writes.slice();
    write();
    this.finishIf(condition);
    this.writes = writes;
  }

  /** The time in nanoseconds, which the machine puts in this slot when it is asked. */
  readClock(slot: number): Value {
    const now = this.get(slot);
    this.raiseIf(this.equal(now, 0n), 'clock');
    this.set(slot, 0n);
    return now;
  }

  jump(target: Operand, kind: 'jump' | 'call' | 'return' = 'jump'): void {
    this.flow = { kind, target: this.value(target) };
  }

  branchIf(condition: Value, target: Address): void {
    this.flow = { kind: 'branch', condition, target };
  }

  build(): LiftedInstruction {
    const { address, length, ops, stores, writes, flow } = this;
    return { address, length, ops, stores, writes, flow };
  }

  private emit(op: MicroOp): Value {
    return (this.ops.push(op) - 1) as Value;
  }
}

/** The list's length, if the slot is not in it. */
function positionOf(list: readonly SlotWrite[], slot: number): number {
  let position = 0;
  while (position < list.length && list[position].slot !== slot) position++;
  return position;
}
