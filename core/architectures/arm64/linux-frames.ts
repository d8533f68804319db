import * as slot from '../../cpu/arm64/slots';
import type { Trap } from '../../cpu/processor';
import { type Registers, PC_SLOT } from '../../cpu/registers';
import { type AddressSpace, Protection } from '../../memory/address-space';
import { toAddress } from '../../support/architecture';
import { Signal } from '../../kernels/common/posix-signals';
import { BUS, ILL, SEGV, TRAP } from '../../kernels/linux/abi/constants';
import { SIGINFO_SIZE, encodeInfo, signalInfo } from '../../kernels/linux/abi/signal-info';
import { Struct } from '../../kernels/linux/abi/struct';
import { type FrameFormat, STACK_T_SIZE } from '../../kernels/linux/abi/frame-format';

/** `struct rt_sigframe` is a `siginfo` and a `ucontext`. These offsets are in the `ucontext`. */
const Offset = { Stack: 16, Mask: 40, FaultAddress: 176, Registers: 184, Pstate: 448, Records: 464 } as const;
const RECORDS_SIZE = 4096;
const UCONTEXT_SIZE = Offset.Records + RECORDS_SIZE;
const FRAME_SIZE = SIGINFO_SIZE + UCONTEXT_SIZE;
const SAVED_SLOTS = [...Array.from({ length: 31 }, (_, number) => slot.xSlot(number)), slot.SP_SLOT, PC_SLOT];
/** The mode and the interrupt masks, which user code may not set. */
const PRIVILEGED_PSTATE = 0x3dfn;

/* The tagged records that follow the general registers. */
const FPSIMD = { magic: 0x46508001, size: 528 } as const;
const ESR = { magic: 0x45535201, size: 16 } as const;
const TERMINATOR_SIZE = 16;
const VECTOR_SLOTS = 64;

const ExceptionClass = { InstructionAbort: 0x20, PcAlignment: 0x22, DataAbort: 0x24, SpAlignment: 0x26 } as const;
const FaultStatus = { Translation: 0x07, Permission: 0x0f, Alignment: 0x21, Write: 0x40 } as const;

function syndrome(exceptionClass: number, status: number): number {
  const instructionLength = 1 << 25;
  return ((exceptionClass << 26) | instructionLength | status) >>> 0;
}

function pageFaultSyndrome({ address, access }: Trap & { kind: 'page-fault' }, space: AddressSpace): number {
  const protection = space.mappingAt(toAddress(address))?.protection ?? Protection.None;
  const status = protection === Protection.None ? FaultStatus.Translation : FaultStatus.Permission;
  if (access === 'execute') return syndrome(ExceptionClass.InstructionAbort, status);
  return syndrome(ExceptionClass.DataAbort, status | (access === 'write' ? FaultStatus.Write : 0));
}

/** Above the frame lies a frame record, which keeps the chain of frame pointers whole. */
function frameRecordAddress(top: bigint): bigint {
  return (top - 16n) & ~15n;
}

function frameAddress(top: bigint): bigint {
  return frameRecordAddress(top) - BigInt(FRAME_SIZE);
}

function saveRecords(registers: Registers, faultSyndrome: number): Uint8Array {
  const records = new Struct(FPSIMD.size + (faultSyndrome ? ESR.size : 0) + TERMINATOR_SIZE)
    .setInt(0, FPSIMD.magic)
    .setInt(4, FPSIMD.size)
    .setInt(8, Number(registers.get(slot.FPSR_SLOT)))
    .setInt(12, Number(registers.get(slot.FPCR_SLOT)))
    .setBytes(16, new Uint8Array(registers.words.buffer, 8 * slot.V0_SLOT, 8 * VECTOR_SLOTS));
  if (faultSyndrome) {
    records.setInt(FPSIMD.size, ESR.magic).setInt(FPSIMD.size + 4, ESR.size);
    records.setLong(FPSIMD.size + 8, faultSyndrome);
  }
  return records.bytes;
}

/** Walks the records as strictly as Linux does: exactly one must hold the vector registers. */
function restoreRecords(registers: Registers, read: (offset: number, length: number) => Struct): boolean {
  let restored = false;
  for (let offset = 0; offset % 16 === 0 && offset + 8 <= RECORDS_SIZE;) {
    const header = read(offset, 8);
    const [magic, size] = [header.int(0), header.int(4) >>> 0];
    if (magic === 0) return size === 0 && restored;
    if (size < 8 || offset + size > RECORDS_SIZE) return false;
    if (magic === FPSIMD.magic && size === FPSIMD.size && !restored) {
      const record = read(offset, size);
      registers.set(slot.FPSR_SLOT, BigInt(record.int(8)) & slot.FPSR_MASK);
      registers.set(slot.FPCR_SLOT, BigInt(record.int(12)) & slot.FPCR_MASK);
      new Uint8Array(registers.words.buffer).set(record.bytes.subarray(16), 8 * slot.V0_SLOT);
      restored = true;
    } else if (magic !== ESR.magic) return false;
    offset += size;
  }
  return false;
}

