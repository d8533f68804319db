import { PAGE_SIZE } from '../../memory/address-space';
import { type Address, toAddress } from '../../support/architecture';
import { CELL_BITS, Context, MAX_HELPER_VALUES, MAX_TEMPORARIES } from '../code/context';
import { flagFormNumber } from '../code/flags';
import { canEndInstruction, operandOfFlow, operandsOf } from '../code/operands';
import type { Helper, LiftedInstruction, MicroOp, SlotWrite, Store, Value } from '../micro-ops';
import { PC_SLOT } from '../registers';
import { BINARY_OPS, EXCEPTIONS, LANE_OPS, Opcode, OPERATION_BYTES, SIZES, sizeNumber, UNARY_OPS } from './bytecode';

/** Where bytecode finds things outside itself. */
export interface Linker {
  /** The arena offset of a constant. */
  constant(value: bigint): number;
  /** The same, for an address. */
  address(value: Address): number;
  helperNumber(helper: Helper): number;
}

/** The code page that an instruction starts in. */
export interface Home {
  readonly address: Address;
  readonly directory: number;
}

const WORDS = OPERATION_BYTES / 4;
const UNPLACED = -1;
const NO_SLOT = -1;
const MAX_EXACT_ADDRESS = 2n ** 53n;

/**
 * Turns instructions into bytecode, which gathers in `words`. It emits each value when it is first needed, so that dead
 * ones vanish and most results go straight to their slots. Most code is decoded before V8 has optimised this, so it makes
 * few calls, closures and arrays.
 */
export class Encoder {
  readonly words: number[] = [];
  private instruction!: LiftedInstruction;
  private ops: readonly MicroOp[] = [];
  private readonly places: number[] = [];
  /** How many reads of each value have yet to be emitted. */
  private readonly readsLeft: number[] = [];
  /** The instruction's `get`s. */
  private gets: Value[] = [];
  private temporaryCount = 0;

  constructor(
    private readonly home: Home,
    private readonly linker: Linker,
  ) {}

  /** If the instruction's flow is `next`, its operations run on into whatever follows. */
  encode(instruction: LiftedInstruction): void {
    const { ops, stores, writes, flow, address, length } = (this.instruction = instruction);
    this.ops = ops;
    this.temporaryCount = 0;
    const flowOperand = operandOfFlow(flow);
    const lastEnding = this.countReads(flowOperand);
    for (let index = 0; index <= lastEnding; index++) {
      if (!canEndInstruction(ops[index])) continue;
      // Once nothing else can fault, a load may go straight to its slot.
      this.place(index as Value, index === lastEnding && stores.length === 0 ? slotGiven(writes, index) : NO_SLOT);
    }
    if (stores.length > 0) this.store(stores);

    let flowPlace = UNPLACED;
    if (flowOperand !== undefined) {
      flowPlace = this.read(flowOperand);
      if (isOverwritten(flowPlace, writes, writes.length)) flowPlace = this.copy(flowPlace);
    }
    for (let index = writes.length - 1; index >= 0; index--) this.place(writes[index].value, writes[index].slot);
    this.commit(writes);

    if (flow.kind === 'next') return;
    if (flow.kind === 'trap') {
      this.emit(Opcode.trap, EXCEPTIONS.indexOf(flow.exception), this.linker.address(address + length), 0);
    } else if (flow.kind === 'branch') {
      this.emit(Opcode.skipUnless, OPERATION_BYTES, flowPlace, 0);
      this.jump(flow.target);
      this.jump(address + length);
    } else {
      const target = ops[flow.target];
      if (target.op === 'constant' && target.value < MAX_EXACT_ADDRESS) this.jump(toAddress(target.value));
      else this.emit(Opcode.jumpFar, 0, flowPlace, 0);
    }
  }

  jump(target: Address): void {
    const address = this.linker.address(target);
    const within = target - this.home.address;
    if (within < 0 || within >= PAGE_SIZE) this.emit(Opcode.jumpFar, 0, address, 0);
    else this.emit(Opcode.jumpNear, this.home.directory + (within << CELL_BITS), address, 0);
  }

  emit(opcode: number, d: number, a: number, b: number): void {
    this.words.push(opcode, d, a, b);
  }

