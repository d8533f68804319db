import type { InstructionBuilder, Operand } from '../../instruction-builder';
import { blend, evenLanes, reverseLanes } from '../bit-tricks';
import { converted, exactly, integer, twice } from '../field';
import { alias, type Form, type FormOperand, instruction, operand, optional, spelling } from '../form';
import { eachHalf, eachLane, type HalfFunction } from '../lanes/compute';
import { floatImmediate } from '../operands/float';
import { leftShift, modifier, RM, RN } from '../operands/general';
import { immediate } from '../operands/immediates';
import { everyLane, vector } from '../operands/vector';
import { numbered } from '../syntax';
import { arrangement, arrangements, BELOW_64, BYTES, FLOAT_VECTORS, Q, U } from './arrangements';
import { same, threeSame, twoRegisters, unary } from './patterns';

const or: HalfFunction = (b, _, n, m) => b.or(n, m);

/** In the order of their `U` and `size` bits. */
const LOGIC: Record<string, HalfFunction> = {
  and: (b, _, n, m) => b.and(n, m),
  bic: (b, _, n, m) => b.and(n, b.not(m)),
  orr: or,
  orn: (b, _, n, m) => b.or(n, b.not(m)),
  eor: (b, _, n, m) => b.xor(n, m),
  bsl: (b, _, n, m, old) => blend(b, old, n, m),
  bit: (b, _, n, m, old) => blend(b, m, n, old),
  bif: (b, _, n, m, old) => blend(b, m, old, n),
};

const copy = eachHalf((_b, _bits, n) => n);
const invert = eachHalf((b, _, n) => b.not(n));

function* logic(): Iterable<Form> {
  for (const [code, [mnemonic, compute]] of Object.entries(LOGIC).entries()) {
    const opcode = threeSame(3) | (code & 4 ? U : 0) | ((code & 3) << 22);
    yield* same(mnemonic, opcode, BYTES, eachHalf(compute, { accumulates: code > 4 }));
  }
  yield* unary('mvn', twoRegisters(5) | U, BYTES, invert);
  for (const shape of BYTES) {
    yield spelling('not', twoRegisters(5) | U | shape.width, [shape.Vd, shape.Vn]);
    yield alias('mov', 0x0ea01c00 | shape.width, [shape.Vd, vector(twice(RN, RM), shape)]);
  }
}

function countOnesInBytes(b: InstructionBuilder, value: Operand): Operand {
  for (const width of [1, 2, 4]) {
    value = b.add(b.and(value, evenLanes(width)), b.and(b.shiftRight(value, BigInt(width)), evenLanes(width)));
  }
  return value;
}

function* countsAndReversals(): Iterable<Form> {
  const leadingZeros = (value: bigint, bits: number): bigint => BigInt(Math.clz32(Number(value)) - (32 - bits));
  const leadingSigns = eachLane(({ bits }, n) => leadingZeros(n < 0n ? ~n : n, bits) - 1n, { signed: true });
  yield* unary('cls', twoRegisters(4), BELOW_64, leadingSigns);
  yield* unary(
    'clz',
    twoRegisters(4) | U,
    BELOW_64,
    eachLane(({ bits }, n) => leadingZeros(n, bits)),
  );
  yield* unary(
    'cnt',
    twoRegisters(5),
    BYTES,
    eachHalf((b, _, n) => countOnesInBytes(b, n)),
  );
  yield* unary(
    'rbit',
    twoRegisters(5) | U | (1 << 22),
    BYTES,
    eachHalf((b, _, n) => reverseLanes(b, n, 1, 8)),
  );
  for (const [container, opcode] of [
    [64, twoRegisters(0)],
    [32, twoRegisters(0) | U],
    [16, twoRegisters(1)],
  ]) {
    const shapes = BELOW_64.filter(({ bits }) => bits < container);
    yield* unary(
      `rev${container}`,
      opcode,
      shapes,
      eachHalf((b, bits, n) => reverseLanes(b, n, bits, container)),
    );
  }
}

