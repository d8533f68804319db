import { ByteReader, DamagedData, fromLittleEndian } from '../byte-reader';
import { binaryOperation, convert, GENERIC, type StackValue, type OperandType, unaryOperation } from './operand';

/** A value cannot be had here. The message says why in a few words, to be shown in its place. */
export class UnavailableValue extends Error {}

export const OPTIMISED_OUT = 'optimised out';
export const NO_THREAD_LOCALS = 'no thread-local storage yet';

export function unlessUnavailable<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof UnavailableValue || error instanceof DamagedData) return undefined;
    throw error;
  }
}

/** What an expression may ask for. Each gives undefined if it cannot be had. Registers go by their DWARF numbers. */
export interface DwarfContext {
  readonly bias: number;
  register(number: number): bigint | undefined;
  load(address: bigint, size: number): bigint | undefined;
  cfa?(): bigint | undefined;
  frameBase?(): bigint | undefined;
  threadLocal?(offset: bigint): bigint | undefined;
  /** What a register held when the function was entered. */
  entryValue?(register: number): bigint | undefined;
  /** An entry of the unit's part of `.debug_addr`. */
  indexedAddress?(index: number): bigint | undefined;
  /** The base type at this offset in the unit. */
  baseType?(offset: number): OperandType | undefined;
  /** The value of the variable at this offset in `.debug_info`. */
  variableValue?(offset: number): bigint | undefined;
}

/** For expressions that need no running program. */
export const NO_PROGRAM: DwarfContext = { bias: 0, register: () => undefined, load: () => undefined };

export type SimpleLocation =
  | { readonly kind: 'memory'; readonly address: bigint }
  | { readonly kind: 'register'; readonly register: number }
  /** It lies nowhere, but its value is known. */
  | { readonly kind: 'value'; readonly value: bigint }
  | { readonly kind: 'missing'; readonly reason: string };

/** Part of an object: `bits` of a place, from `bitOffset` on. A lone piece that is the whole has infinitely many. */
export interface Piece {
  readonly place: SimpleLocation;
  readonly bits: number;
  readonly bitOffset: number;
}

// prettier-ignore
const enum Op {
  Address = 0x03, Dereference = 0x06, Constant1 = 0x08, Constant8Signed = 0x0f, ConstantUnsigned = 0x10,
  ConstantSigned = 0x11, Duplicate = 0x12, Drop = 0x13, Over = 0x14, Pick = 0x15, Swap = 0x16, Rotate = 0x17,
  PlusConstant = 0x23, Branch = 0x28, Skip = 0x2f, Literal0 = 0x30, Register0 = 0x50, Based0 = 0x70,
  Register = 0x90, FrameBased = 0x91, Based = 0x92, Piece = 0x93, DereferenceSize = 0x94, Nop = 0x96,
  ThreadLocal = 0x9b, Cfa = 0x9c, BitPiece = 0x9d, ImplicitValue = 0x9e, StackValue = 0x9f, ImplicitPointer = 0xa0,
  IndexedAddress = 0xa1, IndexedConstant = 0xa2, EntryValue = 0xa3, TypedConstant = 0xa4, TypedRegister = 0xa5,
  TypedDereference = 0xa6, Convert = 0xa8, Reinterpret = 0xa9, Uninitialised = 0xf0, ParameterReference = 0xfa,
  VariableValue = 0xfd,
}

/** GNU's numbers for operations that DWARF 5 took up. */
// prettier-ignore
const GNU_FORERUNNERS = new Map<number, Op>([
  [0xe0, Op.ThreadLocal], [0xf2, Op.ImplicitPointer], [0xf3, Op.EntryValue], [0xf4, Op.TypedConstant],
  [0xf5, Op.TypedRegister], [0xf6, Op.TypedDereference], [0xf7, Op.Convert], [0xf9, Op.Reinterpret],
  [0xfb, Op.IndexedAddress], [0xfc, Op.IndexedConstant],
]);

const MAX_OPERATIONS = 2000;
const MAX_VALUE_BYTES = 1024;

/** Where an object lies. Parts that cannot be found are `missing`; an expression that makes no sense throws. */
export function evaluateLocation(expression: Uint8Array, context: DwarfContext): Piece[] {
  return new Evaluation(expression, context).run();
}