export const arm64Frames: FrameFormat = {
  frameAddress,

  describeFault(trap, registers, space) {
    const pc = registers.get(PC_SLOT);
    const nothing = { trap: 0, code: 0, address: 0n };
    switch (trap.kind) {
      case 'page-fault': {
        // The tag in an address's top byte is not reported.
        const address = BigInt.asUintN(64, BigInt.asIntN(56, trap.address));
        const info = signalInfo(Signal.SIGSEGV, trap.mapped ? SEGV.ACCERR : SEGV.MAPERR, address);
        return [info, { trap: 0, code: pageFaultSyndrome(trap, space), address }];
      }
      case 'alignment': {
        const address = trap.address ?? pc;
        const info = signalInfo(Signal.SIGBUS, BUS.ADRALN, address);
        if (pc % 4n) return [info, { ...nothing, code: syndrome(ExceptionClass.PcAlignment, 0) }];
        if (address === registers.get(slot.SP_SLOT)) {
          return [info, { ...nothing, code: syndrome(ExceptionClass.SpAlignment, 0) }];
        }
        return [info, { trap: 0, code: syndrome(ExceptionClass.DataAbort, FaultStatus.Alignment), address }];
      }
      case 'breakpoint':
        return [signalInfo(Signal.SIGTRAP, TRAP.BRKPT, pc), nothing];
      default:
        return [signalInfo(Signal.SIGILL, ILL.ILLOPC, pc), nothing];
    }
  },

  push(space, registers, { top, info, withInfo, handler, restorer, mask, stack, fault }) {
    const frameRecord = frameRecordAddress(top);
    const frame = frameAddress(top);
    const records = saveRecords(registers, fault?.code ?? 0);
    const ucontext = new Struct(Offset.Records + records.length)
      .setBytes(Offset.Stack, stack.bytes)
      .setLong(Offset.Mask, mask)
      .setLong(Offset.FaultAddress, fault?.address ?? 0)
      .setLong(Offset.Pstate, registers.get(slot.NZCV_SLOT))
      .setBytes(Offset.Records, records);
    SAVED_SLOTS.forEach((saved, index) => ucontext.setLong(Offset.Registers + 8 * index, registers.get(saved)));

    const link = Struct.ofLongs([registers.get(slot.FRAME_POINTER_SLOT), registers.get(slot.LINK_SLOT)]);
    space.write(toAddress(frameRecord), link.bytes);
    space.write(toAddress(frame) + SIGINFO_SIZE, ucontext.bytes);
    if (withInfo) {
      space.write(toAddress(frame), encodeInfo(info).bytes);
      registers.set(slot.xSlot(1), frame);
      registers.set(slot.xSlot(2), frame + BigInt(SIGINFO_SIZE));
    }
    registers.set(slot.xSlot(0), BigInt(info.signal));
    registers.set(slot.FRAME_POINTER_SLOT, frameRecord);
    registers.set(slot.LINK_SLOT, restorer);
    registers.set(slot.SP_SLOT, frame);
    registers.set(PC_SLOT, handler);
    return toAddress(frame);
  },

  pop(read, current, stackPointer) {
    if (stackPointer % 16) return undefined;
    const start = stackPointer + SIGINFO_SIZE;
    const ucontext = new Struct(read(start, Offset.Records));
    const registers = current.clone();
    SAVED_SLOTS.forEach((saved, index) => registers.set(saved, ucontext.long(Offset.Registers + 8 * index)));

    const pstate = ucontext.long(Offset.Pstate);
    if (pstate & PRIVILEGED_PSTATE) return undefined;
    registers.set(slot.NZCV_SLOT, pstate & slot.NZCV_MASK);
    const readRecord = (offset: number, length: number): Struct =>
      new Struct(read(start + Offset.Records + offset, length));
    if (!restoreRecords(registers, readRecord)) return undefined;

    const stack = new Struct(ucontext.bytes.subarray(Offset.Stack, Offset.Stack + STACK_T_SIZE));
    return { registers, mask: ucontext.unsignedLong(Offset.Mask), stack };
  },
};
