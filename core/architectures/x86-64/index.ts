import { x86_64Target } from '../../assembler/x86-64';
import { x86_64 } from '../../cpu/x86-64';
import { readRflags } from '../../cpu/x86-64/context';
import { RAX, RDX } from '../../cpu/x86-64/slots';
import type { ArchitectureDescriptor } from '../descriptor';
import { x86_64Ftl } from './ftl';
import { x86_64Linux } from './linux';
import { x86_64Operand } from './memory-operand';
import { x86_64Tops20 } from './tops20';

export const X86_64: ArchitectureDescriptor = {
  aliases: ['x86_64', 'amd64'],
  instructionSet: x86_64,
  elf: { instructionSet: x86_64, number: 62, stubHeaderSize: 16, stubRelocations: [7, 37] },
  assembler: x86_64Target,
  kernels: {
    linux: x86_64Linux,
    redox: { scratchSlots: [RAX, RDX], savedFlags: readRflags },
    zircon: {
      generalRegisters: 'rax rbx rcx rdx rsi rdi rbp rsp r8 r9 r10 r11 r12 r13 r14 r15 pc eflags fs_base gs_base'.split(
        ' ',
      ),
      // The arithmetic flags and the direction flag.
      writableBits: { eflags: 0xcd5n },
    },
    ftl: x86_64Ftl,
    tops20: x86_64Tops20,
  },
  threadVectorOffsets: { glibc: 8n, musl: 8n },
  hasSynchronousUnwindRules: false,
  memoryOperand: x86_64Operand,
};
