import { fieldError, type OperandField } from '../source/operands';
import type { EncodingContext, Evaluated } from '../target';
import type { Register } from './registers';

export interface ParsedMemoryOperand {
  readonly kind: 'memory';
  readonly field: OperandField;
  readonly segment?: Register;
  readonly base?: Register;
  readonly index?: Register;
  readonly scale: number;
  readonly displacement: Evaluated;
  /** In bytes, where `ptr` gives it. */
  readonly size?: number;
}

export type ParsedOperand =
  | ParsedMemoryOperand
  | { readonly kind: 'register'; readonly field: OperandField; readonly register: Register }
  | { readonly kind: 'immediate' | 'target'; readonly field: OperandField; readonly value: Evaluated };

export const ZERO: Evaluated = { value: 0n, kind: 'constant' };
const STACK_POINTER = 4;

export function evaluate({ from, to }: OperandField, context: EncodingContext): Evaluated {
  const result = context.evaluate(from, to);
  if (result.kind !== 'thread-local') return result;
  throw fieldError({ text: '', from, to }, 'A thread-local is reached through fs, with `@tpoff` or `@gottpoff`');
}

export function scaleOf(field: OperandField, context: EncodingContext): number {
  const { value, late } = context.evaluate(field.from, field.to);
  if (late || ![1n, 2n, 4n, 8n].includes(value)) throw fieldError(field, 'The scale must be 1, 2, 4 or 8');
  return Number(value);
}

export function checkedMemory(memory: ParsedMemoryOperand): ParsedMemoryOperand {
  const { field, segment, base, index } = memory;
  if (segment && segment.bank !== 'segment') throw fieldError(field, `${segment.name} is not a segment register`);
  for (const register of [base, index]) {
    if (register && (register.size < 4 || (register.bank !== 'general' && register.bank !== 'pointer'))) {
      throw fieldError(field, `${register.name} cannot be part of an address`);
    }
  }
  if (!index) return memory;
  if (index.bank === 'pointer' || index.number === STACK_POINTER) {
    throw fieldError(field, `${index.name} cannot be an index`);
  }
  if (base?.bank === 'pointer') throw fieldError(field, 'An address relative to rip takes no index');
  if (base && base.size !== index.size) throw fieldError(field, 'The base and the index must be of one size');
  return memory;
}
