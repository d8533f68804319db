import { readRflags, writeRflags } from '../../cpu/x86-64/context';
import { R11, RAX, RCX } from '../../cpu/x86-64/slots';
import type { Tops20Port } from '../../kernels/tops20/processor';

export const x86_64Tops20: Tops20Port = {
  savedWithPc: [RAX, RCX, R11],
  readFlags: readRflags,
  writeFlags: writeRflags,
  // nopl TARGET(%rip)
  erjmpOffset(instruction) {
    const matches = instruction.byteLength === 7 && instruction.getUint32(0) >>> 8 === 0x0f1f05;
    return matches ? 7 + instruction.getInt32(3, true) : undefined;
  },
};