/** The number that an expression computes, with `first` on the stack at the start. */
export function evaluateNumber(expression: Uint8Array, context: DwarfContext, first?: bigint): bigint {
  const [{ place }] = new Evaluation(expression, context, first).run();
  if (place.kind === 'memory') return place.address;
  const value =
    place.kind === 'value' ? place.value : place.kind === 'register' ? context.register(place.register) : undefined;
  if (value === undefined) throw new UnavailableValue(OPTIMISED_OUT);
  return value;
}

/** The register that an expression names, if that is all that it does. */
export function soleRegister(expression: Uint8Array): number | undefined {
  const reader = new ByteReader(expression);
  const op = reader.u8();
  if (op >= Op.Register0 && op < Op.Based0) return op - Op.Register0;
  return op === Op.Register || op === Op.TypedRegister || GNU_FORERUNNERS.get(op) === Op.TypedRegister
    ? reader.uleb()
    : undefined;
}

class Evaluation {
  private readonly reader: ByteReader;
  private readonly pieces: Piece[] = [];
  private stack: StackValue[] = [];
  private place?: SimpleLocation;
  /** Set when an input of the current piece is missing. Evaluation goes on, since later pieces may be whole. */
  private missing?: string;

  constructor(
    expression: Uint8Array,
    private readonly context: DwarfContext,
    first?: bigint,
  ) {
    this.reader = new ByteReader(expression);
    if (first !== undefined) this.push(first);
  }

  run(): Piece[] {
    for (let count = 0; !this.reader.done; count++) {
      if (count === MAX_OPERATIONS) throw new DamagedData('an expression does not end');
      const byte = this.reader.u8();
      const op = GNU_FORERUNNERS.get(byte) ?? byte;
      if (!this.pushValue(op) && !this.describePlace(op)) this.compute(op);
    }
    if (this.pieces.length === 0) this.endPiece(Infinity, 0);
    return this.pieces;
  }

  private pushValue(op: Op): boolean {
    const { reader, context } = this;
    const bias = BigInt(context.bias);
    if (op >= Op.Literal0 && op < Op.Register0) return this.push(BigInt(op - Op.Literal0));
    if (op >= Op.Based0 && op < Op.Register)
      return this.push(this.need(context.register(op - Op.Based0)) + reader.bigSleb());
    if (op >= Op.Constant1 && op <= Op.Constant8Signed) {
      const size = 1 << ((op - Op.Constant1) >> 1);
      return this.push(op & 1 ? reader.bigInt(size) : reader.bigUint(size));
    }
    switch (op) {
      case Op.Address:
        return this.push(reader.bigUint(8) + bias);
      case Op.IndexedAddress:
      case Op.IndexedConstant:
        return this.push(this.need(context.indexedAddress?.(reader.uleb())) + (op === Op.IndexedAddress ? bias : 0n));
      case Op.ConstantUnsigned:
        return this.push(reader.bigUleb());
      case Op.ConstantSigned:
        return this.push(reader.bigSleb());
      case Op.Based:
        return this.push(this.need(context.register(reader.uleb())) + reader.bigSleb());
      case Op.FrameBased:
        return this.push(this.need(context.frameBase?.()) + reader.bigSleb());
      case Op.Cfa:
        return this.push(this.need(context.cfa?.()));
      case Op.ThreadLocal: {
        const offset = this.pop().bits;
        return this.push(this.need(context.threadLocal?.(offset), NO_THREAD_LOCALS));
      }
      case Op.Dereference:
        return this.push(this.load(8));
      case Op.DereferenceSize:
        return this.push(this.load(reader.u8()));
      case Op.TypedDereference:
        return this.push(this.load(reader.u8()), this.readType());
      case Op.TypedRegister:
        return this.push(this.need(context.register(reader.uleb())), this.readType());
      case Op.TypedConstant: {
        const type = this.readType();
        return this.push(reader.bigUint(reader.u8()), type);
      }
      case Op.EntryValue:
        return this.pushEntryValue(reader.take(reader.uleb()));
      case Op.VariableValue: {
        const offset = reader.u32();
        return this.push(this.need(context.variableValue?.(offset)));
      }
      case Op.ParameterReference:
        reader.skip(4);
        return this.push(this.need(undefined));
      default:
        return false;
    }
  }

