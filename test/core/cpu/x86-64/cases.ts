/* Random encodings of each instruction form, with states to run them in. iced's tables say what the forms are. */
import * as iced from 'iced-x86';
import { CODE, DATA_END, Offset, SEGMENT_BASES, STATE_SIZE, WINDOW, WINDOW_SIZE, writeField } from './state';
import { Random, randomFloat, randomInteger } from '../../../support/random-operands';

const { Code, Register, OpKind } = iced;

export interface Case {
  readonly form: string;
  readonly mnemonic: string;
  readonly length: number;
  readonly state: Buffer;
  /** Where in the state the last memory operand is. */
  readonly operandOffset: number;
  /** iced's `RflagsBits`. */
  readonly undefinedFlags: number;
}

function using<T extends { free(): void }, R>(object: T, use: (object: T) => R): R {
  try {
    return use(object);
  } finally {
    object.free();
  }
}

function decode(bytes: Uint8Array, options = iced.DecoderOptions.None): iced.Instruction {
  return using(new iced.Decoder(64, bytes, options), (decoder) => {
    decoder.ip = BigInt(CODE);
    return decoder.decode();
  });
}

/** The forms without a VEX, EVEX or XOP prefix that a decoder can give in 64-bit mode. */
export function legacyForms(): string[] {
  return Object.keys(Code).filter(
    (form) =>
      Number.isNaN(Number(form)) &&
      using(
        iced.CodeExt.opCode(Code[form]),
        (info) =>
          info.isInstruction &&
          info.mode64 &&
          info.intelDecoder64 &&
          !info.fwait &&
          !info.decoderOption &&
          info.encoding === iced.EncodingKind.Legacy,
      ),
  );
}

const ESCAPES = [[], [0x0f], [0x0f, 0x38], [0x0f, 0x3a]];
const MANDATORY_PREFIXES = [[], [], [0x66], [0xf3], [0xf2]];

function guessEncoding(random: Random, info: iced.OpCodeInfo): number[] {
  const bytes = [0x2e, 0x64, 0x65, 0x66, 0x67, 0xf0, 0xf2, 0xf3].filter(() => random.oneIn(10));
  if (info.canUseRepPrefix && random.oneIn(2)) bytes.push(info.canUseRepnePrefix && random.oneIn(2) ? 0xf2 : 0xf3);
  if (info.addressSize === 32) bytes.push(0x67);
  if (info.operandSize === 16) bytes.push(0x66);
  bytes.push(...MANDATORY_PREFIXES[info.mandatoryPrefix]);
  if (random.oneIn(2)) bytes.push(0x40 + random.below(16));
  bytes.push(...ESCAPES[info.table]);
  if (info.opCodeLength === 2) bytes.push(info.opCode >> 8);
  // Some forms have a register's number in the opcode.
  bytes.push((info.opCode & 0xff) | (random.oneIn(4) ? 0 : random.below(8)));
  if (info.isGroup) bytes.push((random.below(256) & 0xc7) | (info.groupIndex << 3) | (random.oneIn(4) ? 0xc0 : 0));
  else if (random.oneIn(4)) bytes.push(0xc0 | random.below(64));
  while (bytes.length < 16)
    bytes.push(random.oneIn(3) ? random.pick([0, 1, 0xff, random.below(34)]) : random.below(256));
  return bytes;
}

/** An encoding on which Intel and AMD agree. Undefined if there seems to be none. */
export function encodingOf(random: Random, form: string): Buffer | undefined {
  return using(iced.CodeExt.opCode(Code[form]), (info) => {
    for (let attempt = 0; attempt < 5000; attempt++) {
      const bytes = Buffer.from(guessEncoding(random, info));
      const fits = (options: number) => using(decode(bytes, options), (instruction) => instruction.code === Code[form]);
      if (fits(iced.DecoderOptions.None) && fits(iced.DecoderOptions.AMD)) return bytes;
    }
    return undefined;
  });
}

