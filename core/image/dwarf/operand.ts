import { DamagedData } from '../byte-reader';

export interface OperandType {
  /** In bytes, at most 16. A `float` has 4 or 8. */
  readonly size: number;
  readonly kind: 'signed' | 'unsigned' | 'float';
}

/** An entry on a DWARF expression's stack. */
export interface StackValue {
  readonly bits: bigint;
  readonly type: OperandType;
}

/** The type of an operand that was given none. */
export const GENERIC: OperandType = { size: 8, kind: 'signed' };

const scratch = new DataView(new ArrayBuffer(8));

export function floatFromBits(bits: bigint, size: number): number {
  scratch.setBigUint64(0, BigInt.asUintN(64, bits), true);
  return size === 4 ? scratch.getFloat32(0, true) : scratch.getFloat64(0, true);
}

export function floatToBits(value: number, size: number): bigint {
  if (size === 4) scratch.setFloat32(0, value, true);
  else scratch.setFloat64(0, value, true);
  return BigInt.asUintN(size * 8, scratch.getBigUint64(0, true));
}

function valueOf({ bits, type }: StackValue): bigint | number {
  if (type.kind === 'float') return floatFromBits(bits, type.size);
  return type.kind === 'signed' ? BigInt.asIntN(type.size * 8, bits) : bits;
}

function operandOf(value: bigint | number, type: OperandType): StackValue {
  if (type.kind === 'float') return { bits: floatToBits(Number(value), type.size), type };
  const integer = typeof value === 'bigint' ? value : Number.isFinite(value) ? BigInt(Math.trunc(value)) : 0n;
  return { bits: BigInt.asUintN(type.size * 8, integer), type };
}

export function convert(operand: StackValue, type: OperandType): StackValue {
  return operandOf(valueOf(operand), type);
}

// prettier-ignore
const enum Op {
  Absolute = 0x19, And, Divide, Minus, Modulo, Multiply, Negate, Not, Or, Plus,
  ShiftLeft = 0x24, ShiftRight, ShiftRightSigned, Xor,
  Equal = 0x29, GreaterOrEqual, Greater, LessOrEqual, Less, NotEqual,
}

/** Undefined if the operation takes two operands. */
export function unaryOperation(op: number, operand: StackValue): StackValue | undefined {
  const value = valueOf(operand);
  if (op === Op.Not) return operandOf(~value, operand.type);
  if (op === Op.Negate || op === Op.Absolute)
    return operandOf(op === Op.Negate || value < 0 ? -value : value, operand.type);
  return undefined;
}

/** Undefined if the result is, as after a division by zero. */
export function binaryOperation(op: number, first: StackValue, second: StackValue): StackValue | undefined {
  const [a, b] = [valueOf(first), valueOf(second)];
  if (op >= Op.Equal && op <= Op.NotEqual) {
    const equal = a <= b && a >= b;
    return operandOf(Number([equal, a >= b, a > b, a <= b, a < b, !equal][op - Op.Equal]), GENERIC);
  }
  const result =
    typeof a === 'bigint' && typeof b === 'bigint' ? onIntegers(op, a, b, first) : onFloats(op, Number(a), Number(b));
  return result === undefined ? undefined : operandOf(result, first.type);
}

function onFloats(op: Op, a: number, b: number): number | undefined {
  if (op === Op.Plus || op === Op.Minus) return op === Op.Plus ? a + b : a - b;
  return op === Op.Multiply ? a * b : op === Op.Divide ? a / b : undefined;
}

function onIntegers(op: Op, a: bigint, b: bigint, { bits, type }: StackValue): bigint | undefined {
  const count = b < 0n || b > 128n ? 128n : b;
  switch (op) {
    case Op.Plus:
      return a + b;
    case Op.Minus:
      return a - b;
    case Op.Multiply:
      return a * b;
    case Op.Divide:
      return b === 0n ? undefined : a / b;
    case Op.Modulo:
      return b === 0n ? undefined : type === GENERIC ? bits % BigInt.asUintN(64, b) : a % b;
    case Op.And:
      return a & b;
    case Op.Or:
      return a | b;
    case Op.Xor:
      return a ^ b;
    case Op.ShiftLeft:
      return a << count;
    case Op.ShiftRight:
      return bits >> count;
    case Op.ShiftRightSigned:
      return BigInt.asIntN(type.size * 8, bits) >> count;
    default:
      throw new DamagedData('an unknown operation');
  }
}
