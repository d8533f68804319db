import type { InstructionBuilder, Operand } from '../../instruction-builder';
import type { Value } from '../../micro-ops';
import { exactly, integer, unsigned } from '../field';
import { alias, type Form, type FormOperand, ignored, instruction, operand, optional, spelling } from '../form';
import {
  CONDITION,
  EXTEND_AMOUNT,
  extendedRegister,
  type GeneralRegister,
  type Generals,
  leftShift,
  OPPOSITE_CONDITION,
  RA_31,
  RD_31,
  RM_31,
  RN_31,
  shiftedRegister,
  W,
  WIDTHS,
  X,
} from '../operands/general';
import { immediate, label } from '../operands/immediates';
import { NZCV_SLOT } from '../slots';

const SUBTRACT = 1 << 30;
const SET_FLAGS = 1 << 29;
const SHIFT_BY_12 = 1 << 22;

const ADD_AND_SUBTRACT = [
  { kind: 'add', direction: 0, comparison: 'cmn' },
  { kind: 'sub', direction: SUBTRACT, comparison: 'cmp' },
] as const;

const TWELVE_BITS = unsigned(21, 10);
const OPTIONAL_SHIFT = optional(leftShift(integer([[22, 22]], { scale: 12 })));
const SHIFTED_IMMEDIATE = operand(
  [...immediate(TWELVE_BITS).syntax, ...OPTIONAL_SHIFT.syntax],
  (word, b) => TWELVE_BITS.decode(word)! << BigInt(OPTIONAL_SHIFT.decode(word, b).amount),
);

/** Another way to write the last operand, with the opcode bits that it flips. */
type Spelling = [number, FormOperand[]];

function secondOperandSpellings({ bits, Rm }: Generals): Spelling[] {
  const scaled = (scale: number): FormOperand => immediate(integer([[21, 10]], { scale }));
  return [
    [0x11000000 | SHIFT_BY_12, [scaled(4096)]],
    [0x11000000 | SUBTRACT, [scaled(-1), OPTIONAL_SHIFT]],
    [0x11000000 | SUBTRACT | SHIFT_BY_12, [scaled(-4096)]],
    ...(bits === 64 ? [[0x0b200000, [extendedRegister(X.Rm, 'uxtb uxth uxtw - sxtb sxth sxtw')]] as Spelling] : []),
    // The shifted form has no room for the stack pointer.
    [bits === 64 ? 0x0b206000 : 0x0b204000, [Rm, optional(leftShift(EXTEND_AMOUNT))]],
  ];
}

function* addAndSubtract(registers: Generals): Iterable<Form> {
  const { bits, sf, Rd, Rn, RdOrSp, RnOrSp } = registers;
  const shifted = shiftedRegister(registers, 'lsl lsr asr');
  const extended =
    bits === 32
      ? [extendedRegister(W.Rm, 'uxtb uxth uxtw uxtx sxtb sxth sxtw sxtx')]
      : [extendedRegister(W.Rm, 'uxtb uxth uxtw - sxtb sxth sxtw'), extendedRegister(X.Rm, '- - - uxtx - - - sxtx')];
  const spellings = secondOperandSpellings(registers);

  for (const { kind, direction, comparison } of ADD_AND_SUBTRACT) {
    for (const flags of [0, SET_FLAGS]) {
      const mnemonic = flags ? `${kind}s` : kind;
      const base = sf | direction | flags;
      const destination = flags ? Rd : RdOrSp;
      const lift = (b: InstructionBuilder, d: GeneralRegister, n: GeneralRegister, m: Operand): void => {
        const first = n.get();
        if (flags) b.set(NZCV_SLOT, b.arithmeticFlags('nzcv', kind, bits, first, m));
        if (!d.isZero) d.set(m === 0n ? first : b.binary(kind, first, m));
      };
      const rows = [
        instruction(mnemonic, base | 0x11000000, [destination, RnOrSp, SHIFTED_IMMEDIATE], lift),
        instruction(mnemonic, base | 0x0b000000, [Rd, Rn, shifted], lift),
        ...extended.map((second) => instruction(mnemonic, base | 0x0b200000, [destination, RnOrSp, second], lift)),
        ...spellings.map(([flip, second]) => spelling(mnemonic, base ^ flip, [destination, RnOrSp, ...second])),
      ];
      yield* rows;
      if (flags) {
        for (const row of rows) {
          yield (row.lift ? alias : spelling)(comparison, row.opcode | RD_31, row.operands.slice(1));
        }
      }
      if (direction) yield alias(flags ? 'negs' : 'neg', base | 0x0b000000 | RN_31, [Rd, shifted]);
    }
  }

  const low = immediate(TWELVE_BITS, ['lo12', 'tprel_lo12', 'tprel_lo12_nc']);
  const high = immediate(TWELVE_BITS, ['tprel_hi12']);
  yield spelling('add', sf | 0x11000000, [RdOrSp, RnOrSp, low]);
  yield spelling('add', sf | 0x11000000 | SHIFT_BY_12, [RdOrSp, RnOrSp, high, optional(leftShift(exactly(12)))]);
}

