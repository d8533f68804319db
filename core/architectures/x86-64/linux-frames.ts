import { PC_SLOT } from '../../cpu/registers';
import * as context from '../../cpu/x86-64/context';
import { acceptFloatFault } from '../../cpu/x86-64/float-fault';
import * as slot from '../../cpu/x86-64/slots';
import { Protection } from '../../memory/address-space';
import { toAddress } from '../../support/architecture';
import { Signal } from '../../kernels/common/posix-signals';
import { FPE, ILL, SEGV, SI } from '../../kernels/linux/abi/constants';
import { SIGINFO_SIZE, type SignalInfo, encodeInfo, signalInfo } from '../../kernels/linux/abi/signal-info';
import { Struct } from '../../kernels/linux/abi/struct';
import type { FaultRecord } from '../../kernels/linux/state';
import { type FrameFormat, STACK_T_SIZE } from '../../kernels/linux/abi/frame-format';

/** `struct rt_sigframe` is the return address, a `ucontext` and a `siginfo`. These offsets are in the `ucontext`. */
const Offset = {
  Flags: 0,
  Stack: 16,
  Registers: 40,
  Rflags: 176,
  Segments: 184,
  Error: 192,
  Trap: 200,
  OldMask: 208,
  FaultAddress: 216,
  FloatState: 224,
  Mask: 296,
} as const;
const UCONTEXT_SIZE = 304;
const FRAME_SIZE = 8 + UCONTEXT_SIZE + SIGINFO_SIZE;

// prettier-ignore
const SAVED_SLOTS = [
  slot.R8, slot.R9, slot.R10, slot.R11, slot.R12, slot.R13, slot.R14, slot.R15,
  slot.RDI, slot.RSI, slot.RBP, slot.RBX, slot.RDX, slot.RAX, slot.RCX, slot.RSP, PC_SLOT,
];
/** `UC_SIGCONTEXT_SS | UC_STRICT_RESTORE_SS`, and no XSAVE area. */
const UCONTEXT_FLAGS = 6;
const USER_CS = 0x33;
const USER_SS = 0x2b;

const Vector = { Divide: 0, Breakpoint: 3, Undefined: 6, Protection: 13, Page: 14 } as const;
const PageError = { Present: 1, Write: 2, User: 4, Fetch: 16 } as const;

const FLOAT_CODES = {
  invalid: FPE.FLTINV,
  divide: FPE.FLTDIV,
  overflow: FPE.FLTOVF,
  underflow: FPE.FLTUND,
  inexact: FPE.FLTRES,
};

function floatStateAddress(top: bigint): bigint {
  return (top - BigInt(context.FXSAVE_SIZE)) & ~63n;
}

function frameAddress(top: bigint): bigint {
  return ((floatStateAddress(top) - BigInt(FRAME_SIZE)) & ~15n) - 8n;
}

