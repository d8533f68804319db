import { PC_SLOT, type Registers } from '../../cpu/registers';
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
export type Restoration = 'restored' | 'invalid' | 'unimplemented';

/** The format of a context on one architecture. */
export interface FtlPort {
  /** Linux's. */
  readonly callNumbers: ReadonlyMap<string, number>;
  /** A multiple of 16. */
  readonly size: number;
  /** A restorer sets the call's number and makes the call, within this many bytes. */
  readonly restorerSize: number;
  save(context: Struct, registers: Registers): void;
  restore(context: Struct, registers: Registers): Restoration;
  /** What the calling convention asks for at a function's entry, besides its argument and return address. */
  prepareCall?(registers: Registers): void;
}

export const contextWordAt = (index: number): number => CONTEXT_OFFSETS.REGISTERS + 8 * index;

export function encodeContext(format: FtlPort, header: ContextHeader, registers: Registers): Uint8Array {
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
export function restoreRegisters(format: FtlPort, bytes: Uint8Array, registers: Registers): Restoration {
  const context = new Struct(bytes);
  const restoration = format.restore(context, registers);
  if (restoration !== 'invalid') registers.set(PC_SLOT, context.unsignedLong(CONTEXT_OFFSETS.PC));
  return restoration;
}
