import type { CallingConvention } from '../../cpu/instruction-set';
import type { BinaryOp, LiftedInstruction, MicroOp } from '../../cpu/micro-ops';
import type { Image } from '../../image/image';
import { Protection } from '../../memory/address-space';

/** A number, or an offset from the stack pointer as it is before the instruction. */
export interface Known {
  readonly onStack: boolean;
  readonly value: bigint;
}

/** By slot. A register that is absent could hold anything. */
export type KnownRegisters = ReadonlyMap<number, Known>;

export const NOTHING_KNOWN: KnownRegisters = new Map();
const STACK_POINTER: Known = { onStack: true, value: 0n };

const known = (value: bigint, onStack = false): Known => ({ onStack, value: BigInt.asIntN(64, value) });

/** What is known of each micro-op's value. */
export function valuesOf(
  { ops }: LiftedInstruction,
  registers: KnownRegisters,
  convention: CallingConvention,
  image: Image,
): (Known | undefined)[] {
  const values: (Known | undefined)[] = [];
  const valueOf = (op: MicroOp): Known | undefined => {
    switch (op.op) {
      case 'constant':
        return known(op.value);
      case 'get':
        return op.slot === convention.stackPointer ? STACK_POINTER : registers.get(op.slot);
      case 'binary':
        return combine(op.kind, values[op.a], values[op.b]);
      case 'extend': {
        const value = numberIn(values[op.a]);
        return value === undefined ? undefined : known((op.signed ? BigInt.asIntN : BigInt.asUintN)(op.bits, value));
      }
      case 'load':
        return readConstant(image, numberIn(values[op.address]), op.size);
      default:
        return undefined;
    }
  };
  for (const op of ops) values.push(valueOf(op));
  return values;
}

export function numberIn(value: Known | undefined): bigint | undefined {
  return value && !value.onStack ? value.value : undefined;
}

function combine(kind: BinaryOp, a: Known | undefined, b: Known | undefined): Known | undefined {
  if (!a || !b) return undefined;
  if (kind === 'add' && !(a.onStack && b.onStack)) return known(a.value + b.value, a.onStack || b.onStack);
  if (kind === 'sub' && !b.onStack) return known(a.value - b.value, a.onStack);
  if (a.onStack || b.onStack) return undefined;
  if (kind === 'and') return known(a.value & b.value);
  if (kind === 'or') return known(a.value | b.value);
  if (kind === 'xor') return known(a.value ^ b.value);
  return kind === 'shiftLeft' ? known(a.value << (b.value & 63n)) : undefined;
}

/** Reads memory that cannot change, such as a literal pool. */
function readConstant(image: Image, address: bigint | undefined, size: number): Known | undefined {
  if (address === undefined) return undefined;
  for (const { address: start, bytes, protection } of image.segments) {
    const offset = Number(address) - start;
    if (protection & Protection.Write || offset < 0 || offset + size > bytes.length) continue;
    return known(bytes.subarray(offset, offset + size).reduceRight((value, byte) => (value << 8n) | BigInt(byte), 0n));
  }
  return undefined;
}

/** The stack pointer after the instruction, in terms of the one before it. */
export function stackPointerAfter(
  { writes }: LiftedInstruction,
  values: readonly (Known | undefined)[],
  convention: CallingConvention,
): bigint | undefined {
  const write = writes.find(({ slot }) => slot === convention.stackPointer);
  const value = write ? values[write.value] : STACK_POINTER;
  return value?.onStack ? value.value : undefined;
}

/** What is known at the next instruction. A call is taken to have returned. */
export function registersAfter(
  instruction: LiftedInstruction,
  before: KnownRegisters,
  values: readonly (Known | undefined)[],
  convention: CallingConvention,
): KnownRegisters {
  const { flow, writes } = instruction;
  if (flow.kind === 'call') return new Map([...before].filter(([slot]) => slot === convention.framePointer));
  if (flow.kind !== 'trap' && writes.length === 0) return before;

  const after = new Map(before);
  // A conditional finish means that the writes may not happen.
  const certain = !instruction.ops.some(({ op }) => op === 'finishIf');
  for (const { slot, value } of writes) {
    const written = certain && slot !== convention.stackPointer ? values[value] : undefined;
    if (written) after.set(slot, written);
    else after.delete(slot);
  }
  if (flow.kind === 'trap') after.delete(convention.systemCall.result);

  const movement = stackPointerAfter(instruction, values, convention);
  if (movement === 0n) return after;
  for (const [slot, { onStack, value }] of after) {
    if (onStack && movement === undefined) after.delete(slot);
    else if (onStack) after.set(slot, known(value - (movement ?? 0n), true));
  }
  return after;
}

/** What holds on both of two paths. It is `first` itself if that loses nothing. */
export function intersect(first: KnownRegisters, second: KnownRegisters): KnownRegisters {
  const common = [...first].filter(([slot, { onStack, value }]) => {
    const other = second.get(slot);
    return other?.onStack === onStack && other.value === value;
  });
  return common.length === first.size ? first : new Map(common);
}