function* withCarry({ bits, sf, Rd, Rn, Rm }: Generals): Iterable<Form> {
  for (const { kind, direction } of ADD_AND_SUBTRACT) {
    for (const flags of [0, SET_FLAGS]) {
      const opcode = sf | direction | flags | 0x1a000000;
      const suffix = flags ? 's' : '';
      yield instruction((direction ? 'sbc' : 'adc') + suffix, opcode, [Rd, Rn, Rm], (b, d, n, m) => {
        const carry = b.and(b.shiftRight(b.get(NZCV_SLOT), 29n), 1n);
        if (flags) b.set(NZCV_SLOT, b.arithmeticFlags('nzcv', kind, bits, n.get(), m.get(), carry));
        d.set(b.add(b.add(n.get(), direction ? b.not(m.get()) : m.get()), carry));
      });
      if (direction) yield alias(`ngc${suffix}`, opcode | RN_31, [Rd, Rm]);
    }
  }
}

export const FLAGS_IMMEDIATE = immediate(unsigned(3, 0));

function* conditionalCompare({ bits, sf, Rn, Rm }: Generals): Iterable<Form> {
  for (const { kind, direction, comparison } of ADD_AND_SUBTRACT) {
    const compare = (b: InstructionBuilder, n: GeneralRegister, m: Operand, otherwise: bigint, holds: Value): void =>
      b.set(NZCV_SLOT, b.select(holds, b.arithmeticFlags('nzcv', kind, bits, n.get(), m), otherwise << 28n));
    const [mnemonic, opcode] = [`c${comparison}`, sf | direction | 0x3a400000];
    yield instruction(mnemonic, opcode | 0x800, [Rn, immediate(unsigned(20, 16)), FLAGS_IMMEDIATE, CONDITION], compare);
    yield instruction(mnemonic, opcode, [Rn, Rm, FLAGS_IMMEDIATE, CONDITION], (b, n, m, otherwise, holds) =>
      compare(b, n, m.get(), otherwise, holds),
    );
  }
}

