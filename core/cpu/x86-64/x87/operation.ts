import { DOUBLE, EXTENDED, FloatFlag, SINGLE, unpack, type Format } from '../../float';
import { exactInteger } from '../../float/exact';
import { movePayload } from '../../float/nans';
import { encode } from '../../float/round';
import type { X87Unit } from './unit';

export interface X87Operands {
  /** The depth of the first of two register operands, and otherwise 0. */
  readonly first: number;
  /** The depth of the last operand, if that is a register, and otherwise 1. */
  readonly last: number;
  /** The width of the operand in memory, or 0 if there is none. */
  readonly bits: number;
  /** What was loaded from there. */
  readonly memory: bigint;
  readonly flags: bigint;
}

export interface X87Operation {
  /** Where the value that `run` returns goes. If it returns none, nothing is written. */
  readonly result?: 'memory' | 'flags';
  readonly readsFlags?: boolean;
  readonly obeysPrecisionControl?: boolean;
  /** Runs even while an unmasked exception is pending. */
  readonly noWait?: boolean;
  run(unit: X87Unit, operands: X87Operands): bigint | void;
}

/** By mnemonic. */
export type X87Operations = Readonly<Record<string, X87Operation>>;

/** Reads the last operand as an extended number. That is always exact, and a signalling NaN stays one. */
export type Source = (unit: X87Unit, operands: X87Operands) => bigint;

export function formatOf(bits: number): Format {
  return bits === 32 ? SINGLE : bits === 64 ? DOUBLE : EXTENDED;
}

export const floatSource: Source = (unit, { last, bits, memory }) => {
  if (!bits) return unit.read(last);
  const format = formatOf(bits);
  if (format === EXTENDED) return memory;
  if (format.magnitude(memory) >= format.infinity) return movePayload(format, EXTENDED, memory);
  if (format.classify(memory) === 'subnormal') unit.context.flags |= FloatFlag.SubnormalOperand;
  return encode(EXTENDED, unpack(format, memory));
};

export function fromWhole(value: bigint): bigint {
  return encode(EXTENDED, exactInteger(value));
}

export const integerSource: Source = (_, { bits, memory }) => fromWhole(BigInt.asIntN(bits, memory));
