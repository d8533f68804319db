import { type BitRange, bitsOf, converted, type Field, integer, ones, replicate, unsigned } from '../field';
import { type FormOperand, operand } from '../form';
import type { LabelSyntax } from '../syntax';
import type { Width } from './general';

export function immediate(value: Field, operators?: readonly string[]): FormOperand<bigint> {
  return operand([{ kind: 'immediate', value, operators }], (word) => value.decode(word)!);
}

export function label(distance: Field, options: Omit<LabelSyntax, 'kind' | 'distance'> = {}): FormOperand<bigint> {
  return operand([{ kind: 'label', distance, ...options }], (word, b) => {
    const from = BigInt(b.address);
    return BigInt.asUintN(64, (options.page ? from & ~0xfffn : from) + distance.decode(word)!);
  });
}

/** A distance that is counted in instructions. */
export function wordDistance(range: BitRange): Field {
  return integer([range], { signed: true, scale: 4 });
}

/** The value as a register holds it. A 32-bit one may be written signed or unsigned, or as the complement of either. */
function fitWidth(value: bigint, bits: Width): bigint | undefined {
  const above = value >> BigInt(bits);
  return above === 0n || above === -1n ? BigInt.asUintN(bits, value) : undefined;
}

/** `stored` is N:immr:imms: a run of ones, rotated within an element that repeats. */
function expandBitmask(stored: number, bits: Width): bigint | undefined {
  const size = 2 ** (31 - Math.clz32(((stored >> 6) & 0x40) | (~stored & 0x3f)));
  const length = (stored & (size - 1)) + 1;
  if (size < 2 || size > bits || length === size) return undefined;
  const pattern = replicate(ones(length), size);
  const rotation = BigInt((stored >> 6) & (size - 1));
  return BigInt.asUintN(bits, (pattern >> rotation) | (pattern << (64n - rotation)));
}

function compressBitmask(value: bigint, bits: Width): bigint | undefined {
  let size: number = bits;
  while (size > 2 && ((value >> BigInt(size / 2)) & ones(size / 2)) === (value & ones(size / 2))) size /= 2;
  const element = (value & ones(size)).toString(2).padStart(size, '0');
  const length = element.replaceAll('0', '').length;
  const start = (element + element).indexOf('0' + '1'.repeat(length)) + 1;
  if (length === 0 || start === 0) return undefined;
  const rotation = (start + length) % size;
  return BigInt(((size & 64) << 6) | (rotation << 6) | ((-2 * size) & 0x3f) | (length - 1));
}

/** The immediate of a logical instruction. `flip` is all ones where the complement is kept. */
export function bitmask(bits: Width, flip = 0n): Field {
  return converted(
    unsigned(22, 10),
    `a ${bits}-bit mask made of one repeating run of ones`,
    (value) => {
      const fitted = fitWidth(value ^ flip, bits);
      return fitted === undefined ? undefined : compressBitmask(fitted, bits);
    },
    (stored) => {
      const value = expandBitmask(Number(stored), bits);
      return value === undefined ? undefined : value ^ flip;
    },
  );
}

/** The whole value that `movz` makes, or with `flip` all ones, `movn`. */
export function wideValue(bits: Width, flip: bigint): Field {
  const store = (value: bigint): bigint | undefined => {
    const fitted = fitWidth(value ^ flip, bits);
    if (fitted === undefined) return undefined;
    for (let place = 0n; place < bits / 16; place++) {
      const part: bigint = (fitted >> (16n * place)) & 0xffffn;
      if (part << (16n * place) === fitted) return (place << 16n) | part;
    }
    return undefined;
  };
  const load = (stored: bigint, word: number): bigint | undefined => {
    const value = (BigInt(bitsOf(word, 20, 5)) << BigInt(16 * bitsOf(word, 22, 21))) ^ flip;
    return store(value) === stored ? value : undefined;
  };
  return converted(unsigned(22, 5), 'a value that one instruction can make (ldr with = loads any)', store, load);
}
