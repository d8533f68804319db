import type { InstructionBuilder, Operand } from '../../instruction-builder';
import type { BinaryOp, Bits, Value } from '../../micro-ops';
import { converted, exactly, type Field, integer, numberIn, twice, unsigned } from '../field';
import { type FormOperand, operand, optional } from '../form';
import { NZCV_SLOT, xSlot } from '../slots';
import { type Names, numbered } from '../syntax';

export type Width = 32 | 64;

/** Where register numbers are kept. */
export const RD = unsigned(4, 0);
export const RN = unsigned(9, 5);
export const RA = unsigned(14, 10);
export const RM = unsigned(20, 16);

/** The bits that put register 31 in each of those places. */
export const [RD_31, RN_31, RA_31, RM_31] = [RD.mask, RN.mask, RA.mask, RM.mask];

export class GeneralRegister {
  constructor(
    private readonly b: InstructionBuilder,
    readonly bits: Width,
    readonly number: number,
    private readonly stack = false,
  ) {}

  get isZero(): boolean {
    return this.number === 31 && !this.stack;
  }

  /** A W register comes with whatever its X register holds above it. */
  get(): Operand {
    return this.isZero ? 0n : this.b.get(xSlot(this.number));
  }

  unsigned(): Value {
    return this.b.zeroExtend(this.get(), this.bits);
  }

  signed(): Value {
    return this.b.signExtend(this.get(), this.bits);
  }

  set(value: Operand): void {
    if (this.isZero) return;
    const fitted = typeof value === 'bigint' ? BigInt.asUintN(this.bits, value) : this.b.zeroExtend(value, this.bits);
    this.b.set(xSlot(this.number), fitted);
  }
}

export type General = FormOperand<GeneralRegister>;

export function general(bits: Width, number: Field, stack = false): General {
  return operand(
    [{ kind: 'register', bank: bits === 64 ? 'x' : 'w', number, stack }],
    (word, b) => new GeneralRegister(b, bits, numberIn(number, word), stack),
  );
}

/** The usual operands of one width. */
export interface Generals {
  readonly bits: Width;
  /** The `sf` bit, which selects this width in most opcodes. */
  readonly sf: number;
  readonly Rd: General;
  readonly Rn: General;
  readonly Ra: General;
  readonly Rm: General;
  readonly RdOrSp: General;
  readonly RnOrSp: General;
  /** One register as both sources. */
  readonly Rnm: General;
}

function generals(bits: Width): Generals {
  const [Rd, Rn, Ra, Rm, Rnm] = [RD, RN, RA, RM, twice(RN, RM)].map((field) => general(bits, field));
  const [RdOrSp, RnOrSp] = [RD, RN].map((field) => general(bits, field, true));
  return { bits, sf: bits === 64 ? 1 << 31 : 0, Rd, Rn, Ra, Rm, Rnm, RdOrSp, RnOrSp };
}

export const W = generals(32);
export const X = generals(64);
export const WIDTHS = [W, X];

export function modifier(names: Names, value: Field, amount: Field): FormOperand<{ type: number; amount: number }> {
  return operand([{ kind: 'modifier', names, value, amount }], (word) => ({
    type: numberIn(value, word),
    amount: numberIn(amount, word),
  }));
}

export function leftShift(amount: Field): FormOperand<{ amount: number }> {
  return modifier(numbered('lsl'), exactly(0), amount);
}

const SHIFT_OPS: readonly BinaryOp[] = ['shiftLeft', 'shiftRight', 'shiftRightSigned', 'rotateRight'];

/** `type` is 0 to 3 for `lsl`, `lsr`, `asr` and `ror`. The amount must be below the register's width. */
export function shift(b: InstructionBuilder, register: GeneralRegister, type: number, amount: Operand): Operand {
  if (amount === 0n) return register.get();
  const kind = SHIFT_OPS[type];
  if (kind === 'shiftLeft') return b.shiftLeft(register.get(), amount);
  if (kind === 'shiftRightSigned') return b.binary(kind, register.signed(), amount);
  const value = register.unsigned();
  const wraps = kind === 'rotateRight' && register.bits === 32;
  return b.binary(kind, wraps ? b.or(value, b.shiftLeft(value, 32n)) : value, amount);
}

export function shiftedRegister({ bits, Rm }: Generals, shifts: string): FormOperand<Operand> {
  const how = optional(modifier(numbered(shifts), unsigned(23, 22), integer([[15, 10]], { limit: bits - 1 })));
  return operand([...Rm.syntax, ...how.syntax], (word, b) => {
    const { type, amount } = how.decode(word, b);
    return shift(b, Rm.decode(word, b), type, BigInt(amount));
  });
}

/** `option` is 0 to 7 for `uxtb` to `sxtx`. */
export function extend(b: InstructionBuilder, value: Operand, option: number, amount: number): Value {
  const bits = (8 << (option & 3)) as Bits;
  const extended = option & 4 ? b.signExtend(value, bits) : b.zeroExtend(value, bits);
  return amount === 0 ? extended : b.shiftLeft(extended, BigInt(amount));
}

export const EXTEND_AMOUNT = integer([[12, 10]], { limit: 4 });

export function extendedRegister(register: General, extensions: string): FormOperand<Operand> {
  const how = modifier(numbered(extensions), unsigned(15, 13), EXTEND_AMOUNT);
  return operand([...register.syntax, ...how.syntax], (word, b) => {
    const { type, amount } = how.decode(word, b);
    return extend(b, register.decode(word, b).get(), type, amount);
  });
}

export const CONDITIONS: Names = new Map([
  ...numbered('eq ne cs cc mi pl vs vc hi ls ge lt gt le al nv'),
  ...numbered('- - hs lo'),
]);

const ALWAYS = 14;

/** 0 or 1. */
export function conditionHolds(b: InstructionBuilder, code: number): Value {
  return code >= ALWAYS ? b.value(1n) : b.condition('nzcv', code, b.get(NZCV_SLOT));
}

const CONDITION_CODE = unsigned(15, 12);

export const CONDITION = operand(
  [{ kind: 'keyword', description: 'a condition', names: CONDITIONS, value: CONDITION_CODE }],
  (word, b) => conditionHolds(b, numberIn(CONDITION_CODE, word)),
);

const opposite = (code: bigint): bigint | undefined => (code < ALWAYS ? code ^ 1n : undefined);

export const OPPOSITE_CONDITION = operand(
  [
    {
      kind: 'keyword',
      description: 'a condition',
      names: CONDITIONS,
      value: converted(CONDITION_CODE, 'a condition other than al and nv', opposite, opposite),
    },
  ],
  () => undefined,
);
