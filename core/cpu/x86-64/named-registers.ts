import { InputError } from '../../support/diagnostic';
import type { NamedRegister } from '../instruction-set';
import { PC_SLOT } from '../registers';
import { ones } from './builder';
import { Flag, UNIMPLEMENTED_FLAGS, canonicalX87Environment, readRflags, writeRflags } from './context';
import {
  CONTROL_FLAGS,
  FLAGS,
  FS_BASE,
  GS_BASE,
  MXCSR,
  RAX,
  RBP,
  RSP,
  X87_COUNT,
  X87_ENVIRONMENT,
  XMM_COUNT,
  st,
  xmm,
} from './slots';

type Group = NamedRegister['group'];

/** Writing it leaves the rest of the slot alone. */
function field(name: string, group: Group, slot: number, bits = 64, position = 0): NamedRegister {
  const shift = BigInt(position);
  const mask = ones(bits) << shift;
  return {
    name,
    bits,
    group,
    read: (registers) => (registers.get(slot) & mask) >> shift,
    write: (registers, value) => registers.set(slot, (registers.get(slot) & ~mask) | ((value << shift) & mask)),
  };
}

function pair(name: string, group: Group, slot: number, bits: number): NamedRegister {
  return {
    name,
    bits,
    group,
    read: (registers) => (registers.get(slot + 1) << 64n) | registers.get(slot),
    write(registers, value) {
      registers.set(slot, value);
      registers.set(slot + 1, BigInt.asUintN(bits, value) >> 64n);
    },
  };
}

function x87Field(name: string, bits: number, position: number): NamedRegister {
  const register = field(name, 'float', X87_ENVIRONMENT, bits, position);
  return {
    ...register,
    write(registers, value) {
      register.write(registers, value);
      registers.set(X87_ENVIRONMENT, canonicalX87Environment(registers.get(X87_ENVIRONMENT)));
    },
  };
}

function allFlags(name: string, group: Group, bits: number): NamedRegister {
  return {
    name,
    bits,
    group,
    read: readRflags,
    write(registers, value) {
      if (value & UNIMPLEMENTED_FLAGS)
        throw new InputError('Sigstep does not implement the trap flag (0x100) or the alignment check flag (0x40000).');
      writeRflags(registers, value);
    },
  };
}

function flag(name: string, mask: bigint, slot = FLAGS): NamedRegister {
  return field(name, 'flag', slot, 1, Math.log2(Number(mask)));
}

function numbered<T>(count: number, make: (number: number) => T): T[] {
  return Array.from({ length: count }, (_, number) => make(number));
}

/** Each general register's names at 64, 32, 16 and 8 bits, in slot order. */
const GENERAL_NAMES = [
  ...['a', 'c', 'd', 'b'].map((letter) => [`r${letter}x`, `e${letter}x`, `${letter}x`, `${letter}l`]),
  ...['sp', 'bp', 'si', 'di'].map((name) => [`r${name}`, `e${name}`, name, `${name}l`]),
  ...numbered(8, (number) => ['', 'd', 'w', 'b'].map((suffix) => `r${number + 8}${suffix}`)),
];

/** Register numbers, in the order in which gdb lists them. */
const LISTED_ORDER = [0, 3, 1, 2, 6, 7, 5, 4, 8, 9, 10, 11, 12, 13, 14, 15];

export const NAMED_REGISTERS: readonly NamedRegister[] = [
  ...LISTED_ORDER.map((number) => field(GENERAL_NAMES[number][0], 'general', RAX + number)),
  field('rip', 'general', PC_SLOT),
  allFlags('eflags', 'general', 32),
  flag('cf', Flag.Carry),
  flag('pf', Flag.Parity),
  flag('af', Flag.Adjust),
  flag('zf', Flag.Zero),
  flag('sf', Flag.Sign),
  flag('df', Flag.Direction, CONTROL_FLAGS),
  flag('of', Flag.Overflow),
  field('fs_base', 'system', FS_BASE),
  field('gs_base', 'system', GS_BASE),
  ...numbered(XMM_COUNT, (number) => pair(`xmm${number}`, 'vector', xmm(number), 128)),
  field('mxcsr', 'vector', MXCSR, 16),
  ...numbered(X87_COUNT, (depth) => pair(`st${depth}`, 'float', st(depth), 80)),
  x87Field('fctrl', 16, 0),
  x87Field('fstat', 16, 16),
  x87Field('ftag', 8, 32),

  field('pc', 'alias', PC_SLOT),
  // As in gdb, `sp` is the whole stack pointer and not its low 16 bits.
  field('sp', 'alias', RSP),
  field('fp', 'alias', RBP),
  allFlags('rflags', 'alias', 64),
  ...GENERAL_NAMES.flatMap(([, ...names], number) =>
    names.flatMap((name, index) => (name === 'sp' ? [] : field(name, 'alias', RAX + number, 32 >> index))),
  ),
  ...['ah', 'ch', 'dh', 'bh'].map((name, number) => field(name, 'alias', RAX + number, 8, 8)),
];

const DWARF_NAMES = new Map<number, string>([
  ...[0, 2, 1, 3, 6, 7, 5, 4, 8, 9, 10, 11, 12, 13, 14, 15].map(
    (number, index) => [index, GENERAL_NAMES[number][0]] as const,
  ),
  [16, 'rip'],
  ...numbered(XMM_COUNT, (number) => [17 + number, `xmm${number}`] as const),
  ...numbered(X87_COUNT, (depth) => [33 + depth, `st${depth}`] as const),
  [49, 'rflags'],
  [58, 'fs_base'],
  [59, 'gs_base'],
  [64, 'mxcsr'],
  [65, 'fctrl'],
  [66, 'fstat'],
]);

export function dwarfRegister(number: number): string | undefined {
  return DWARF_NAMES.get(number);
}
