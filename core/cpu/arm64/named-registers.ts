import type { NamedRegister } from '../instruction-set';
import { PC_SLOT } from '../registers';
import {
  FPCR_MASK,
  FPCR_SLOT,
  FPSR_MASK,
  FPSR_SLOT,
  FRAME_POINTER_SLOT,
  LINK_SLOT,
  NZCV_MASK,
  NZCV_SLOT,
  SP_SLOT,
  TPIDR_SLOT,
  vectorSlot,
  xSlot,
} from './slots';

type Group = NamedRegister['group'];

/** A write to a narrow register clears the rest of its slot, as an instruction's would. */
function inSlot(name: string, group: Group, slot: number, bits = 64, mask = -1n): NamedRegister {
  return {
    name,
    group,
    bits,
    read: (registers) => BigInt.asUintN(bits, registers.get(slot)),
    write: (registers, value) => registers.set(slot, BigInt.asUintN(bits, value & mask)),
  };
}

function flag(name: string, position: bigint): NamedRegister {
  return {
    name,
    group: 'flag',
    bits: 1,
    read: (registers) => (registers.get(NZCV_SLOT) >> position) & 1n,
    write: (registers, value) =>
      registers.set(NZCV_SLOT, (registers.get(NZCV_SLOT) & ~(1n << position)) | ((value & 1n) << position)),
  };
}

function vector(name: string, group: Group, slot: number, bits: number): NamedRegister {
  return {
    name,
    group,
    bits,
    read: (registers) => BigInt.asUintN(bits, (registers.get(slot + 1) << 64n) | registers.get(slot)),
    write(registers, value) {
      registers.set(slot, BigInt.asUintN(bits, value));
      registers.set(slot + 1, BigInt.asUintN(bits, value) >> 64n);
    },
  };
}

function series(length: number, make: (number: number) => NamedRegister): NamedRegister[] {
  return Array.from({ length }, (_, number) => make(number));
}

export const NAMED_REGISTERS: readonly NamedRegister[] = [
  ...series(31, (n) => inSlot(`x${n}`, 'general', xSlot(n))),
  inSlot('sp', 'general', SP_SLOT),
  inSlot('pc', 'general', PC_SLOT),
  ...[...'nzcv'].map((name, index) => flag(name, BigInt(31 - index))),
  inSlot('nzcv', 'system', NZCV_SLOT, 32, NZCV_MASK),
  inSlot('tpidr_el0', 'system', TPIDR_SLOT),
  inSlot('fpcr', 'system', FPCR_SLOT, 32, FPCR_MASK),
  inSlot('fpsr', 'system', FPSR_SLOT, 32, FPSR_MASK),
  ...series(32, (n) => vector(`v${n}`, 'vector', vectorSlot(n), 128)),
  ...series(31, (n) => inSlot(`w${n}`, 'alias', xSlot(n), 32)),
  inSlot('wsp', 'alias', SP_SLOT, 32),
  inSlot('fp', 'alias', FRAME_POINTER_SLOT),
  inSlot('lr', 'alias', LINK_SLOT),
  inSlot('ip0', 'alias', xSlot(16)),
  inSlot('ip1', 'alias', xSlot(17)),
  inSlot('cpsr', 'alias', NZCV_SLOT, 32, NZCV_MASK),
  inSlot('tpidr', 'alias', TPIDR_SLOT),
  ...[...'bhsdq'].flatMap((bank, size) => series(32, (n) => vector(bank + n, 'alias', vectorSlot(n), 8 << size))),
];

export function dwarfRegister(number: number): string | undefined {
  if (number >= 0 && number <= 30) return `x${number}`;
  if (number >= 64 && number <= 95) return `v${number - 64}`;
  return { 31: 'sp', 32: 'pc', 36: 'tpidr_el0' }[number];
}
