import type { CallingConvention } from '../../cpu/instruction-set';
import type { LiftedInstruction } from '../../cpu/micro-ops';
import type { Image } from '../../image/image';
import { Protection } from '../../memory/address-space';
import { evaluate, type Known, numberIn, sameValue } from '../../static-analysis/known-values';

/** By slot: a number, or an offset from the stack pointer as it is before the instruction. One that is absent is unknown. */
export type KnownRegisters = ReadonlyMap<number, Known>;

export const NOTHING_KNOWN: KnownRegisters = new Map();

/** What is known of each micro-op's value. */
export function valuesOf(
  instruction: LiftedInstruction,
  registers: KnownRegisters,
  { stackPointer }: CallingConvention,
  image: Image,
): (Known | undefined)[] {
  return evaluate(instruction, {
    slot: (slot) => (slot === stackPointer ? { base: slot, offset: 0n } : registers.get(slot)),
    load: (address, size) => readConstant(image, numberIn(address), size),
  });
}

export function stackOffsetIn(value: Known | undefined): bigint | undefined {
  return value?.base === undefined ? undefined : value.offset;
}

/** Reads memory that cannot change, such as a literal pool. */
function readConstant(image: Image, address: bigint | undefined, size: number): Known | undefined {
  if (address === undefined) return undefined;
  for (const { address: start, bytes, protection } of image.segments) {
    const offset = Number(address) - start;
    if (protection & Protection.Write || offset < 0 || offset + size > bytes.length) continue;
    const number = bytes.subarray(offset, offset + size).reduceRight((value, byte) => (value << 8n) | BigInt(byte), 0n);
    return { offset: BigInt.asIntN(64, number) };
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
  return write ? stackOffsetIn(values[write.value]) : 0n;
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
  for (const [slot, { base, offset }] of after) {
    if (base === undefined) continue;
    if (movement === undefined) after.delete(slot);
    else after.set(slot, { base, offset: BigInt.asIntN(64, offset - movement) });
  }
  return after;
}

/** What holds on both of two paths. It is `first` itself if that loses nothing. */
export function intersect(first: KnownRegisters, second: KnownRegisters): KnownRegisters {
  const common = [...first].filter(([slot, value]) => sameValue(value, second.get(slot)));
  return common.length === first.size ? first : new Map(common);
}
