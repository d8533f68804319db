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
  helperNumber(helper: Helper): number;
}

/** The code page that an instruction starts in. */
export interface Home {
  readonly address: Address;
  readonly directory: number;
}

const WORDS = OPERATION_BYTES / 4;
const UNPLACED = -1;

/** The operation that goes to a known address. */
export function encodeJump(target: Address, home: Home, linker: Linker): number[] {
  const address = linker.constant(BigInt.asUintN(64, BigInt(target)));
  const within = target - home.address;
  if (within < 0 || within >= PAGE_SIZE) return [Opcode.jumpFar, 0, address, 0];
  return [Opcode.jumpNear, home.directory + (within << CELL_BITS), address, 0];
}

/** One instruction's operations. They are added to `words`. If its flow is `next`, they run on into whatever follows. */
export function encodeInstruction(
  instruction: LiftedInstruction,
  home: Home,
  linker: Linker,
  words: number[] = [],
): number[] {
  return new Encoder(instruction, home, linker, words).encode();
}

/** Emits each value when it is first needed, so that dead ones vanish and most results go straight to their slots. */
class Encoder {
  private readonly ops: readonly MicroOp[];
  private readonly places: number[];
  /** How many reads of each value have yet to be emitted. */
  private readonly readsLeft: number[];
  private temporaryCount = 0;

  constructor(
    private readonly instruction: LiftedInstruction,
    private readonly home: Home,
    private readonly linker: Linker,
    private readonly words: number[],
  ) {
    const { ops, stores, writes, flow } = instruction;
    this.ops = ops;
    this.places = new Array<number>(ops.length).fill(UNPLACED);
    const reads = (this.readsLeft = new Array<number>(ops.length).fill(0));
    const count = (value: Value): number => reads[value]++;
    const flowOperand = operandOfFlow(flow);
    if (flowOperand !== undefined) reads[flowOperand]++;
    for (let index = 0; index < writes.length; index++) count(writes[index].value);
    for (let index = 0; index < stores.length; index++) {
      count(stores[index].address);
      count(stores[index].value);
    }
    for (let index = ops.length - 1; index >= 0; index--) {
      if (reads[index] > 0 || canEndInstruction(ops[index])) operandsOf(ops[index]).forEach(count);
    }
  }

  encode(): number[] {
    const { ops, stores, writes, flow, address, length } = this.instruction;
    const lastEnding = ops.findLastIndex(canEndInstruction);
    for (let index = 0; index <= lastEnding; index++) {
      if (!canEndInstruction(ops[index])) continue;
      // Once nothing else can fault, a load may go straight to its slot.
      const write = index === lastEnding && stores.length === 0 && writes.find(({ value }) => value === index);
      this.place(index as Value, write ? write.slot : undefined);
    }
    if (stores.length > 0) this.store(stores);

    const flowOperand = operandOfFlow(flow);
    let flowPlace = flowOperand === undefined ? UNPLACED : this.read(flowOperand);
    if (flowPlace !== UNPLACED && writes.some(({ slot }) => slot * 8 === flowPlace)) flowPlace = this.copy(flowPlace);
    for (let index = writes.length - 1; index >= 0; index--) this.place(writes[index].value, writes[index].slot);
    this.commit(writes);

    if (flow.kind === 'trap') {
      this.emit(Opcode.trap, EXCEPTIONS.indexOf(flow.exception), this.linker.constant(BigInt(address + length)), 0);
    } else if (flow.kind === 'branch') {
      this.emit(Opcode.skipUnless, OPERATION_BYTES, flowPlace, 0);
      this.jump(flow.target);
      this.jump(address + length);
    } else if (flow.kind !== 'next') {
      const target = ops[flow.target];
      if (target.op === 'constant' && target.value < 2n ** 53n) this.jump(toAddress(target.value));
      else this.emit(Opcode.jumpFar, 0, flowPlace, 0);
    }
    return this.words;
  }

