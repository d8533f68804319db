import { FPCR_MASK, FPCR_SLOT, FPSR_MASK, FPSR_SLOT, NZCV_MASK, NZCV_SLOT, TPIDR_SLOT } from './slots';
import type { Names } from './syntax';

/** The number by which `mrs`, `msr` and `sys` name a register or an operation. */
export function systemCode(op0: number, op1: number, crn: number, crm: number, op2: number): number {
  return (op0 << 14) | (op1 << 11) | (crn << 7) | (crm << 3) | op2;
}

/** The bytes that `dc zva` clears. */
export const ZERO_BLOCK_SIZE = 64;

interface SystemRegister {
  readonly name: string;
  readonly code: number;
  /** Where it is kept, if programs can write it. */
  readonly state?: { readonly slot: number; readonly mask: bigint };
  readonly constant?: bigint;
  readonly isClock?: true;
}

/** Those with only a name and a code can be assembled, but not read or written. */
export const SYSTEM_REGISTERS: readonly SystemRegister[] = [
  { name: 'nzcv', code: systemCode(3, 3, 4, 2, 0), state: { slot: NZCV_SLOT, mask: NZCV_MASK } },
  { name: 'fpcr', code: systemCode(3, 3, 4, 4, 0), state: { slot: FPCR_SLOT, mask: FPCR_MASK } },
  { name: 'fpsr', code: systemCode(3, 3, 4, 4, 1), state: { slot: FPSR_SLOT, mask: FPSR_MASK } },
  { name: 'tpidr_el0', code: systemCode(3, 3, 13, 0, 2), state: { slot: TPIDR_SLOT, mask: -1n } },
  { name: 'tpidrro_el0', code: systemCode(3, 3, 13, 0, 3), constant: 0n },
  // 64-byte cache lines, and caches that need the usual maintenance after code is written.
  { name: 'ctr_el0', code: systemCode(3, 3, 0, 0, 1), constant: 0x8444c004n },
  { name: 'dczid_el0', code: systemCode(3, 3, 0, 0, 7), constant: BigInt(Math.log2(ZERO_BLOCK_SIZE / 4)) },
  { name: 'cntfrq_el0', code: systemCode(3, 3, 14, 0, 0), constant: 1_000_000_000n },
  { name: 'cntpct_el0', code: systemCode(3, 3, 14, 0, 1) },
  { name: 'cntvct_el0', code: systemCode(3, 3, 14, 0, 2), isClock: true },
  { name: 'daif', code: systemCode(3, 3, 4, 2, 1) },
  { name: 'currentel', code: systemCode(3, 0, 4, 2, 2) },
  { name: 'midr_el1', code: systemCode(3, 0, 0, 0, 0) },
  { name: 'mpidr_el1', code: systemCode(3, 0, 0, 0, 5) },
  { name: 'revidr_el1', code: systemCode(3, 0, 0, 0, 6) },
  { name: 'id_aa64pfr0_el1', code: systemCode(3, 0, 0, 4, 0) },
  { name: 'id_aa64pfr1_el1', code: systemCode(3, 0, 0, 4, 1) },
  { name: 'id_aa64isar0_el1', code: systemCode(3, 0, 0, 6, 0) },
  { name: 'id_aa64isar1_el1', code: systemCode(3, 0, 0, 6, 1) },
  { name: 'sctlr_el1', code: systemCode(3, 0, 1, 0, 0) },
  { name: 'tpidr_el1', code: systemCode(3, 0, 13, 0, 4) },
];

export const SYSTEM_REGISTER_NAMES: Names = new Map(SYSTEM_REGISTERS.map(({ name, code }) => [name, code]));

const INTERRUPT_MASKS = systemCode(3, 3, 4, 2, 1);

/**
 * Whether some processor lets a Linux program use this register or operation. An `op1` of 3 marks those meant for
 * programs, and Linux answers reads of the identification registers itself.
 */
export function mayBeOpenToPrograms(code: number, reading: boolean): boolean {
  const identifies = code >> 7 === systemCode(3, 0, 0, 0, 0) >> 7;
  return (((code >> 11) & 7) === 3 && code !== INTERRUPT_MASKS) || (reading && identifies);
}
