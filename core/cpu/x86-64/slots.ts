import { FIRST_OWN_SLOT } from '../registers';

/* The general registers, in the order of their numbers in an instruction. */
export const RAX = FIRST_OWN_SLOT;
export const RCX = RAX + 1;
export const RDX = RAX + 2;
export const RBX = RAX + 3;
export const RSP = RAX + 4;
export const RBP = RAX + 5;
export const RSI = RAX + 6;
export const RDI = RAX + 7;
export const R8 = RAX + 8;
export const R9 = RAX + 9;
export const R10 = RAX + 10;
export const R11 = RAX + 11;
export const R12 = RAX + 12;
export const R13 = RAX + 13;
export const R14 = RAX + 14;
export const R15 = RAX + 15;

/** CF, PF, AF, ZF, SF and OF, as an `eflags` flags word. */
export const FLAGS = R15 + 1;
/** DF, NT and ID, at their places in RFLAGS. */
export const CONTROL_FLAGS = FLAGS + 1;
export const FS_BASE = FLAGS + 2;
export const GS_BASE = FLAGS + 3;
/** What `rdtsc` is about to read. */
export const TIME_STAMP = FLAGS + 4;
export const MXCSR = FLAGS + 5;

export const XMM_COUNT = 16;
export const XMM0 = MXCSR + 1;

/** The register's low half. Its high half is the next slot. */
export function xmm(number: number): number {
  return XMM0 + 2 * number;
}

/** As FXSAVE lays them out: the control word, the status word, and a bit for each physical register in use. */
export const X87_ENVIRONMENT = xmm(XMM_COUNT);
export const X87_COUNT = 8;
export const ST0 = X87_ENVIRONMENT + 1;

/** The significand of the register this far from the top of the stack. Its sign and exponent are the next slot. */
export function st(depth: number): number {
  return ST0 + 2 * depth;
}

export const SLOT_COUNT = st(X87_COUNT);
