import type { Helper, Size, Value } from '../../micro-ops';
import type { Lifter, Lifters, X86Builder } from '../builder';
import { Flag } from '../context';
import type { DecodedMemory } from '../instruction';
import { FLAGS } from '../slots';

/** A bit offset in a register is signed, and reaches beyond the operand. */
function addressOfBit(b: X86Builder, operand: DecodedMemory): Value {
  if (b.operand(1).kind === 'immediate') return b.addressOf(operand);
  const offset = b.and(b.binary('shiftRightSigned', b.readSigned(1), 3n), BigInt(-operand.bits / 8));
  return b.inSegment(operand, b.zeroExtend(b.add(b.effectiveAddress(operand), offset), operand.addressBits));
}

function bitTest(change?: (b: X86Builder, value: Value, mask: Value) => Value): Lifter {
  return (b) => {
    const target = b.operand(0);
    const size = (target.bits / 8) as Size;
    const address = target.kind === 'memory' ? addressOfBit(b, target) : undefined;
    const value = address === undefined ? b.readLow(0) : b.load(address, size, change !== undefined);
    const index = b.and(b.readLow(1), BigInt(target.bits - 1));
    b.updateFlags(Flag.Carry, b.shiftRight(value, index));
    if (!change) return;
    const result = change(b, value, b.shiftLeft(1n, index));
    if (address === undefined) b.write(0, result);
    else b.store(address, size, result);
  };
}

function bitScan(find: (b: X86Builder, value: Value) => Value): Lifter {
  return (b) => {
    const value = b.read(1);
    b.writeRegisterIf(value, 0, find(b, value));
    b.set(FLAGS, b.select(value, 0n, Flag.Zero));
  };
}

function countZeros(count: (b: X86Builder, value: Value, bits: bigint) => Value): Lifter {
  return (b) => {
    const value = b.read(1);
    const result = count(b, value, BigInt(b.bits()));
    b.write(0, result);
    b.set(FLAGS, b.or(b.equal(value, 0n), b.select(result, 0n, Flag.Zero)));
  };
}

const CASTAGNOLI_POLYNOMIAL = 0x82f63b78;

const CRC32: Helper = {
  name: 'crc32',
  run([initial, data, bits]) {
    let crc = Number(BigInt.asIntN(32, initial));
    for (let done = 0n; done < bits; done += 8n) {
      crc ^= Number((data >> done) & 0xffn);
      for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? CASTAGNOLI_POLYNOMIAL : 0);
    }
    return [BigInt(crc >>> 0)];
  },
};

export const BITS: Lifters = {
  bt: bitTest(),
  bts: bitTest((b, value, mask) => b.or(value, mask)),
  btr: bitTest((b, value, mask) => b.and(value, b.not(mask))),
  btc: bitTest((b, value, mask) => b.xor(value, mask)),
  bsf: bitScan((b, value) => b.unary('trailingZeros', value)),
  bsr: bitScan((b, value) => b.xor(b.unary('leadingZeros', value), 63n)),
  // A processor without BMI1 runs this as `bsf`. Code built for one needs neither meaning, and other code needs this one.
  tzcnt: countZeros((b, value, bits) => b.select(value, b.unary('trailingZeros', value), bits)),
  lzcnt: countZeros((b, value, bits) => b.sub(b.unary('leadingZeros', value), 64n - bits)),
  popcnt(b) {
    const value = b.read(1);
    b.write(0, b.unary('countOnes', value));
    b.set(FLAGS, b.select(value, 0n, Flag.Zero));
  },
  bswap(b) {
    const swapped = b.unary('swapBytes', b.readLow(0));
    // The 16-bit form's result is undefined, and zero on every known processor.
    b.write(0, b.bits() === 64 ? swapped : b.bits() === 32 ? b.shiftRight(swapped, 32n) : 0n);
  },
  crc32: (b) => b.write(0, b.call(CRC32, [b.read(0), b.read(1), BigInt(b.bits(1))], 1)[0]),
};