  /** Gives the index of the last micro-op that can end the instruction, or -1. */
  private countReads(flowOperand: Value | undefined): number {
    const { ops, places, readsLeft } = this;
    const { stores, writes } = this.instruction;
    for (let index = 0; index < ops.length; index++) {
      places[index] = UNPLACED;
      readsLeft[index] = 0;
    }
    if (flowOperand !== undefined) readsLeft[flowOperand]++;
    for (let index = 0; index < writes.length; index++) readsLeft[writes[index].value]++;
    for (let index = 0; index < stores.length; index++) {
      readsLeft[stores[index].address]++;
      readsLeft[stores[index].value]++;
    }
    let lastEnding = -1;
    this.gets = [];
    for (let index = ops.length - 1; index >= 0; index--) {
      const op = ops[index];
      const kind = op.op;
      if (kind === 'get') this.gets.push(index as Value);
      else if (kind !== 'constant') {
        const canEnd = canEndInstruction(op);
        if (canEnd && lastEnding < 0) lastEnding = index;
        if (!canEnd && readsLeft[index] === 0) continue;
        const operands = operandsOf(op);
        for (let position = 0; position < operands.length; position++) readsLeft[operands[position]]++;
      }
    }
    return lastEnding;
  }

  private store(stores: readonly Store[]): void {
    const operations: number[] = [];
    for (let index = 0; index < stores.length; index++) {
      const { size, address, value } = stores[index];
      const source = this.read(value);
      const sum = this.readAddress(address);
      operations.push(Opcode.store + sizeNumber(size), source, sum[0], sum[1]);
    }
    if (stores.length > 1) this.emit(Opcode.storeGroup, stores.length, 0, 0);
    this.words.push(...operations);
  }

  private read(value: Value): number {
    const { places } = this;
    if (places[value] === UNPLACED) places[value] = this.produce(value, NO_SLOT);
    this.readsLeft[value]--;
    return places[value];
  }

  /** Two places whose sum is the address. */
  private readAddress(value: Value): [number, number] {
    const op = this.ops[value];
    if (op.op === 'binary' && op.kind === 'add' && this.isReadOnlyHere(value)) {
      return [this.read(op.a), this.read(op.b)];
    }
    return [this.read(value), this.linker.constant(0n)];
  }

  private isReadOnlyHere(value: Value): boolean {
    return this.places[value] === UNPLACED && this.readsLeft[value] === 1;
  }

  /** Emits the value if need be, into `slot` if nothing still needs what that holds. */
  private place(value: Value, slot: number): void {
    if (this.places[value] === UNPLACED) this.places[value] = this.produce(value, slot);
  }

  private produce(value: Value, slot: number): number {
    const op = this.ops[value];
    switch (op.op) {
      case 'get':
        return op.slot === PC_SLOT ? this.linker.address(this.instruction.address) : op.slot * 8;
      case 'constant':
        return this.linker.constant(op.value);
      case 'binary':
        return this.result(slot, Opcode.binary + BINARY_OPS.indexOf(op.kind), this.read(op.a), this.read(op.b));
      case 'extend': {
        const inner = this.ops[op.a];
        if (!op.signed && op.bits === 32 && inner.op === 'binary' && this.isReadOnlyHere(op.a)) {
          const opcode = Opcode.binary32 + BINARY_OPS.indexOf(inner.kind);
          return this.result(slot, opcode, this.read(inner.a), this.read(inner.b));
        }
        const family = op.signed ? Opcode.signExtend : Opcode.zeroExtend;
        return this.result(slot, family + sizeNumber(op.bits / 8), this.read(op.a), 0);
      }
      case 'load': {
        const opcode = (op.forUpdate ? Opcode.loadForUpdate : Opcode.load) + sizeNumber(op.size);
        const sum = this.readAddress(op.address);
        return this.result(slot, opcode, sum[0], sum[1]);
      }
      case 'flags': {
        const form = flagFormNumber(op);
        if (op.carry === undefined) return this.result(slot, Opcode.flags + form, this.read(op.a), this.read(op.b));
        return this.resultOfThree(slot, Opcode.flagsWithCarry + form, op.a, op.b, op.carry);
      }
      case 'condition':
        return this.result(slot, Opcode.condition + (op.layout === 'nzcv' ? 0 : 16) + op.code, this.read(op.flags), 0);
      case 'select':
        return this.resultOfThree(slot, Opcode.select, op.a, op.b, op.condition);
      case 'unary':
        return this.result(slot, Opcode.unary + UNARY_OPS.indexOf(op.kind), this.read(op.a), 0);
      case 'lanes': {
        const member = LANE_OPS.indexOf(op.kind) * SIZES.length + sizeNumber(op.bits / 8);
        return this.result(slot, Opcode.lanes + member, this.read(op.a), this.read(op.b));
      }
      case 'call':
        this.callHelper(value, op.helper, op.inputs);
        return 0;
      case 'output':
        this.read(op.call);
        return this.places[value];
      case 'raiseIf': {
        // The address is copied because 0, which stands for none, is also the place of a slot.
        const address = op.address === undefined ? 0 : this.copy(this.read(op.address));
        this.emit(Opcode.raiseIf, EXCEPTIONS.indexOf(op.exception), this.read(op.condition), address);
        return 0;
      }
      case 'finishIf': {
        for (const write of op.writes) this.read(write.value);
        this.emit(Opcode.skipUnless, 0, this.read(op.condition), 0);
        const start = this.words.length;
        this.commit(op.writes);
        this.jump(this.instruction.address + this.instruction.length);
        this.words[start - WORDS + 1] = (this.words.length - start) * 4;
        return 0;
      }
    }
  }

