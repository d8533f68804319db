import type { InstructionSet } from '../instruction-set';
import { Registers } from '../registers';
import { ATOMICITY } from './atomicity';
import { resetFloatState } from './context';
import { decode, MAX_INSTRUCTION_LENGTH } from './decode';
import { disassemble } from './disassembler';
import { lift } from './lift';
import { dwarfRegister, NAMED_REGISTERS } from './named-registers';
import { FLAGS, FS_BASE, R10, R8, R9, RAX, RBP, RCX, RDI, RDX, RSI, RSP, SLOT_COUNT, TIME_STAMP } from './slots';

export const x86_64: InstructionSet = {
  architecture: 'x86-64',
  title: 'x86-64',
  slotCount: SLOT_COUNT,
  flagsSlot: FLAGS,
  minInstructionLength: 1,
  clockSlot: TIME_STAMP,
  atomicity: ATOMICITY,
  maxInstructionLength: MAX_INSTRUCTION_LENGTH,
  callLengths: [5, 2, 3, 6, 7, 4, 8],
  convention: {
    stackPointer: RSP,
    framePointer: RBP,
    arguments: [RDI, RSI, RDX, RCX, R8, R9],
    result: RAX,
    calleeSaved: [3, 6, 12, 13, 14, 15],
    hasExtendedFloat: true,
    hasSignedChar: true,
    threadPointer: FS_BASE,
    threadLocals: { side: 'below' },
    redZone: 128,
    systemCall: { number: RAX, arguments: [RDI, RSI, RDX, R10, R8, R9], result: RAX, instructionLength: 2 },
  },
  registers: NAMED_REGISTERS,
  dwarfRegister,
  createRegisters() {
    const registers = new Registers(SLOT_COUNT);
    resetFloatState(registers);
    return registers;
  },
  lift,
  mnemonic(bytes) {
    const instruction = decode(bytes, 0);
    return typeof instruction === 'string' ? undefined : instruction.mnemonic.replaceAll('_', '.');
  },
  mayBranchTo: (code, at, target) =>
    at + 4 + code.getInt32(at, true) === target || at + 1 + code.getInt8(at) === target,
  loadDisassembler: () => Promise.resolve(disassemble),
};
