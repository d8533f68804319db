import { systemCode } from '../../cpu/arm64/system-registers';

const scratch = new DataView(new ArrayBuffer(8));

/** The bits, as a double, of a decimal number, or of a hexadecimal bit pattern of the given precision. */
export function parseFloatConstant(text: string, bits: 32 | 64): bigint | undefined {
  const number = text.replace(/^#\s*/, '');
  if (/^0x[\da-f]+$/.test(number.toLowerCase()) && number[1] === 'x') {
    const pattern = BigInt(number);
    if (pattern >> BigInt(bits) !== 0n) return undefined;
    if (bits === 64) return BigInt.asIntN(64, pattern);
    scratch.setUint32(0, Number(pattern));
    scratch.setFloat64(0, scratch.getFloat32(0));
  } else if (/^[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?$/i.test(number)) {
    scratch.setFloat64(0, Number(number));
  } else {
    return undefined;
  }
  return scratch.getBigInt64(0);
}

/** A system register that is written by number, such as `s3_3_c13_c0_2`. */
export function parseSystemRegister(name: string): number | undefined {
  const match = /^s([23])_([0-7])_c(1[0-5]|\d)_c(1[0-5]|\d)_([0-7])$/.exec(name);
  if (!match) return undefined;
  const [op0, op1, crn, crm, op2] = match.slice(1).map(Number);
  return systemCode(op0, op1, crn, crm, op2);
}
