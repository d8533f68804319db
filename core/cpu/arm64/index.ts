import type { Address } from '../../support/architecture';
import { InstructionBuilder } from '../instruction-builder';
import type { InstructionSet } from '../instruction-set';
import type { LiftedInstruction } from '../micro-ops';
import { Registers } from '../registers';
import { decode, mnemonicOf } from './decoder';
import { loadDisassembler } from './disassembler';
import { isInExtension } from './extensions';
import { dwarfRegister, NAMED_REGISTERS } from './named-registers';
import {
  COUNTER_SLOT,
  FRAME_POINTER_SLOT,
  LINK_SLOT,
  NZCV_SLOT,
  SLOT_COUNT,
  SP_SLOT,
  TPIDR_SLOT,
  xSlot,
} from './slots';

const INSTRUCTION_LENGTH = 4;

function wordOf(bytes: Uint8Array): number {
  return bytes[0] | (bytes[1] << 8) | (bytes[2] << 16) | (bytes[3] << 24);
}

function lift(bytes: Uint8Array, address: Address): LiftedInstruction | 'truncated' {
  const b = new InstructionBuilder(address, INSTRUCTION_LENGTH);
  if (address % INSTRUCTION_LENGTH !== 0) {
    b.raiseIf(1n, 'alignment', b.value(BigInt(address)));
    return b.build();
  }
  if (bytes.length < INSTRUCTION_LENGTH) return 'truncated';
  const word = wordOf(bytes);
  const form = decode(word);
  if (form?.lift) form.lift(b, word);
  else b.raise(isInExtension(word) ? 'unimplemented' : 'undefined');
  return b.build();
}

/** The exclusives, the acquire and release forms and CAS share one pattern, and the other LSE forms another. */
function isAtomic(bytes: Uint8Array): boolean {
  const word = bytes.length < INSTRUCTION_LENGTH ? 0 : wordOf(bytes);
  return (word & 0x3f000000) === 0x08000000 || (word & 0x3f200c00) === 0x38200000;
}

/** LDXR, LDAXR, LDXP and LDAXP, of every size. CASP shares the pattern, and a stop too many does no harm. */
function afterExclusiveLoads(code: Uint8Array): number[] {
  const offsets: number[] = [];
  for (let at = 0; at + INSTRUCTION_LENGTH <= code.length; at += INSTRUCTION_LENGTH) {
    if ((code[at + 3] & 0x3f) === 0x08 && (code[at + 2] & 0xc0) === 0x40) offsets.push(at + INSTRUCTION_LENGTH);
  }
  return offsets;
}

export const arm64: InstructionSet = {
  architecture: 'arm64',
  title: 'ARM64',
  slotCount: SLOT_COUNT,
  flagsSlot: NZCV_SLOT,
  clockSlot: COUNTER_SLOT,
  atomicity: { isAtomic, block: 16 },
  ignoresTopByte: true,
  minInstructionLength: INSTRUCTION_LENGTH,
  maxInstructionLength: INSTRUCTION_LENGTH,
  callLengths: [INSTRUCTION_LENGTH],
  convention: {
    stackPointer: SP_SLOT,
    framePointer: FRAME_POINTER_SLOT,
    linkRegister: LINK_SLOT,
    arguments: [0, 1, 2, 3, 4, 5, 6, 7].map(xSlot),
    result: xSlot(0),
    calleeSaved: [19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 72, 73, 74, 75, 76, 77, 78, 79],
    hasExtendedFloat: false,
    hasSignedChar: false,
    threadPointer: TPIDR_SLOT,
    threadLocals: { side: 'above', controlBlockSize: 16 },
    redZone: 0,
    systemCall: {
      number: xSlot(8),
      arguments: [0, 1, 2, 3, 4, 5].map(xSlot),
      result: xSlot(0),
      instructionLength: INSTRUCTION_LENGTH,
    },
  },
  registers: NAMED_REGISTERS,
  dwarfRegister,
  createRegisters: () => new Registers(SLOT_COUNT),
  lift,
  mnemonic: (bytes) => (bytes.length < INSTRUCTION_LENGTH ? undefined : mnemonicOf(wordOf(bytes))),
  afterExclusiveLoads,
  mayBranchTo: (code, at, target) => at + ((code.getInt32(at, true) << 6) >> 4) === target,
  loadDisassembler,
};
