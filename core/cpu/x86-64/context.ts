import type { Registers } from '../registers';
import { CONTROL_FLAGS, FLAGS, MXCSR, SLOT_COUNT, X87_COUNT, X87_ENVIRONMENT, XMM0, XMM_COUNT, st, xmm } from './slots';

/** Bits of RFLAGS. */
export const Flag = {
  Carry: 1n << 0n,
  Parity: 1n << 2n,
  Adjust: 1n << 4n,
  Zero: 1n << 6n,
  Sign: 1n << 7n,
  Trap: 1n << 8n,
  Interrupt: 1n << 9n,
  Direction: 1n << 10n,
  Overflow: 1n << 11n,
  NestedTask: 1n << 14n,
  AlignmentCheck: 1n << 18n,
  Identification: 1n << 21n,
} as const;

export const ARITHMETIC_FLAGS = Flag.Carry | Flag.Parity | Flag.Adjust | Flag.Zero | Flag.Sign | Flag.Overflow;
export const WRITABLE_CONTROL_FLAGS = Flag.Direction | Flag.NestedTask | Flag.Identification;
/** Always set in user mode. */
export const FIXED_FLAGS = Flag.Interrupt | 2n;
/** User code may set these on a real processor, but Sigstep has neither single-step traps nor alignment checks. */
export const UNIMPLEMENTED_FLAGS = Flag.Trap | Flag.AlignmentCheck;

export function readRflags(registers: Registers): bigint {
  return registers.get(FLAGS) | registers.get(CONTROL_FLAGS) | FIXED_FLAGS;
}

/** Writes the bits that user code may change. False if the value sets TF or AC: the run cannot go on faithfully. */
export function writeRflags(registers: Registers, value: bigint): boolean {
  registers.set(FLAGS, value & ARITHMETIC_FLAGS);
  registers.set(CONTROL_FLAGS, value & WRITABLE_CONTROL_FLAGS);
  return (value & UNIMPLEMENTED_FLAGS) === 0n;
}

export const INITIAL_MXCSR = 0x1f80n;
export const MXCSR_MASK = 0xffffn;
export const INITIAL_X87_ENVIRONMENT = 0x037fn;

/** Gives the x87 and SSE registers the values that a new process, or a signal handler, finds. */
export function resetFloatState(registers: Registers): void {
  registers.words.fill(0, 2 * XMM0, 2 * SLOT_COUNT);
  registers.set(MXCSR, INITIAL_MXCSR);
  registers.set(X87_ENVIRONMENT, INITIAL_X87_ENVIRONMENT);
}

/** The status word's ES and B bits, which say that an unmasked exception waits for the next x87 instruction. */
export const X87_EXCEPTION_PENDING = 0x8080n << 16n;

/** Fixes the reserved bits of a value for `X87_ENVIRONMENT`, and derives its summary bits. */
export function canonicalX87Environment(value: bigint): bigint {
  const pending = (value >> 16n) & ~value & 0x3fn ? X87_EXCEPTION_PENDING : 0n;
  return (value & 0xff_7f7f_1f3fn) | 0x40n | pending;
}

export const FXSAVE_SIZE = 512;
/** MXCSR, and then the mask of its writable bits. */
export const FXSAVE_MXCSR_OFFSET = 24;
const FXSAVE_X87_OFFSET = 32;
const FXSAVE_XMM_OFFSET = 160;

/** Where the data registers lie in an FXSAVE image: eight bytes a slot, of which `mask` is kept on loading. */
export const FXSAVE_REGISTERS: readonly { offset: number; slot: number; mask: bigint }[] = [
  ...Array.from({ length: 2 * X87_COUNT }, (_, index) => ({
    offset: FXSAVE_X87_OFFSET + 8 * index,
    slot: st(0) + index,
    mask: index % 2 ? 0xffffn : -1n,
  })),
  ...Array.from({ length: 2 * XMM_COUNT }, (_, index) => ({
    offset: FXSAVE_XMM_OFFSET + 8 * index,
    slot: xmm(0) + index,
    mask: -1n,
  })),
];

/** The last x87 opcode and pointers, and the reserved bytes, are zeros. */
export function saveFxsave(registers: Registers): Uint8Array {
  const image = new DataView(new ArrayBuffer(FXSAVE_SIZE));
  image.setBigUint64(0, registers.get(X87_ENVIRONMENT), true);
  image.setBigUint64(FXSAVE_MXCSR_OFFSET, registers.get(MXCSR) | (MXCSR_MASK << 32n), true);
  const words = new Int32Array(image.buffer);
  words.set(registers.words.subarray(2 * st(0), 2 * st(X87_COUNT)), FXSAVE_X87_OFFSET / 4);
  words.set(registers.words.subarray(2 * xmm(0), 2 * xmm(XMM_COUNT)), FXSAVE_XMM_OFFSET / 4);
  return new Uint8Array(image.buffer);
}

/** False, with nothing changed, if the image sets a reserved bit of MXCSR, on which `fxrstor` faults. */
export function restoreFxsave(registers: Registers, bytes: Uint8Array): boolean {
  const image = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const mxcsr = BigInt(image.getUint32(FXSAVE_MXCSR_OFFSET, true));
  if (mxcsr & ~MXCSR_MASK) return false;
  registers.set(MXCSR, mxcsr);
  registers.set(X87_ENVIRONMENT, canonicalX87Environment(image.getBigUint64(0, true)));
  // Bytes are copied, and not bigints, because every return from a handler comes here.
  const slots = new Uint8Array(registers.words.buffer);
  slots.set(bytes.subarray(FXSAVE_X87_OFFSET, FXSAVE_XMM_OFFSET), 8 * st(0));
  slots.set(bytes.subarray(FXSAVE_XMM_OFFSET, FXSAVE_XMM_OFFSET + 16 * XMM_COUNT), 8 * xmm(0));
  for (let depth = 0; depth < X87_COUNT; depth++) {
    const signAndExponent = 2 * (st(depth) + 1);
    registers.words[signAndExponent] &= 0xffff;
    registers.words[signAndExponent + 1] = 0;
  }
  return true;
}
