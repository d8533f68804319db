import type * as Iced from 'iced-x86';
import type { Address } from '../../support/architecture';
import { iced } from './iced';
import { general, type GeneralOperand, type Instruction, type InstructionOperand } from './instruction';
import { FS_BASE, GS_BASE, RAX, RDI, RSI, X87_COUNT, XMM_COUNT, st, xmm } from './slots';

export const MAX_INSTRUCTION_LENGTH = 15;

export type DecodeFailure = 'invalid' | 'too-long' | 'truncated';

/** Lends iced's instruction to `use`, and frees it afterwards: it lives in WebAssembly memory. */
export function withIcedInstruction<T>(
  bytes: Uint8Array,
  address: Address,
  use: (instruction: Iced.Instruction) => T,
): T | DecodeFailure {
  const { Decoder, DecoderError, DecoderOptions } = iced();
  // A view of a small array makes V8 move it off its heap, which costs as much as the decoding.
  const fetched = bytes.length > MAX_INSTRUCTION_LENGTH ? bytes.slice(0, MAX_INSTRUCTION_LENGTH) : bytes;
  const decoder = new Decoder(64, fetched, DecoderOptions.None);
  decoder.ip = BigInt(address);
  const instruction = decoder.decode();
  try {
    if (!instruction.isInvalid) return use(instruction);
    if (instruction.length === MAX_INSTRUCTION_LENGTH) return 'too-long';
    return decoder.lastError === DecoderError.NoMoreBytes ? 'truncated' : 'invalid';
  } finally {
    instruction.free();
    decoder.free();
  }
}

export function decode(bytes: Uint8Array, address: Address): Instruction | DecodeFailure {
  return withIcedInstruction(bytes, address, describe);
}

function describe(instruction: Iced.Instruction): Instruction {
  const { Code, Mnemonic } = iced();
  const operands: InstructionOperand[] = [];
  for (let index = 0, count = instruction.opCount; index < count; index++) operands.push(operandOf(instruction, index));
  return {
    mnemonic: Mnemonic[instruction.mnemonic].toLowerCase(),
    form: Code[instruction.code],
    length: instruction.length,
    operands,
    repeat: instruction.isStringInstruction ? repeatOf(instruction) : undefined,
    stackChange: instruction.stackPointerIncrement,
    privileged: instruction.isPrivileged,
  };
}

function repeatOf(instruction: Iced.Instruction): Instruction['repeat'] {
  return instruction.hasRepePrefix ? 'whileEqual' : instruction.hasRepnePrefix ? 'whileNotEqual' : 'once';
}

const OTHER: InstructionOperand = { kind: 'other', bits: 0 };

function operandOf(instruction: Iced.Instruction, index: number): InstructionOperand {
  const { OpKind } = iced();
  const kind = instruction.opKind(index);
  switch (kind) {
    case OpKind.Register:
      return registerOperand(instruction.opRegister(index)) ?? OTHER;
    case OpKind.Memory:
      return memoryOperand(instruction);
    case OpKind.NearBranch64:
      return { kind: 'immediate', value: instruction.nearBranchTarget, bits: 64 };
    case OpKind.MemorySegRSI:
    case OpKind.MemorySegESI:
      return stringOperand(instruction, RSI, kind === OpKind.MemorySegRSI, segmentOf(instruction));
    case OpKind.MemorySegRDI:
    case OpKind.MemorySegEDI:
      return stringOperand(instruction, RDI, kind === OpKind.MemorySegRDI, segmentOf(instruction));
    case OpKind.MemoryESRDI:
    case OpKind.MemoryESEDI:
      return stringOperand(instruction, RDI, kind === OpKind.MemoryESRDI);
    default:
      if (kind < OpKind.Immediate8 || kind > OpKind.Immediate32to64) return OTHER;
      return { kind: 'immediate', value: instruction.immediate(index), bits: 64 };
  }
}

function memoryOperand(instruction: Iced.Instruction): InstructionOperand {
  const base = generalRegister(instruction.memoryBase);
  const index = generalRegister(instruction.memoryIndex);
  const short = (base ?? index) ? (base ?? index)?.bits === 32 : instruction.memoryDisplSize === 4;
  return {
    kind: 'memory',
    bits: memoryBits(instruction),
    segment: segmentOf(instruction),
    base: base?.slot,
    index,
    scale: instruction.memoryIndexScale,
    displacement: instruction.memoryDisplacement,
    addressBits: short ? 32 : 64,
  };
}

function stringOperand(
  instruction: Iced.Instruction,
  base: number,
  long: boolean,
  segment?: number,
): InstructionOperand {
  const bits = memoryBits(instruction);
  return { kind: 'memory', bits, segment, base, scale: 1, displacement: 0n, addressBits: long ? 64 : 32 };
}

function memoryBits(instruction: Iced.Instruction): number {
  return 8 * iced().MemorySizeExt.size(instruction.memorySize);
}

function segmentOf(instruction: Iced.Instruction): number | undefined {
  const { Register } = iced();
  const segment = instruction.segmentPrefix;
  return segment === Register.FS ? FS_BASE : segment === Register.GS ? GS_BASE : undefined;
}

function generalRegister(register: Iced.Register): GeneralOperand | undefined {
  const operand = registerOperand(register);
  return operand?.kind === 'general' ? operand : undefined;
}

/** The selectors that Linux gives a 64-bit process. */
const SELECTORS = { es: 0n, cs: 0x33n, ss: 0x2bn, ds: 0n, fs: 0n, gs: 0n } as const;

let registerOperands: readonly (InstructionOperand | undefined)[] | undefined;

function registerOperand(register: Iced.Register): InstructionOperand | undefined {
  return (registerOperands ??= listRegisters())[register];
}

function listRegisters(): InstructionOperand[] {
  const { Register } = iced();
  const operands: InstructionOperand[] = [];
  for (let number = 0; number < 16; number++) {
    const slot = RAX + number;
    operands[Register.RAX + number] = general(slot, 64);
    operands[Register.EAX + number] = general(slot, 32);
    operands[Register.AX + number] = general(slot, 16);
    operands[number < 4 ? Register.AL + number : Register.SPL + number - 4] = general(slot, 8);
    if (number < 4) operands[Register.AH + number] = { ...general(slot, 8), high: true };
  }
  for (let number = 0; number < XMM_COUNT; number++) {
    operands[Register.XMM0 + number] = { kind: 'xmm', slot: xmm(number), bits: 128 };
  }
  for (let depth = 0; depth < X87_COUNT; depth++) {
    operands[Register.ST0 + depth] = { kind: 'x87', depth, bits: 80 };
    operands[Register.MM0 + depth] = { kind: 'mmx', slot: st(depth), bits: 64 };
  }
  Object.values(SELECTORS).forEach((selector, number) => {
    operands[Register.ES + number] = { kind: 'segment', selector, bits: 16 };
  });
  return operands;
}
