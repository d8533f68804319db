import { NZCV_MASK, NZCV_SLOT, xSlot } from '../../cpu/arm64/slots';
import type { Tops20Port } from '../../kernels/tops20/processor';

export const arm64Tops20: Tops20Port = {
  savedWithPc: [xSlot(8)],
  readFlags: (registers) => registers.get(NZCV_SLOT),
  writeFlags(registers, flags) {
    registers.set(NZCV_SLOT, flags & NZCV_MASK);
    return true;
  },
  // cbnz xzr, TARGET: like the original, a jump that the processor never takes.
  erjmpOffset(instruction) {
    const word = instruction.byteLength === 4 ? instruction.getUint32(0, true) : 0;
    return (word & 0xff00001f) >>> 0 === 0xb500001f ? ((word << 8) >> 13) * 4 : undefined;
  },
};
