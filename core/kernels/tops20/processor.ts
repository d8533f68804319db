import type { InstructionSet } from '../../cpu/instruction-set';
import type { Registers } from '../../cpu/registers';
import type { Address } from '../../support/architecture';
import type { Thread } from '../kernel-host';

/** What stands in for the PDP-10's flags and its ERJMP on one architecture. */
export interface Tops20Port {
  /** A DEBRK cannot be made without changing these registers, so the monitor saves them with the PC. */
  readonly savedWithPc: readonly number[];
  readFlags(registers: Registers): bigint;
  /** False if the flags ask for something that the processor model lacks. */
  writeFlags(registers: Registers, flags: bigint): boolean;
  /** How far from its own start this instruction points, if it is an ERJMP. */
  erjmpOffset(instruction: DataView): number | undefined;
}

/** The bytes of one instruction: none, where memory ends before it does. */
export function instructionAt(instructionSet: InstructionSet, { process }: Thread, address: Address): DataView {
  const bytes = process.space.peek(address, instructionSet.maxInstructionLength);
  const lifted = instructionSet.lift(bytes, address);
  return new DataView(bytes.buffer, bytes.byteOffset, lifted === 'truncated' ? 0 : lifted.length);
}

export function skipInstruction(instructionSet: InstructionSet, thread: Thread): void {
  thread.registers.pc += instructionAt(instructionSet, thread, thread.registers.pc).byteLength;
}