export const x86_64Frames: FrameFormat = {
  frameAddress,

  describeFault(trap, registers, space, last) {
    const pc = registers.get(PC_SLOT);
    const exception = (vector: number, signal: number, code: number, address: bigint): [SignalInfo, FaultRecord] => [
      signalInfo(signal, code, address),
      { trap: vector, code: 0, address: last?.address ?? 0n },
    ];
    if (trap.kind === 'page-fault' && BigInt.asIntN(48, trap.address) === BigInt.asIntN(64, trap.address)) {
      const { address, access, mapped } = trap;
      const protection = space.mappingAt(toAddress(address))?.protection ?? Protection.None;
      const present = protection !== Protection.None || BigInt.asIntN(64, address) < 0n;
      const cause = { read: 0, write: PageError.Write, execute: PageError.Fetch }[access];
      const code = PageError.User | cause | (present ? PageError.Present : 0);
      return [
        signalInfo(Signal.SIGSEGV, mapped ? SEGV.ACCERR : SEGV.MAPERR, address),
        { trap: Vector.Page, code, address },
      ];
    }
    switch (trap.kind) {
      case 'divide':
        return exception(Vector.Divide, Signal.SIGFPE, FPE.INTDIV, pc);
      case 'breakpoint-after':
        return exception(Vector.Breakpoint, Signal.SIGTRAP, SI.KERNEL, 0n);
      case 'undefined':
        return exception(Vector.Undefined, Signal.SIGILL, ILL.ILLOPN, pc);
      case 'floating-point': {
        const { vector, cause } = acceptFloatFault(registers, trap.address);
        return exception(vector, Signal.SIGFPE, FLOAT_CODES[cause], pc);
      }
      default:
        // An address that is not canonical is a protection fault too.
        return exception(Vector.Protection, Signal.SIGSEGV, SI.KERNEL, 0n);
    }
  },

  push(space, registers, { top, info, withInfo, handler, restorer, mask, stack, fault }) {
    const floatState = floatStateAddress(top);
    const frame = frameAddress(top);
    const ucontext = new Struct(UCONTEXT_SIZE)
      .setLong(Offset.Flags, UCONTEXT_FLAGS)
      .setBytes(Offset.Stack, stack.bytes)
      .setLong(Offset.Rflags, context.readRflags(registers))
      .setShort(Offset.Segments, USER_CS)
      .setShort(Offset.Segments + 6, USER_SS)
      .setLong(Offset.Error, fault?.code ?? 0)
      .setLong(Offset.Trap, fault?.trap ?? 0)
      .setLong(Offset.OldMask, mask)
      .setLong(Offset.FaultAddress, fault?.address ?? 0)
      .setLong(Offset.FloatState, floatState)
      .setLong(Offset.Mask, mask);
    SAVED_SLOTS.forEach((saved, index) => ucontext.setLong(Offset.Registers + 8 * index, registers.get(saved)));

    const infoAddress = frame + BigInt(8 + UCONTEXT_SIZE);
    space.write(toAddress(floatState), context.saveFxsave(registers));
    space.write(toAddress(frame), new Struct(8 + UCONTEXT_SIZE).setLong(0, restorer).setBytes(8, ucontext.bytes).bytes);
    if (withInfo) space.write(toAddress(infoAddress), encodeInfo(info).bytes);

    registers.set(slot.RDI, BigInt(info.signal));
    registers.set(slot.RSI, infoAddress);
    registers.set(slot.RDX, frame + 8n);
    registers.set(slot.RAX, 0n);
    registers.set(slot.RSP, frame);
    registers.set(PC_SLOT, handler);
    context.writeRflags(registers, context.readRflags(registers) & ~context.Flag.Direction);
    context.resetFloatState(registers);
    return toAddress(frame + 8n);
  },

  pop(read, current, stackPointer) {
    const ucontext = new Struct(read(stackPointer, UCONTEXT_SIZE));
    const registers = current.clone();
    SAVED_SLOTS.forEach((saved, index) => registers.set(saved, ucontext.long(Offset.Registers + 8 * index)));

    const kept = context.Flag.NestedTask | context.Flag.Identification;
    const rflags = (ucontext.long(Offset.Rflags) & ~kept) | (context.readRflags(current) & kept);
    let unsupported = context.writeRflags(registers, rflags) ? undefined : 'the trap or alignment-check flag';
    if (((ucontext.int(Offset.Segments) & 0xffff) | 3) !== USER_CS) unsupported = 'another code segment';

    const floatState = toAddress(ucontext.long(Offset.FloatState));
    if (floatState === 0) context.resetFloatState(registers);
    else if (floatState % 16 || !context.restoreFxsave(registers, read(floatState, context.FXSAVE_SIZE)))
      return undefined;

    const stack = new Struct(ucontext.bytes.subarray(Offset.Stack, Offset.Stack + STACK_T_SIZE));
    return { registers, mask: ucontext.unsignedLong(Offset.Mask), stack, unsupported };
  },
};