// prettier-ignore
const EIGHT_BITS = integer([[18, 16], [9, 5]]);
const BYTE = converted(
  EIGHT_BITS,
  'from -128 to 255',
  (value) => (value >= -128n && value < 0n ? value + 256n : value),
  (stored) => stored,
);

function expandToBytes(stored: bigint): bigint {
  let value = 0n;
  for (let index = 0n; index < 8n; index++) value |= (((stored >> index) & 1n) * 0xffn) << (8n * index);
  return value;
}

function compressBytes(value: bigint): bigint | undefined {
  let stored = 0n;
  for (let index = 0n; index < 8n; index++) stored |= ((value >> (8n * index)) & 1n) << index;
  return expandToBytes(stored) === BigInt.asUintN(64, value) ? stored : undefined;
}

/** `#byte, lsl #amount`, or with `msl`, which shifts in ones. */
function shiftedByte(shift: FormOperand<{ amount: number }>, fill: bigint): FormOperand<bigint> {
  return operand([...immediate(BYTE).syntax, ...shift.syntax], (word, b) => {
    return ((BYTE.decode(word)! + fill) << BigInt(shift.decode(word, b).amount)) - fill;
  });
}

function* immediates(): Iterable<Form> {
  const opcodeOf = (mode: number): number => 0x0f000400 | (mode << 12);
  const setBits = eachHalf(or, { accumulates: true });
  const clearBits = eachHalf((b, _, mask, old) => b.and(old, b.not(mask)), { accumulates: true });
  const shiftingOnes = shiftedByte(
    modifier(numbered('msl'), exactly(0), integer([[12, 12]], { scale: 8, offset: 8 })),
    1n,
  );

  for (const shape of arrangements('4h 8h 2s 4s')) {
    const amount = integer([[shape.bits === 32 ? 14 : 13, 13]], { scale: 8 });
    const operands = [shape.Vd, everyLane(shiftedByte(optional(leftShift(amount)), 0n), shape)] as const;
    const opcode = opcodeOf(shape.bits === 32 ? 0 : 8) | shape.width;
    yield instruction('movi', opcode, operands, copy);
    yield instruction('mvni', opcode | U, operands, invert);
    yield instruction('orr', opcode | (1 << 12), operands, setBits);
    yield instruction('bic', opcode | (1 << 12) | U, operands, clearBits);
    if (shape.bits === 16) continue;
    yield instruction('movi', opcodeOf(12) | shape.width, [shape.Vd, everyLane(shiftingOnes, shape)], copy);
    yield instruction('mvni', opcodeOf(12) | shape.width | U, [shape.Vd, everyLane(shiftingOnes, shape)], invert);
  }
  for (const shape of BYTES) {
    const value = everyLane(shiftedByte(optional(leftShift(exactly(0))), 0n), shape);
    yield instruction('movi', opcodeOf(14) | shape.width, [shape.Vd, value], copy);
  }
  const byteMask = immediate(
    converted(EIGHT_BITS, 'a value whose bytes are each 0x00 or 0xff', compressBytes, expandToBytes),
  );
  for (const shape of [arrangement(64), arrangement(64, 2)]) {
    yield instruction('movi', opcodeOf(14) | U | (shape.scalar ? 0 : Q), [shape.Vd, everyLane(byteMask, shape)], copy);
  }
  for (const shape of FLOAT_VECTORS) {
    const value = everyLane(floatImmediate(EIGHT_BITS, shape.bits === 64 ? 64 : 32), shape);
    yield instruction('fmov', opcodeOf(15) | shape.width | (shape.bits === 64 ? U : 0), [shape.Vd, value], copy);
  }
}

export function* bitwiseForms(): Iterable<Form> {
  yield* logic();
  yield* countsAndReversals();
  yield* immediates();
}
