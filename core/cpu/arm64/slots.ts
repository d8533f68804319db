import { FIRST_OWN_SLOT } from '../registers';

/** x0 to x30 follow one another, and then the stack pointer. */
export const X0_SLOT = FIRST_OWN_SLOT;
export const FRAME_POINTER_SLOT = X0_SLOT + 29;
export const LINK_SLOT = X0_SLOT + 30;
export const SP_SLOT = X0_SLOT + 31;
/** N, Z, C and V in bits 31 to 28. No bit outside `NZCV_MASK` may be set; the same goes for the other masks. */
export const NZCV_SLOT = SP_SLOT + 1;
export const TPIDR_SLOT = NZCV_SLOT + 1;
export const FPCR_SLOT = TPIDR_SLOT + 1;
export const FPSR_SLOT = FPCR_SLOT + 1;
/** v0 to v31, each as its low half and then its high half. */
export const V0_SLOT = FPSR_SLOT + 1;
/** What a read of `cntvct_el0` is about to give. */
export const COUNTER_SLOT = V0_SLOT + 64;
export const SLOT_COUNT = COUNTER_SLOT + 1;

export const NZCV_MASK = 0xf000_0000n;
/** AHP, DN, FZ and the rounding mode. As on most cores, floating-point exceptions cannot be made to trap. */
export const FPCR_MASK = 0x07c0_0000n;
/** QC and the cumulative exception flags. */
export const FPSR_MASK = 0x0800_009fn;

export function xSlot(register: number): number {
  return X0_SLOT + register;
}

/** The slot of a vector register's low half. Its high half is the next one. */
export function vectorSlot(register: number): number {
  return V0_SLOT + register * 2;
}