  private store(stores: readonly Store[]): void {
    const operations = stores.map(({ size, address, value }) => [
      Opcode.store + sizeNumber(size),
      this.read(value),
      ...this.readAddress(address),
    ]);
    if (stores.length > 1) this.emit(Opcode.storeGroup, stores.length, 0, 0);
    operations.forEach((operation) => this.words.push(...operation));
  }

  private read(value: Value): number {
    const place = this.place(value);
    this.readsLeft[value]--;
    return place;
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
  private place(value: Value, slot?: number): number {
    if (this.places[value] === UNPLACED) this.places[value] = this.produce(value, slot);
    return this.places[value];
  }

  private produce(value: Value, slot: number | undefined): number {
    const op = this.ops[value];
    if (op.op === 'constant') return this.linker.constant(op.value);
    if (op.op === 'get')
      return op.slot === PC_SLOT ? this.linker.constant(BigInt(this.instruction.address)) : op.slot * 8;
    const result = (opcode: number, a: number, b = 0): number => {
      const place = slot !== undefined && this.isFree(slot) ? slot * 8 : this.temporary();
      this.emit(opcode, place, a, b);
      return place;
    };
    const resultOfThree = (opcode: number, a: Value, b: Value, third: Value): number => {
      const thirdPlace = this.read(third);
      const place = result(opcode, this.read(a), this.read(b));
      this.emit(0, 0, thirdPlace, 0);
      return place;
    };
    switch (op.op) {
      case 'binary':
        return result(Opcode.binary + BINARY_OPS.indexOf(op.kind), this.read(op.a), this.read(op.b));
      case 'unary':
        return result(Opcode.unary + UNARY_OPS.indexOf(op.kind), this.read(op.a));
      case 'extend': {
        const inner = this.ops[op.a];
        if (!op.signed && op.bits === 32 && inner.op === 'binary' && this.isReadOnlyHere(op.a)) {
          return result(Opcode.binary32 + BINARY_OPS.indexOf(inner.kind), this.read(inner.a), this.read(inner.b));
        }
        return result((op.signed ? Opcode.signExtend : Opcode.zeroExtend) + sizeNumber(op.bits / 8), this.read(op.a));
      }
      case 'lanes': {
        const member = LANE_OPS.indexOf(op.kind) * SIZES.length + sizeNumber(op.bits / 8);
        return result(Opcode.lanes + member, this.read(op.a), this.read(op.b));
      }
      case 'select':
        return resultOfThree(Opcode.select, op.a, op.b, op.condition);
      case 'flags':
        if (op.carry === undefined) return result(Opcode.flags + flagFormNumber(op), this.read(op.a), this.read(op.b));
        return resultOfThree(Opcode.flagsWithCarry + flagFormNumber(op), op.a, op.b, op.carry);
      case 'condition':
        return result(Opcode.condition + (op.layout === 'nzcv' ? 0 : 16) + op.code, this.read(op.flags));
      case 'load':
        return result(
          (op.forUpdate ? Opcode.loadForUpdate : Opcode.load) + sizeNumber(op.size),
          ...this.readAddress(op.address),
        );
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
    return !this.ops.some((op, index) => op.op === 'get' && op.slot === slot && this.readsLeft[index] > 0);
  }

  /** Makes the writes as if all at once. */
  private commit(writes: readonly SlotWrite[]): void {
    const moves = writes.filter(({ slot, value }) => this.places[value] !== slot * 8);
    if (moves.length === 0) return;
    const sources = moves.map(({ value }, index) => {
      const place = this.places[value];
      return moves.some(({ slot }, earlier) => earlier < index && slot * 8 === place) ? this.copy(place) : place;
    });
    moves.forEach(({ slot }, index) => this.emit(Opcode.move, slot * 8, sources[index], 0));
  }

  private jump(target: Address): void {
    this.words.push(...encodeJump(target, this.home, this.linker));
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

  private emit(opcode: number, d: number, a: number, b: number): void {
    this.words.push(opcode, d, a, b);
  }
}