  private result(slot: number, opcode: number, a: number, b: number): number {
    const place = slot !== NO_SLOT && this.isFree(slot) ? slot * 8 : this.temporary();
    this.words.push(opcode, place, a, b);
    return place;
  }

  private resultOfThree(slot: number, opcode: number, a: Value, b: Value, third: Value): number {
    const thirdPlace = this.read(third);
    const place = this.result(slot, opcode, this.read(a), this.read(b));
    this.emit(0, 0, thirdPlace, 0);
    return place;
  }

  private callHelper(call: Value, helper: Helper, inputs: readonly Value[]): void {
    if (inputs.length > MAX_HELPER_VALUES) throw new RangeError(`The helper ${helper.name} has too many inputs`);
    const places = inputs.map((input) => this.read(input));
    places.forEach((place, index) => this.emit(Opcode.move, Context.helperValues + index * 8, place, 0));
    this.emit(Opcode.call, this.linker.helperNumber(helper), inputs.length, 0);
    this.ops.forEach((op, index) => {
      if (op.op === 'output' && op.call === call) this.places[index] = this.copy(Context.helperValues + op.index * 8);
    });
  }

  private isFree(slot: number): boolean {
    const { gets, ops, readsLeft } = this;
    for (let index = 0; index < gets.length; index++) {
      if (readsLeft[gets[index]] > 0 && (ops[gets[index]] as { slot: number }).slot === slot) return false;
    }
    return true;
  }

  /** Makes the writes as if all at once. */
  private commit(writes: readonly SlotWrite[]): void {
    let moves: number[] | undefined;
    for (let index = 0; index < writes.length; index++) {
      const place = this.places[writes[index].value];
      const destination = writes[index].slot * 8;
      if (place === destination) continue;
      const source = isOverwritten(place, writes, index) ? this.copy(place) : place;
      (moves ??= []).push(Opcode.move, destination, source, 0);
    }
    if (moves) this.words.push(...moves);
  }

  private copy(place: number): number {
    const copy = this.temporary();
    this.emit(Opcode.move, copy, place, 0);
    return copy;
  }

  private temporary(): number {
    if (this.temporaryCount === MAX_TEMPORARIES) throw new RangeError('An instruction has too many micro-ops');
    return Context.temporaries + 8 * this.temporaryCount++;
  }
}

/** The slot that is given this value. */
function slotGiven(writes: readonly SlotWrite[], value: number): number {
  for (let index = 0; index < writes.length; index++) if (writes[index].value === value) return writes[index].slot;
  return NO_SLOT;
}

/** Whether one of the first `count` writes goes to this place. */
function isOverwritten(place: number, writes: readonly SlotWrite[], count: number): boolean {
  for (let index = 0; index < count; index++) if (writes[index].slot * 8 === place) return true;
  return false;
}
