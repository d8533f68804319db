import type * as Iced from 'iced-x86';
import type { Address } from '../../support/architecture';
import { iced } from './iced';
import { general, type GeneralOperand, type Instruction, type InstructionOperand } from './instruction';
import { FS_BASE, GS_BASE, RAX, RDI, RSI, X87_COUNT, XMM_COUNT, st, xmm } from './slots';

export const MAX_INSTRUCTION_LENGTH = 15;

export type DecodeFailure = 'invalid' | 'too-long' | 'truncated';

/** It lives in WebAssembly memory, so one is used for all. */
let decoded: Iced.Instruction | undefined;

/** Lends iced's instruction to `use`, which must not keep it. */
export function withIcedInstruction<T>(
  bytes: Uint8Array,
  address: Address,
  use: (instruction: Iced.Instruction, form: Form) => T,
): T | DecodeFailure {
  const library = iced();
  // A view of a small array makes V8 move it off its heap, which costs as much as the decoding.
  const fetched = bytes.length > MAX_INSTRUCTION_LENGTH ? bytes.slice(0, MAX_INSTRUCTION_LENGTH) : bytes;
  const decoder = new library.Decoder(64, fetched, library.DecoderOptions.None);
  try {
    decoder.ip = BigInt(address);
    decoder.decodeOut((decoded ??= new library.Instruction()));
    const form = formOf(decoded);
    if (form.isValid) return use(decoded, form);
    if (decoded.length === MAX_INSTRUCTION_LENGTH) return 'too-long';
    return decoder.lastError === library.DecoderError.NoMoreBytes ? 'truncated' : 'invalid';
  } finally {
    decoder.free();
  }
}

export function decode(bytes: Uint8Array, address: Address): Instruction | DecodeFailure {
  return withIcedInstruction(bytes, address, describe);
}

/** What all the instructions of one form share. Each question to iced is a call into WebAssembly, so these are kept. */
interface Form {
  readonly name: string;
  readonly mnemonic: string;
  readonly operandCount: number;
  readonly isValid: boolean;
  readonly isString: boolean;
  readonly usesStack: boolean;
  readonly privileged: boolean;
}

const forms = new Map<Iced.Code, Form>();

function formOf(instruction: Iced.Instruction): Form {
  const { code } = instruction;
  let form = forms.get(code);
  if (!form) {
    form = {
      name: iced().Code[code],
      mnemonic: iced().Mnemonic[instruction.mnemonic].toLowerCase(),
      operandCount: instruction.opCount,
      isValid: !instruction.isInvalid,
      isString: instruction.isStringInstruction,
      usesStack: instruction.isStackInstruction,
      privileged: instruction.isPrivileged,
    };
    forms.set(code, form);
  }
  return form;
}

function describe(instruction: Iced.Instruction, form: Form): Instruction {
  const operands: InstructionOperand[] = [];
  for (let index = 0; index < form.operandCount; index++) operands.push(operandOf(instruction, index));
  return {
    mnemonic: form.mnemonic,
    form: form.name,
    length: instruction.length,
    operands,
    repeat: form.isString ? repeatOf(instruction) : undefined,
    stackChange: form.usesStack ? instruction.stackPointerIncrement : 0,
    privileged: form.privileged,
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
    scale: index ? instruction.memoryIndexScale : 1,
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
