import * as arm from '../../cpu/arm64/slots';
import { PC_SLOT, type Registers } from '../../cpu/registers';
import { FXSAVE_SIZE, Flag, readRflags, restoreFxsave, saveFxsave, writeRflags } from '../../cpu/x86-64/context';
import * as x86 from '../../cpu/x86-64/slots';
import type { Architecture } from '../../support/architecture';
import type { SignalSet } from '../common/signal-set';
import { Struct } from '../linux/abi/struct';

/** Where a context's fields lie. The general registers, the flags and the floating-point registers end it. */
export const CONTEXT_OFFSETS = { PREVIOUS: 0, MASK: 8, PC: 16, SIGNAL: 24, RESTORER: 32, REGISTERS: 40 } as const;

export interface ContextHeader {
  readonly previous: bigint;
  readonly mask: SignalSet;
  readonly pc: bigint;
  /* These two are for the trace and the debugger. Nothing that the kernel does depends on them. */
  readonly signal: number;
  readonly restorer: bigint;
}

/** `invalid`: the processor would refuse the values. `unimplemented`: it would take them, and Sigstep cannot. */
type Restoration = 'restored' | 'invalid' | 'unimplemented';

interface ContextFormat {
  /** A multiple of 16. */
  readonly size: number;
  /** A restorer sets the call's number and makes the call, within this many bytes. */
  readonly restorerSize: number;
  save(context: Struct, registers: Registers): void;
  restore(context: Struct, registers: Registers): Restoration;
  /** What the calling convention asks for at a function's entry, besides its argument and return address. */
  prepareCall?(registers: Registers): void;
}

const wordAt = (index: number): number => CONTEXT_OFFSETS.REGISTERS + 8 * index;
const wholeSlots = (first: number, count: number): [number, bigint][] =>
  Array.from({ length: count }, (_, index) => [first + index, -1n]);

/** Each with the bits that may be set in it. */
const ARM64_SLOTS: readonly (readonly [number, bigint])[] = [
  ...wholeSlots(arm.X0_SLOT, 32),
  [arm.NZCV_SLOT, arm.NZCV_MASK],
  [arm.FPCR_SLOT, arm.FPCR_MASK],
  [arm.FPSR_SLOT, arm.FPSR_MASK],
  ...wholeSlots(arm.V0_SLOT, 64),
];

const X86_GENERAL_COUNT = 16;
const X86_FLAGS = wordAt(X86_GENERAL_COUNT);
const X86_FXSAVE = X86_FLAGS + 8;

export const CONTEXT_FORMATS: Readonly<Record<Architecture, ContextFormat>> = {
  arm64: {
    size: wordAt(ARM64_SLOTS.length),
    restorerSize: 8,
    save(context, registers) {
      ARM64_SLOTS.forEach(([slot], index) => context.setLong(wordAt(index), registers.get(slot)));
    },
    restore(context, registers) {
      ARM64_SLOTS.forEach(([slot, bits], index) => registers.set(slot, context.unsignedLong(wordAt(index)) & bits));
      return 'restored';
    },
  },
  'x86-64': {
    size: X86_FXSAVE + FXSAVE_SIZE,
    restorerSize: 9,
    save(context, registers) {
      for (let index = 0; index < X86_GENERAL_COUNT; index++) {
        context.setLong(wordAt(index), registers.get(x86.RAX + index));
      }
      context.setLong(X86_FLAGS, readRflags(registers)).setBytes(X86_FXSAVE, saveFxsave(registers));
    },
    restore(context, registers) {
      if (!restoreFxsave(registers, context.bytes.subarray(X86_FXSAVE))) return 'invalid';
      for (let index = 0; index < X86_GENERAL_COUNT; index++) {
        registers.set(x86.RAX + index, context.unsignedLong(wordAt(index)));
      }
      return writeRflags(registers, context.unsignedLong(X86_FLAGS)) ? 'restored' : 'unimplemented';
    },
    prepareCall: (registers) => void writeRflags(registers, readRflags(registers) & ~Flag.Direction),
  },
};

export function encodeContext(architecture: Architecture, header: ContextHeader, registers: Registers): Uint8Array {
  const format = CONTEXT_FORMATS[architecture];
  const context = new Struct(format.size)
    .setLong(CONTEXT_OFFSETS.PREVIOUS, header.previous)
    .setLong(CONTEXT_OFFSETS.MASK, header.mask)
    .setLong(CONTEXT_OFFSETS.PC, header.pc)
    .setLong(CONTEXT_OFFSETS.SIGNAL, header.signal)
    .setLong(CONTEXT_OFFSETS.RESTORER, header.restorer);
  format.save(context, registers);
  return context.bytes;
}

export function decodeHeader(bytes: Uint8Array): ContextHeader {
  const context = new Struct(bytes);
  return {
    previous: context.unsignedLong(CONTEXT_OFFSETS.PREVIOUS),
    mask: context.unsignedLong(CONTEXT_OFFSETS.MASK),
    pc: context.unsignedLong(CONTEXT_OFFSETS.PC),
    signal: context.int(CONTEXT_OFFSETS.SIGNAL),
    restorer: context.unsignedLong(CONTEXT_OFFSETS.RESTORER),
  };
}

/** Changes nothing if the context is invalid. */
export function restoreRegisters(architecture: Architecture, bytes: Uint8Array, registers: Registers): Restoration {
  const context = new Struct(bytes);
  const restoration = CONTEXT_FORMATS[architecture].restore(context, registers);
  if (restoration !== 'invalid') registers.set(PC_SLOT, context.unsignedLong(CONTEXT_OFFSETS.PC));
  return restoration;
}
