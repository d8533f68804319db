import type { Bits, Helper, Value } from '../../micro-ops';
import type { Lifters, X86Builder } from '../builder';
import { Flag } from '../context';
import { general, type GeneralOperand } from '../instruction';
import { FLAGS, RAX, RDX } from '../slots';

/** Where the upper half of a product or dividend, and a remainder, go. */
function upperRegister(bits: Bits): GeneralOperand {
  return bits === 8 ? { ...general(RAX, 8), high: true } : general(RDX, bits);
}

/** Takes factors extended to 64 bits, sets the flags, and gives the product's halves. */
function multiply(b: X86Builder, signed: boolean, left: Value, right: Value): { low: Value; high: Value } {
  const bits = b.bits();
  const low = b.binary('mul', left, right);
  const high =
    bits === 64 ? b.binary(signed ? 'mulHighSigned' : 'mulHighUnsigned', left, right) : b.shiftRight(low, BigInt(bits));
  let overflow = high;
  if (signed && bits === 64) overflow = b.notEqual(high, b.binary('shiftRightSigned', low, 63n));
  else if (signed) overflow = b.notEqual(low, b.signExtend(low, bits));
  b.set(FLAGS, b.select(overflow, Flag.Carry | Flag.Overflow, 0n));
  return { low, high };
}

function multiplyAccumulator(b: X86Builder, signed: boolean): void {
  const accumulator = general(RAX, b.bits());
  const [left, right] = [accumulator, 0].map((place) => (signed ? b.readSigned(place) : b.read(place)));
  const { low, high } = multiply(b, signed, left, right);
  b.write(accumulator, low);
  b.write(upperRegister(b.bits()), high);
}

const WIDE_SIGNED_DIVISION: Helper = {
  name: 'idiv128',
  run([high, low, divisorBits]) {
    const dividend = BigInt.asIntN(128, (high << 64n) | low);
    const divisor = BigInt.asIntN(64, divisorBits);
    if (divisor === 0n) return [0n, 0n, 1n];
    const quotient = dividend / divisor;
    const overflow = BigInt.asIntN(64, quotient) !== quotient;
    return [BigInt.asUintN(64, quotient), BigInt.asUintN(64, dividend % divisor), BigInt(overflow)];
  },
};

/**
 * Knuth's long division in 32-bit digits, for a quotient that fits in 64 bits. It is in micro-ops because C libraries
 * divide this way for each digit that they print or parse.
 */
function divideWide(b: X86Builder, high: Value, low: Value, divisor: Value): [quotient: Value, remainder: Value] {
  const shift = b.unary('leadingZeros', divisor);
  const scaled = b.shiftLeft(divisor, shift);
  const [top, bottom] = [b.shiftRight(scaled, 32n), b.zeroExtend(scaled, 32)];
  const append = (value: Value, digit: Value): Value => b.or(b.shiftLeft(value, 32n), digit);
  const step = (rest: Value, digit: Value): [Value, Value] => {
    // A guess from the divisor's top digit is at most 2 too large.
    const guess = b.binary('divUnsigned', rest, top);
    const needed = b.binary('mul', guess, bottom);
    const left = append(b.sub(rest, b.binary('mul', guess, top)), digit);
    const excess = b.add(b.binary('lessUnsigned', scaled, b.sub(needed, left)), 1n);
    const quotient = b.sub(guess, b.select(b.binary('lessUnsigned', left, needed), excess, 0n));
    return [quotient, b.sub(append(rest, digit), b.binary('mul', quotient, scaled))];
  };
  const upper = b.or(b.shiftLeft(high, shift), b.shiftRight(b.shiftRight(low, 1n), b.xor(shift, 63n)));
  const lower = b.shiftLeft(low, shift);
  const [first, rest] = step(upper, b.shiftRight(lower, 32n));
  const [second, remainder] = step(rest, b.zeroExtend(lower, 32));
  return [append(first, second), b.shiftRight(remainder, shift)];
}

const MOST_NEGATIVE = 1n << 63n;

function divide(b: X86Builder, signed: boolean): void {
  const bits = b.bits();
  const [lower, upper] = [general(RAX, bits), upperRegister(bits)];
  const [divisor, high] = [0, upper].map((place) => (signed ? b.readSigned(place) : b.read(place)));
  const low = b.read(lower);
  b.raiseIf(b.equal(divisor, 0n), 'divide');

  const dividend = bits === 64 ? low : b.or(b.shiftLeft(high, BigInt(bits)), low);
  const quotient = b.binary(signed ? 'divSigned' : 'divUnsigned', dividend, divisor);
  b.write(lower, quotient);
  b.write(upper, b.binary(signed ? 'remSigned' : 'remUnsigned', dividend, divisor));
  if (bits < 64) {
    b.raiseIf(b.notEqual(quotient, signed ? b.signExtend(quotient, bits) : b.zeroExtend(quotient, bits)), 'divide');
    return;
  }

  // Nearly every dividend fits in 64 bits.
  b.finishIf(
    signed
      ? b.and(b.equal(high, b.binary('shiftRightSigned', low, 63n)), b.notEqual(low, MOST_NEGATIVE))
      : b.equal(high, 0n),
  );
  const [wideQuotient, wideRemainder, overflow] = signed
    ? b.call(WIDE_SIGNED_DIVISION, [high, low, divisor], 3)
    : [...divideWide(b, high, low, divisor), b.equal(b.binary('lessUnsigned', high, divisor), 0n)];
  b.raiseIf(overflow, 'divide');
  b.write(lower, wideQuotient);
  b.write(upper, wideRemainder);
}

export const MULTIPLY_DIVIDE: Lifters = {
  mul: (b) => multiplyAccumulator(b, false),
  imul(b) {
    const count = b.instruction.operands.length;
    if (count === 1) multiplyAccumulator(b, true);
    else b.write(0, multiply(b, true, b.readSigned(count - 2), b.signExtend(b.readLow(count - 1), b.bits())).low);
  },
  div: (b) => divide(b, false),
  idiv: (b) => divide(b, true),
};