/** Fills a range with lanes of the type that the instruction works on, many of them alike. */
function laneFiller(random: Random, form: string): (state: Buffer, offset: number, size: number) => void {
  const memorySize = using(iced.CodeExt.opCode(Code[form]), (info) => info.memorySize);
  const type = iced.MemorySize[iced.MemorySizeExt.elementType(memorySize)];
  const known = /^(Float|U?Int)(8|16|32|64|80)$/.exec(type);
  const bits = known ? Number(known[2]) : random.pick([8, 16, 32, 64]);
  const fresh = () => (known?.[1] === 'Float' ? randomFloat : randomInteger)(random, bits);
  const pool = Array.from({ length: random.pick([2, 5, 16, 16]) }, () => {
    const lane = Buffer.alloc(bits / 8);
    writeField(lane, 0, lane.length, fresh());
    return lane;
  });
  return (state, offset, size) => {
    for (let done = 0; done + bits / 8 <= size; done += bits / 8) state.set(random.pick(pool), offset + done);
  };
}

function randomMxcsr(random: Random): number {
  const masks = random.oneIn(5) ? random.below(64) : 63;
  return (random.oneIn(2) ? 0 : random.below(0x10000) & (random.oneIn(4) ? 0xe07f : 0xe040)) | (masks << 7);
}

function fillX87(random: Random, state: Buffer, mmx: boolean, fill: ReturnType<typeof laneFiller>): void {
  const masks = random.oneIn(5) ? random.below(64) : 63;
  const exceptions = random.oneIn(4) ? random.below(64) & (random.oneIn(4) ? 63 : masks) : 0;
  const top = random.below(8);
  const modes = random.oneIn(2) ? 0x300 : (random.below(4) << 10) | (random.pick([0, 2, 3]) << 8);
  state.writeUInt16LE(0x40 | masks | modes, Offset.x87Control);
  state.writeUInt16LE(
    exceptions | (exceptions & ~masks ? 0x8080 : 0) | (random.below(0x10000) & 0x4700) | (top << 11),
    Offset.x87Status,
  );
  state[Offset.x87Tags] = random.oneIn(8) ? random.below(256) : 0xff ^ (1 << ((top + 7) % 8));
  let value = 0n;
  for (let depth = 0; depth < 8; depth++) {
    value = depth && random.oneIn(10) ? value ^ (random.bits(1) << 79n) : randomFloat(random, 80);
    writeField(state, Offset.st + 16 * depth, 10, value);
    if (mmx) fill(state, Offset.st + 16 * depth, 8);
  }
}

function offsetOf(register: iced.Register): number {
  return Offset.general + 8 * (iced.RegisterExt.fullRegister(register) - Register.RAX);
}

function valueOf(state: Buffer, register: iced.Register): bigint {
  if (!iced.RegisterExt.isGPR(register)) return 0n;
  return BigInt.asUintN(8 * iced.RegisterExt.size(register), state.readBigUInt64LE(offsetOf(register)));
}

interface Access {
  base: iced.Register;
  index: iced.Register;
  scale: bigint;
  displacement: bigint;
  segmentBase: bigint;
  addressBits: number;
  size: number;
}

function accessesOf(instruction: iced.Instruction): Access[] {
  const used = using(new iced.InstructionInfoFactory(), (factory) =>
    using(factory.info(instruction), (info) => info.usedMemory()),
  );
  return used.map((memory: iced.UsedMemory) =>
    using(memory, () => ({
      base: memory.base,
      index: memory.index,
      scale: BigInt(memory.scale),
      displacement: memory.displacement,
      segmentBase: SEGMENT_BASES[Register[memory.segment].toLowerCase()] ?? 0n,
      addressBits: memory.addressSize === iced.CodeSize.Code32 ? 32 : 64,
      size: iced.MemorySizeExt.size(memory.memorySize) || iced.MemorySizeExt.size(instruction.memorySize),
    })),
  );
}

function addressOf(state: Buffer, access: Access): bigint {
  const sum = valueOf(state, access.base) + valueOf(state, access.index) * access.scale + access.displacement;
  return BigInt.asUintN(64, BigInt.asUintN(access.addressBits, sum) + access.segmentBase);
}

function randomTarget(random: Random, size: number, mayFault: boolean): bigint {
  // An access that runs into unmapped memory must fault with no effect.
  if (mayFault && random.oneIn(25)) return BigInt(DATA_END - random.below(size + 1));
  return BigInt(WINDOW + 64 + 16 * random.below(3) + (random.oneIn(6) ? random.below(16) : 0));
}

