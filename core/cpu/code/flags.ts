import { type Code, i32, i64, type Local } from '../../wasm/code';
import type { Bits, FlagLayout } from '../micro-ops';

/* What the flag micro-ops mean, for the interpreter and the compiler alike. Operands must be cheap to repeat. */

export type Flag = 'carry' | 'parity' | 'adjust' | 'zero' | 'sign' | 'overflow';

export const FLAG_POSITIONS: Record<FlagLayout, readonly (readonly [Flag, number])[]> = {
  nzcv: Object.entries({ sign: 31, zero: 30, carry: 29, overflow: 28 }) as [Flag, number][],
  eflags: Object.entries({ carry: 0, parity: 2, adjust: 4, zero: 6, sign: 7, overflow: 11 }) as [Flag, number][],
};

/** A `flags` micro-op without its operands. */
export interface FlagForm {
  readonly layout: FlagLayout;
  readonly kind: 'add' | 'sub' | 'logic';
  readonly bits: Bits;
}

export const FLAG_FORMS: readonly FlagForm[] = (['nzcv', 'eflags'] as const).flatMap((layout) =>
  (['add', 'sub', 'logic'] as const).flatMap((kind) =>
    ([8, 16, 32, 64] as const).map((bits) => ({ layout, kind, bits })),
  ),
);

export function flagFormNumber({ layout, kind, bits }: FlagForm): number {
  return (layout === 'nzcv' ? 0 : 12) + (kind === 'add' ? 0 : kind === 'sub' ? 4 : 8) + (28 - Math.clz32(bits));
}

/** The incoming carry that changes nothing. */
export function neutralCarry({ layout, kind }: FlagForm): number {
  return layout === 'nzcv' && kind === 'sub' ? 1 : 0;
}

const { constant, and, or, xor } = i64;
const not = (a: Code): Code => xor(a, constant(-1));

export function bitOf(value: Code, position: number): Code {
  return i32.and(i32.wrap(i64.shiftRight(value, constant(position))), i32.constant(1));
}

/** The sum or difference, whose bits above the form's are of no account. */
export function flagResult(form: FlagForm, a: Code, b: Code, carry: Code | undefined): Code {
  if (form.kind === 'logic') return a;
  const combine = form.kind === 'add' ? i64.add : i64.sub;
  if (carry === undefined) return combine(a, b);
  return combine(combine(a, b), neutralCarry(form) ? xor(carry, constant(1)) : carry);
}

/** One flag, as a 32-bit 0 or 1. */
export function flagOf(flag: Flag, form: FlagForm, a: Code, b: Code, result: Code): Code {
  const { kind, bits } = form;
  if (flag === 'sign') return bitOf(result, bits - 1);
  if (flag === 'zero') return i64.isZero(bits === 64 ? result : i64.shiftLeft(result, constant(64 - bits)));
  if (flag === 'parity') return bitOf(not(i64.countOnes(and(result, constant(0xff)))), 0);
  if (kind === 'logic') return i32.constant(0);
  if (flag === 'adjust') return bitOf(xor(xor(a, b), result), 4);
  if (flag === 'overflow') return bitOf(and(xor(a, result), xor(b, kind === 'add' ? result : a)), bits - 1);
  if (kind === 'add') return bitOf(or(and(a, b), and(or(a, b), not(result))), bits - 1);
  const borrows = or(and(not(a), b), and(or(not(a), b), result));
  return bitOf(form.layout === 'nzcv' ? not(borrows) : borrows, bits - 1);
}

/** The word, with only the flags in `mask`, which has at least one. */
export function flagsWord(form: FlagForm, a: Code, b: Code, carry: Code | undefined, result: Local, mask = -1n): Code {
  const wanted = FLAG_POSITIONS[form.layout].filter(([, position]) => (mask >> BigInt(position)) & 1n);
  const placed = wanted.map(([flag, position]) =>
    i32.shiftLeft(flagOf(flag, form, a, b, result.get), i32.constant(position)),
  );
  return [result.set(flagResult(form, a, b, carry)), i64.fromUnsigned(placed.reduce((word, bit) => i32.or(word, bit)))];
}

/** `below` and `belowOrEqual` are unsigned, and `less` and `lessOrEqual` signed, in the sense of a subtraction. */
export type Test = Exclude<Flag, 'adjust' | 'carry'> | 'below' | 'belowOrEqual' | 'less' | 'lessOrEqual' | 'always';

/** Each even condition code's test, and whether it is inverted. The next odd code is its opposite. */
// prettier-ignore
const TESTS: Record<FlagLayout, readonly (readonly [Test, boolean])[]> = {
  nzcv: [
    ['zero', false], ['below', true], ['sign', false], ['overflow', false],
    ['belowOrEqual', true], ['less', true], ['lessOrEqual', true], ['always', false],
  ],
  eflags: [
    ['overflow', false], ['below', false], ['zero', false], ['belowOrEqual', false],
    ['sign', false], ['parity', false], ['less', false], ['lessOrEqual', false],
  ],
};

export function decodeCondition(layout: FlagLayout, code: number): { test: Test; inverted: boolean } {
  const [test, inverted] = TESTS[layout][code >> 1];
  return { test, inverted: test !== 'always' && inverted !== ((code & 1) === 1) };
}

/** A test as a 32-bit 0 or 1, given a way to get each flag as one. */
export function testFlags(layout: FlagLayout, test: Test, flag: (flag: Flag) => Code): Code {
  switch (test) {
    case 'always':
      return i32.constant(1);
    case 'below':
      return layout === 'nzcv' ? i32.isZero(flag('carry')) : flag('carry');
    case 'less':
      return i32.xor(flag('sign'), flag('overflow'));
    case 'belowOrEqual':
      return i32.or(testFlags(layout, 'below', flag), flag('zero'));
    case 'lessOrEqual':
      return i32.or(testFlags(layout, 'less', flag), flag('zero'));
    default:
      return flag(test);
  }
}

export function flagPosition(layout: FlagLayout, wanted: Flag): number {
  return FLAG_POSITIONS[layout].find(([flag]) => flag === wanted)![1];
}

/** A condition on a flags word, as a 32-bit 0 or 1. */
export function conditionOf(layout: FlagLayout, code: number, word: Code): Code {
  const { test, inverted } = decodeCondition(layout, code);
  const holds = testFlags(layout, test, (flag) => bitOf(word, flagPosition(layout, flag)));
  return inverted ? i32.isZero(holds) : holds;
}
