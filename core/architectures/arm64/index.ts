import { arm64Target } from '../../assembler/arm64';
import { arm64 } from '../../cpu/arm64';
import { xSlot } from '../../cpu/arm64/slots';
import type { ArchitectureDescriptor } from '../descriptor';
import { arm64Ftl } from './ftl';
import { arm64Linux } from './linux';
import { arm64Operand } from './memory-operand';
import { arm64Tops20 } from './tops20';

export const ARM64: ArchitectureDescriptor = {
  aliases: ['aarch64'],
  instructionSet: arm64,
  elf: { instructionSet: arm64, number: 183, stubHeaderSize: 32, stubRelocations: [1026, 1032] },
  assembler: arm64Target,
  kernels: {
    linux: arm64Linux,
    redox: { scratchSlots: [xSlot(0), xSlot(1)], savedFlags: () => 0n },
    zircon: {
      generalRegisters: [...Array.from({ length: 31 }, (_, index) => `x${index}`), 'sp', 'pc', 'cpsr', 'tpidr'],
    },
    ftl: arm64Ftl,
    tops20: arm64Tops20,
  },
  threadVectorOffsets: { glibc: 0n, musl: -8n },
  hasSynchronousUnwindRules: true,
  memoryOperand: arm64Operand,
};