/** Changes a base register or the displacement, so that the access goes to the window. */
function aim(random: Random, state: Buffer, access: Access, mayFault: boolean): void {
  const target = randomTarget(random, access.size, mayFault);
  if (access.base !== Register.None) {
    const offset = offsetOf(access.base);
    const change = BigInt.asUintN(access.addressBits, target - addressOf(state, access));
    writeField(state, offset, 8, state.readBigUInt64LE(offset) + change);
    return;
  }
  if (access.index !== Register.None) writeField(state, offsetOf(access.index), 8, BigInt(random.below(2000) - 1000));
  using(new iced.Decoder(64, state.subarray(0, 16), iced.DecoderOptions.None), (decoder) => {
    const offsets = using(decoder.decode(), (instruction) => decoder.getConstantOffsets(instruction));
    const [offset, size] = using(offsets, () => [offsets.displacementOffset, offsets.displacementSize]);
    const old = size === 8 ? state.readBigUInt64LE(offset) : BigInt(state.readUInt32LE(offset));
    writeField(state, offset, size, old + target - addressOf(state, access));
  });
}

/** Makes the operands of the instructions that would otherwise nearly always fault, or take one path. */
function favour(random: Random, state: Buffer, instruction: iced.Instruction, mnemonic: string): void {
  const set = (register: iced.Register, value: bigint | number) =>
    writeField(state, offsetOf(register), 8, BigInt(value));
  if (/^bt[src]?$/.test(mnemonic) && instruction.op0Kind === OpKind.Memory && instruction.op1Kind === OpKind.Register) {
    set(instruction.op1Register, random.below(800) - 400);
  }
  if (/^i?div$/.test(mnemonic) && random.oneIn(2)) set(Register.RDX, random.pick([0, 0, -1]));
  if (/^(loop|j.cxz)/.test(mnemonic) || instruction.isStringInstruction)
    set(Register.RCX, random.pick([0n, 1n, 2n, 9n, (1n << 32n) + 1n]));
  if (/^pcmpe?str/.test(mnemonic) && !random.oneIn(4)) {
    for (const register of [Register.RAX, Register.RDX]) set(register, random.below(30) - 10);
  }
  // Sigstep faults at a non-canonical target, and a processor at the branch.
  if (/^(jmp|call)$/.test(mnemonic) && instruction.op0Kind === OpKind.Register)
    set(instruction.op0Register, random.bits(46));
  if (mnemonic === 'enter') state[instruction.length - 1] = 0;
  if (mnemonic === 'enter') state.writeUInt16LE(random.below(48), instruction.length - 3);
}

/** The same, for the operand in memory at `offset`. */
function favourMemory(random: Random, state: Buffer, mnemonic: string, offset: number): void {
  const copy = (from: number, to: number, size: number) => state.copy(state, to, from, from + size);
  const mxcsr = () => BigInt(randomMxcsr(random) + (random.oneIn(8) ? 1 << 20 : 0));
  if (/^(jmp|call|ret)$/.test(mnemonic)) writeField(state, offset, 8, random.bits(46));
  if (mnemonic.startsWith('popf')) writeField(state, offset, 8, random.bits(64) & ~0x40100n);
  if (mnemonic === 'ldmxcsr') writeField(state, offset, 4, mxcsr());
  if (mnemonic.startsWith('fxrstor')) writeField(state, offset + 24, 4, mxcsr());
  if (mnemonic === 'fbld') writeField(state, offset, 9, BigInt(`0x${random.bits(1 + random.below(59))}`));
  if (mnemonic.startsWith('cmpxchg') && random.oneIn(2)) {
    copy(Offset.general, offset, 8);
    if (mnemonic !== 'cmpxchg') copy(Offset.general + 16, offset + (mnemonic === 'cmpxchg8b' ? 4 : 8), 8);
  }
}