function* conditionalSelect({ sf, Rd, Rn, Rm, Rnm }: Generals): Iterable<Form> {
  const select = (mnemonic: string, opcode: number, other: (b: InstructionBuilder, m: Operand) => Operand): Form =>
    instruction(mnemonic, sf | opcode, [Rd, Rn, Rm, CONDITION], (b, d, n, m, holds) =>
      d.set(b.select(holds, n.get(), other(b, m.get()))),
    );
  yield select('csel', 0x1a800000, (_, m) => m);
  yield select('csinc', 0x1a800400, (b, m) => b.add(m, 1n));
  yield select('csinv', 0x5a800000, (b, m) => b.not(m));
  yield select('csneg', 0x5a800400, (b, m) => b.sub(0n, m));
  yield alias('cset', sf | 0x1a800400 | RN_31 | RM_31, [Rd, OPPOSITE_CONDITION]);
  yield alias('csetm', sf | 0x5a800000 | RN_31 | RM_31, [Rd, OPPOSITE_CONDITION]);
  yield alias('cinc', sf | 0x1a800400, [Rd, Rnm, OPPOSITE_CONDITION]);
  yield alias('cinv', sf | 0x5a800000, [Rd, Rnm, OPPOSITE_CONDITION]);
  yield alias('cneg', sf | 0x5a800400, [Rd, Rnm, OPPOSITE_CONDITION]);
}

function* multiplyAndDivide(): Iterable<Form> {
  const products = [
    { opcode: 0x1b000000, to: W, from: W, read: 'get', names: ['madd', 'mul', 'msub', 'mneg'] },
    { opcode: 0x9b000000, to: X, from: X, read: 'get', names: ['madd', 'mul', 'msub', 'mneg'] },
    { opcode: 0x9b200000, to: X, from: W, read: 'signed', names: ['smaddl', 'smull', 'smsubl', 'smnegl'] },
    { opcode: 0x9ba00000, to: X, from: W, read: 'unsigned', names: ['umaddl', 'umull', 'umsubl', 'umnegl'] },
  ] as const;
  for (const { opcode, to, from, read, names } of products) {
    for (const [index, kind] of (['add', 'sub'] as const).entries()) {
      yield instruction(names[2 * index], opcode | (index << 15), [to.Rd, from.Rn, from.Rm, to.Ra], (b, d, n, m, a) => {
        const product = b.binary('mul', n[read](), m[read]());
        d.set(a.isZero && kind === 'add' ? product : b.binary(kind, a.get(), product));
      });
      yield alias(names[2 * index + 1], opcode | (index << 15) | RA_31, [to.Rd, from.Rn, from.Rm]);
    }
  }

  yield instruction('smulh', 0x9b407c00, [X.Rd, X.Rn, X.Rm, ignored(RA_31)], (b, d, n, m) =>
    d.set(b.binary('mulHighSigned', n.get(), m.get())),
  );
  yield instruction('umulh', 0x9bc07c00, [X.Rd, X.Rn, X.Rm, ignored(RA_31)], (b, d, n, m) =>
    d.set(b.binary('mulHighUnsigned', n.get(), m.get())),
  );
  for (const { sf, Rd, Rn, Rm } of WIDTHS) {
    yield instruction('udiv', sf | 0x1ac00800, [Rd, Rn, Rm], (b, d, n, m) =>
      d.set(b.binary('divUnsigned', n.unsigned(), m.unsigned())),
    );
    yield instruction('sdiv', sf | 0x1ac00c00, [Rd, Rn, Rm], (b, d, n, m) =>
      d.set(b.binary('divSigned', n.signed(), m.signed())),
    );
  }
}

function* addresses(): Iterable<Form> {
  // prettier-ignore
  const distance = [[23, 5], [30, 29]] as const;
  const pages = integer(distance, { signed: true, scale: 4096 });
  yield instruction('adr', 0x10000000, [X.Rd, label(integer(distance, { signed: true }))], (_, d, to) => d.set(to));
  yield instruction('adrp', 0x90000000, [X.Rd, label(pages, { page: true })], (_, d, to) => d.set(to));
  yield spelling('adrp', 0x90000000, [X.Rd, label(pages, { page: true, operators: ['pg_hi21', 'got', 'gottprel'] })]);
}

export function* arithmeticForms(): Iterable<Form> {
  for (const registers of WIDTHS) {
    yield* addAndSubtract(registers);
    yield* withCarry(registers);
    yield* conditionalCompare(registers);
    yield* conditionalSelect(registers);
  }
  yield* multiplyAndDivide();
  yield* addresses();
}
