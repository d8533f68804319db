import type { InstructionBuilder, Operand } from '../../instruction-builder';
import { converted, type Field, integer, numberIn, unsigned } from '../field';
import { alias, type Form, instruction, optional, spelling } from '../form';
import {
  type GeneralRegister,
  type Generals,
  leftShift,
  RD,
  RD_31,
  RN,
  RN_31,
  shiftedRegister,
  W,
  WIDTHS,
} from '../operands/general';
import { bitmask, immediate, wideValue } from '../operands/immediates';
import { NZCV_SLOT } from '../slots';

const WITH_IMMEDIATE = 0x12000000;
const WITH_REGISTER = 0x0a000000;
const INVERT = 1 << 21;
const OR = 0x20000000;
const AND_WITH_FLAGS = 0x60000000;

const OPERATIONS = [
  { opcode: 0, kind: 'and', plain: 'and', inverted: 'bic' },
  { opcode: OR, kind: 'or', plain: 'orr', inverted: 'orn' },
  { opcode: 0x40000000, kind: 'xor', plain: 'eor', inverted: 'eon' },
  { opcode: AND_WITH_FLAGS, kind: 'and', plain: 'ands', inverted: 'bics' },
] as const;

function* logical(registers: Generals): Iterable<Form> {
  const { bits, sf, Rd, Rn, RdOrSp } = registers;
  const shifted = shiftedRegister(registers, 'lsl lsr asr ror');
  const mask = immediate(bitmask(bits));

  for (const { opcode, kind, plain, inverted } of OPERATIONS) {
    const setsFlags = opcode === AND_WITH_FLAGS;
    const lift = (b: InstructionBuilder, d: GeneralRegister, n: GeneralRegister, m: Operand): void => {
      const result = kind === 'or' && n.isZero ? m : b.binary(kind, n.get(), m);
      if (setsFlags) b.set(NZCV_SLOT, b.logicFlags('nzcv', bits, b.value(result)));
      d.set(result);
    };
    yield instruction(plain, sf | opcode | WITH_IMMEDIATE, [setsFlags ? Rd : RdOrSp, Rn, mask], lift);
    yield instruction(plain, sf | opcode | WITH_REGISTER, [Rd, Rn, shifted], lift);
    yield instruction(inverted, sf | opcode | WITH_REGISTER | INVERT, [Rd, Rn, shifted], (b, d, n, m) =>
      lift(b, d, n, b.not(m)),
    );
  }
  yield spelling('bic', sf | WITH_IMMEDIATE, [RdOrSp, Rn, immediate(bitmask(bits, -1n))]);
  yield alias('tst', sf | AND_WITH_FLAGS | WITH_IMMEDIATE | RD_31, [Rn, mask]);
  yield alias('tst', sf | AND_WITH_FLAGS | WITH_REGISTER | RD_31, [Rn, shifted]);
  yield alias('mvn', sf | OR | WITH_REGISTER | INVERT | RN_31, [Rd, shifted]);
}

const MOVN = 0x12800000;
const MOVZ = 0x52800000;
const MOVK = 0x72800000;
const SIXTEEN_BITS = unsigned(20, 5);

function* moveWide({ bits, sf, Rd }: Generals): Iterable<Form> {
  const place = optional(leftShift(integer([[22, 21]], { scale: 16, limit: bits / 16 - 1 })));
  const operands = [Rd, immediate(SIXTEEN_BITS), place] as const;
  yield instruction('movn', sf | MOVN, operands, (_, d, value, { amount }) => d.set(~(value << BigInt(amount))));
  yield instruction('movz', sf | MOVZ, operands, (_, d, value, { amount }) => d.set(value << BigInt(amount)));
  yield instruction('movk', sf | MOVK, operands, (b, d, value, { amount }) =>
    d.set(b.or(b.and(d.get(), ~(0xffffn << BigInt(amount))), value << BigInt(amount))),
  );

  const complement = (value: bigint): bigint => ~value;
  const negative = converted(SIXTEEN_BITS, 'from -65536 to -1', complement, complement);
  for (let group = 0; group < bits / 16; group++) {
    const relocated = (mnemonic: string, opcode: number, field: Field, operators: string[]): Form =>
      spelling(mnemonic, sf | opcode | (group << 21), [Rd, immediate(field, operators)]);
    const plain = [`abs_g${group}`, ...(group < 3 ? [`abs_g${group}_nc`] : [])];
    const signed = group < 3 ? [`abs_g${group}_s`, `tprel_g${group}`] : [];
    yield relocated('movk', MOVK, SIXTEEN_BITS, group < 2 ? [...plain, `tprel_g${group}_nc`] : plain);
    yield relocated('movz', MOVZ, SIXTEEN_BITS, [...plain, ...signed]);
    // A signed operator picks the opcode, as a linker would.
    if (signed.length > 0) yield relocated('movz', MOVN, negative, signed);
  }
}

/** `mov` is the first of these that can take its operands. */
function* moves({ bits, sf, Rd, Rm, RdOrSp, RnOrSp }: Generals): Iterable<Form> {
  const [zeroed, inverted, mask] = [wideValue(bits, 0n), wideValue(bits, -1n), bitmask(bits)];
  const isStack = (field: Field, word: number): boolean => numberIn(field, word) === 31;
  const fits = (field: Field, value: bigint | undefined): boolean => field.encode(value!, 0) !== undefined;

  yield alias('mov', sf | OR | WITH_REGISTER | RN_31, [Rd, Rm]);
  yield alias('mov', sf | 0x11000000, [RdOrSp, RnOrSp], (word) => isStack(RD, word) || isStack(RN, word));
  yield alias('mov', sf | MOVZ, [Rd, immediate(zeroed)]);
  yield alias('mov', sf | MOVN, [Rd, immediate(inverted)], (word) => !fits(zeroed, inverted.decode(word)));
  yield alias(
    'mov',
    sf | OR | WITH_IMMEDIATE | RN_31,
    [RdOrSp, immediate({ ...mask, expected: zeroed.expected })],
    (word) => isStack(RD, word) || !(fits(zeroed, mask.decode(word)) || fits(inverted, mask.decode(word))),
  );
  yield spelling('uxtw', OR | WITH_REGISTER | RN_31, [Rd, W.Rm]);
}

export function* logicForms(): Iterable<Form> {
  for (const registers of WIDTHS) {
    yield* logical(registers);
    yield* moveWide(registers);
    yield* moves(registers);
  }
}