/** Whether processors differ on this case, or Sigstep is documented to. */
function isUnspecified(state: Buffer, instruction: iced.Instruction, mnemonic: string): boolean {
  const bytes = state.subarray(0, instruction.length);
  if (mnemonic === 'pause') return bytes.some((byte) => (byte & 0xf1) === 0x41);
  if (mnemonic.startsWith('bt') && instruction.op1Kind === OpKind.Register) {
    // An address as a bit offset leads out of the canonical range.
    const addressing = [instruction.memoryBase, instruction.memoryIndex].map(offsetOf);
    return addressing.includes(offsetOf(instruction.op1Register));
  }
  if (mnemonic.startsWith('loop')) return instruction.hasRepePrefix || instruction.hasRepnePrefix;
  if (instruction.op0Kind === OpKind.NearBranch64) return instruction.nearBranchTarget >= 2n ** 47n;
  if (/^sh[lr]d$/.test(mnemonic) && /_rm16/.test(Code[instruction.code])) {
    const count = instruction.op2Kind === OpKind.Register ? state[offsetOf(Register.RCX)] : instruction.immediate8;
    return count % 32 > 16;
  }
  const exponent = (state.readUInt16LE(Offset.st + 8) & 0x7fff) - 0x3fff;
  if (mnemonic === 'f2xm1')
    return exponent >= 0 && exponent < 0x4000 && state.readBigUInt64LE(Offset.st) << BigInt(exponent) !== 1n << 63n;
  if (mnemonic === 'fyl2xp1') return exponent > -3;
  // Whether an instruction that faults has entered MMX mode.
  return /^cvt.*pi/.test(mnemonic) && (state.readUInt16LE(Offset.mxcsr) & 0x1f80) !== 0x1f80;
}

/** How much of these forms' operands is touched, or done before a fault, differs between processors. */
const OWN_FAULT_RULES = /^(F|Maskmov|Movsxd_r16)/;

function tryCase(random: Random, form: string): Case | undefined {
  const state = Buffer.alloc(STATE_SIZE);
  encodingOf(random, form)!.copy(state);
  const fill = laneFiller(random, form);
  for (let index = 0; index < 16; index++)
    state.writeBigUInt64LE(randomInteger(random, 64), Offset.general + 8 * index);
  state.writeBigUInt64LE(BigInt(CODE), Offset.rip);
  state.writeUInt32LE(0x202 | (random.below(0x1000) & 0xcd5), Offset.rflags);
  state.writeUInt32LE(randomMxcsr(random), Offset.mxcsr);
  fillX87(random, state, /_mm/.test(form), fill);
  fill(state, Offset.xmm, 256);
  for (let offset = 0; offset < WINDOW_SIZE; offset += 4)
    state.writeUInt32LE(random.below(2 ** 32), Offset.memory + offset);

  const inspect = <R>(use: (instruction: iced.Instruction) => R) => using(decode(state.subarray(0, 16)), use);
  const mnemonic = iced.Mnemonic[inspect((instruction) => instruction.mnemonic)].toLowerCase();
  inspect((instruction) => favour(random, state, instruction, mnemonic));
  for (const access of inspect(accessesOf)) aim(random, state, access, !OWN_FAULT_RULES.test(form));
  if (inspect((instruction) => isUnspecified(state, instruction, mnemonic))) return undefined;

  // A kernel cannot always return to a stack pointer that is not canonical.
  const stackPointer = offsetOf(Register.RSP);
  state.writeBigInt64LE(BigInt.asIntN(48, state.readBigUInt64LE(stackPointer)), stackPointer);

  let operandOffset = 0;
  for (const access of inspect(accessesOf)) {
    const address = addressOf(state, access);
    if (address < WINDOW + 64 || address > DATA_END) return undefined;
    const offset = Offset.memory + Number(address) - WINDOW;
    // The return address would spoil the target.
    if (mnemonic === 'call' && Math.abs(offset - operandOffset) < 16) return undefined;
    operandOffset = offset;
    fill(state, operandOffset, Math.min(16, STATE_SIZE - operandOffset));
    favourMemory(random, state, mnemonic, operandOffset);
  }
  return inspect(({ length, rflagsUndefined }) => {
    state.fill(0xcc, length, 16);
    return { form, mnemonic, length, state, operandOffset, undefinedFlags: rflagsUndefined };
  });
}

export function casesOf(form: string, count: number, seed: string): Case[] {
  const random = new Random(`${seed} ${form}`);
  const cases: Case[] = [];
  for (let attempt = 0; cases.length < count; attempt++) {
    if (attempt > 100 * count) throw new Error(`Cannot aim ${form} at the data page`);
    const made = tryCase(random, form);
    if (made) cases.push(made);
  }
  return cases;
}