  private pushEntryValue(inner: Uint8Array): true {
    const register = soleRegister(inner);
    const value = register === undefined ? undefined : this.context.entryValue?.(register);
    const reader = new ByteReader(inner);
    const op = reader.u8();
    if ((GNU_FORERUNNERS.get(op) ?? op) !== Op.TypedRegister) return this.push(this.need(value));
    reader.uleb();
    return this.push(this.need(value), this.readType(reader));
  }

  private describePlace(op: Op): boolean {
    const { reader } = this;
    if (op >= Op.Register0 && op < Op.Based0) this.place = { kind: 'register', register: op - Op.Register0 };
    else if (op === Op.Register) this.place = { kind: 'register', register: reader.uleb() };
    else if (op === Op.StackValue) this.place = { kind: 'value', value: this.pop().bits };
    else if (op === Op.Piece) this.endPiece(reader.uleb() * 8, 0);
    else if (op === Op.BitPiece) this.endPiece(reader.uleb(), reader.uleb());
    else if (op === Op.ImplicitValue) {
      this.place = { kind: 'value', value: fromLittleEndian(reader.take(reader.uleb()).subarray(0, MAX_VALUE_BYTES)) };
    } else if (op === Op.ImplicitPointer) {
      reader.skip(4);
      reader.sleb();
      this.missing = 'points to a value that has no address';
    } else return false;
    return true;
  }

  private compute(op: Op): void {
    const { reader, stack } = this;
    switch (op) {
      case Op.Nop:
      case Op.Uninitialised:
        break;
      case Op.Drop:
        this.pop();
        break;
      case Op.Duplicate:
      case Op.Over:
      case Op.Pick:
        stack.push(this.peek(op === Op.Pick ? reader.u8() : op === Op.Over ? 1 : 0));
        break;
      case Op.Swap:
        stack.push(this.pop(), this.pop());
        break;
      case Op.Rotate: {
        const [top, second, third] = [this.pop(), this.pop(), this.pop()];
        stack.push(top, third, second);
        break;
      }
      case Op.Skip:
      case Op.Branch: {
        const distance = reader.int(2);
        if (op === Op.Skip || this.pop().bits !== 0n) reader.offset += distance;
        break;
      }
      case Op.PlusConstant: {
        const { bits, type } = this.pop();
        this.push(bits + reader.bigUleb(), type);
        break;
      }
      case Op.Convert:
        stack.push(convert(this.pop(), this.readType()));
        break;
      case Op.Reinterpret:
        this.push(this.pop().bits, this.readType());
        break;
      default: {
        const top = this.pop();
        stack.push(unaryOperation(op, top) ?? binaryOperation(op, this.pop(), top) ?? this.unknown(top));
      }
    }
  }

  private endPiece(bits: number, bitOffset: number): void {
    const top = this.stack.at(-1);
    const found = this.place ?? (top && { kind: 'memory', address: top.bits });
    const place: SimpleLocation =
      found && !this.missing ? found : { kind: 'missing', reason: this.missing ?? OPTIMISED_OUT };
    this.pieces.push({ place, bits, bitOffset });
    this.stack = [];
    this.place = this.missing = undefined;
  }

  private readType(reader = this.reader): OperandType {
    const offset = reader.uleb();
    return offset === 0 ? GENERIC : (this.context.baseType?.(offset) ?? this.unknown(GENERIC));
  }

  private load(size: number): bigint {
    return this.need(this.context.load(this.pop().bits, size), 'unreadable');
  }

  private need(value: bigint | undefined, reason = OPTIMISED_OUT): bigint {
    return value ?? this.unknown(0n, reason);
  }

  private unknown<T>(standIn: T, reason = OPTIMISED_OUT): T {
    this.missing ??= reason;
    return standIn;
  }

  private push(bits: bigint, type = GENERIC): true {
    this.stack.push({ bits: BigInt.asUintN(type.size * 8, bits), type });
    return true;
  }

  private peek(depth: number): StackValue {
    const operand = this.stack.at(-1 - depth);
    if (!operand) throw new DamagedData("an expression's stack runs out");
    return operand;
  }

  private pop(): StackValue {
    const operand = this.peek(0);
    this.stack.pop();
    return operand;
  }
}
