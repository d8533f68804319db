import { NZCV_MASK, NZCV_SLOT, xSlot } from '../../cpu/arm64/slots';
import type { InstructionSet } from '../../cpu/instruction-set';
import type { Registers } from '../../cpu/registers';
import { readRflags, writeRflags } from '../../cpu/x86-64/context';
import { R11, RAX, RCX } from '../../cpu/x86-64/slots';
import type { Address, Architecture } from '../../support/architecture';
import type { Thread } from '../kernel-host';

/** What stands in for the PDP-10's flags and its ERJMP on one architecture. */
export interface ProcessorTraits {
  /** A DEBRK cannot be made without changing these registers, so the monitor saves them with the PC. */
  readonly savedWithPc: readonly number[];
  readFlags(registers: Registers): bigint;
  /** False if the flags ask for something that the processor model lacks. */
  writeFlags(registers: Registers, flags: bigint): boolean;
  /** How far from its own start this instruction points, if it is an ERJMP. */
  erjmpOffset(instruction: DataView): number | undefined;
}

export const TRAITS: Readonly<Record<Architecture, ProcessorTraits>> = {
  arm64: {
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
  },
  'x86-64': {
    savedWithPc: [RAX, RCX, R11],
    readFlags: readRflags,
    writeFlags: writeRflags,
    // nopl TARGET(%rip)
    erjmpOffset(instruction) {
      const matches = instruction.byteLength === 7 && instruction.getUint32(0) >>> 8 === 0x0f1f05;
      return matches ? 7 + instruction.getInt32(3, true) : undefined;
    },
  },
};

/** The bytes of one instruction: none, where memory ends before it does. */
export function instructionAt(instructionSet: InstructionSet, { process }: Thread, address: Address): DataView {
  const bytes = process.space.peek(address, instructionSet.maxInstructionLength);
  const lifted = instructionSet.lift(bytes, address);
  return new DataView(bytes.buffer, bytes.byteOffset, lifted === 'truncated' ? 0 : lifted.length);
}

export function skipInstruction(instructionSet: InstructionSet, thread: Thread): void {
  thread.registers.pc += instructionAt(instructionSet, thread, thread.registers.pc).byteLength;
}
