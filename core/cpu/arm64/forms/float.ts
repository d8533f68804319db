import { compare, type Ordering } from '../../float';
import * as shortcuts from '../../float/shortcuts';
import type { InstructionBuilder } from '../../instruction-builder';
import { exactly, integer, unsigned } from '../field';
import { type Form, type FormOperand, ignored, instruction } from '../form';
import { eachHalf, type LaneTarget, type VectorLift } from '../lanes/compute';
import * as float from '../lanes/float';
import { FLOAT_ZERO, floatImmediate } from '../operands/float';
import { CONDITION, type General, RA, RD, RM, RM_31, RN, WIDTHS, X } from '../operands/general';
import { immediate } from '../operands/immediates';
import { element, everyLane, type Lanes, scalar, scalarShape, type VectorOperand } from '../operands/vector';
import { NZCV_SLOT } from '../slots';
import { FLAGS_IMMEDIATE } from './arithmetic';

const { eachFloat, negated } = float;

interface Precision {
  readonly bits: 32 | 64;
  /** The `ftype` bits. */
  readonly type: number;
  readonly Fd: VectorOperand;
  readonly Fn: VectorOperand;
  readonly Fm: VectorOperand;
  readonly Fa: VectorOperand;
}

const PRECISIONS = ([32, 64] as const).map((bits, code): Precision => {
  const [Fd, Fn, Fm, Fa] = [RD, RN, RM, RA].map((field) => scalar(field, bits));
  return { bits, type: code << 22, Fd, Fn, Fm, Fa };
});

const ONE_SOURCE: readonly (readonly [string, number, VectorLift])[] = [
  ['fmov', 0, eachHalf((_b, _bits, n) => n)],
  ['fabs', 1, float.absolute],
  ['fneg', 2, float.negate],
  ['fsqrt', 3, eachFloat(float.root)],
  ['frintn', 8, eachFloat(float.integral('n'))],
  ['frintp', 9, eachFloat(float.integral('p'))],
  ['frintm', 10, eachFloat(float.integral('m'))],
  ['frintz', 11, eachFloat(float.integral('z'))],
  ['frinta', 12, eachFloat(float.integral('a'))],
  ['frintx', 14, eachFloat(float.integral('x'))],
  ['frinti', 15, eachFloat(float.integral('i'))],
];

/** In the order of their codes. */
const TWO_SOURCES: Record<string, float.FloatFunction> = {
  fmul: float.product,
  fdiv: float.quotient,
  fadd: float.sum,
  fsub: float.difference,
  fmax: float.maximum,
  fmin: float.minimum,
  fmaxnm: float.maximumNumber,
  fminnm: float.minimumNumber,
  fnmul: (unit, n, m) => negated(unit, float.product(unit, n, m)),
};

const THREE_SOURCES: readonly (readonly [string, number, float.FloatFunction])[] = [
  ['fmadd', 0x1f000000, float.multiplyAdd],
  ['fmsub', 0x1f008000, float.multiplySubtract],
  ['fnmadd', 0x1f200000, float.fused(true, true)],
  ['fnmsub', 0x1f208000, float.fused(false, true)],
];

function* arithmetic({ bits, type, Fd, Fn, Fm, Fa }: Precision): Iterable<Form> {
  for (const [mnemonic, code, lift] of ONE_SOURCE) {
    yield instruction(mnemonic, type | 0x1e204000 | (code << 15), [Fd, Fn], lift);
  }
  for (const [code, [mnemonic, compute]] of Object.entries(TWO_SOURCES).entries()) {
    yield instruction(mnemonic, type | 0x1e200800 | (code << 12), [Fd, Fn, Fm], eachFloat(compute));
  }
  for (const [mnemonic, opcode, compute] of THREE_SOURCES) {
    yield instruction(mnemonic, type | opcode, [Fd, Fn, Fm, Fa], eachFloat(compute));
  }
  yield instruction('fmov', type | 0x1e201000, [Fd, floatImmediate(unsigned(20, 13), bits)], (_, d, value) =>
    d.set([value]),
  );
  yield instruction('fcsel', type | 0x1e200c00, [Fd, Fn, Fm, CONDITION], (b, d, n, m, holds) =>
    d.set([b.select(holds, n.get()[0], m.get()[0])]),
  );
}

const FLAGS_OF_ORDER: Record<Ordering, bigint> = {
  less: 0b1000n << 28n,
  equal: 0b0110n << 28n,
  greater: 0b0010n << 28n,
  unordered: 0b0011n << 28n,
};
const COMPARISON = shortcuts.comparison((order) => FLAGS_OF_ORDER[order]);

/** `fccmp` adds the flags to give where its condition fails, and the condition. */
function compareIntoFlags(signalling: boolean): float.FloatFunction {
  return float.withShortcut(
    (unit, n, m = 0n, otherwise = 0n, holds = 1n) =>
      holds ? FLAGS_OF_ORDER[compare(unit, unit.format, n, m, signalling)] : otherwise << 28n,
    (b, widths, n, m, otherwise = b.value(0n), holds = b.value(1n)) => {
      const shortcut = COMPARISON(b, widths, n, m);
      return { ...shortcut, result: b.select(holds, shortcut.result, b.shiftLeft(otherwise, 28n)) };
    },
  );
}

function flagsAsLane(b: InstructionBuilder): LaneTarget {
  return { ...scalarShape(32), get: () => [b.get(NZCV_SLOT)], set: ([flags]) => b.set(NZCV_SLOT, flags) };
}

function* comparisons({ type, Fn, Fm }: Precision): Iterable<Form> {
  for (const suffix of ['', 'e']) {
    const opcode = type | (suffix ? 0x10 : 0);
    const lift = eachFloat(compareIntoFlags(suffix === 'e'));
    yield instruction(`fcmp${suffix}`, opcode | 0x1e202000, [Fn, Fm], (b, n, m) => lift(b, flagsAsLane(b), n, m));
    yield instruction(`fcmp${suffix}`, opcode | 0x1e202008, [Fn, FLOAT_ZERO, ignored(RM_31)], (b, n) =>
      lift(b, flagsAsLane(b), n),
    );
    yield instruction(`fccmp${suffix}`, opcode | 0x1e200400, [Fn, Fm, FLAGS_IMMEDIATE, CONDITION], (b, n, m, ...rest) =>
      lift(b, flagsAsLane(b), n, m, ...rest.map((value): Lanes => ({ ...scalarShape(8), get: () => [value] }))),
    );
  }
}

function asLane(register: General): FormOperand<LaneTarget> {
  return {
    ...register,
    decode(word, b) {
      const decoded = register.decode(word, b);
      return { ...scalarShape(decoded.bits), get: () => [decoded.get()], set: ([value]) => decoded.set(value) };
    },
  };
}

/** The `rmode` and `opcode` bits. */
const ROUNDING_CODES = [
  ['n', 0b00000],
  ['p', 0b01000],
  ['m', 0b10000],
  ['z', 0b11000],
  ['a', 0b00100],
] as const;

function* integerConversions({ bits: floatBits, type, Fd, Fn }: Precision): Iterable<Form> {
  for (const { bits, sf, Rd, Rn } of WIDTHS) {
    const scale = integer([[9 + Math.log2(bits), 10]], { scale: -1, offset: bits });
    const fraction = everyLane(immediate(scale), scalarShape(8));
    const [whole, fixed] = [sf | type | 0x1e200000, sf | type | 0x1e000000 | ((64 - bits) << 10)];

    for (const [isUnsigned, sign] of ['s', 'u'].entries()) {
      for (const [letter, code] of ROUNDING_CODES) {
        const lift = eachFloat(float.toWhole(!isUnsigned, float.ROUNDINGS[letter]));
        yield instruction(`fcvt${letter}${sign}`, whole | ((code | isUnsigned) << 16), [asLane(Rd), Fn], lift);
      }
      const [to, from] = [(0b11000 | isUnsigned) << 16, (2 | isUnsigned) << 16];
      const toFixed = eachFloat(float.toFixed(!isUnsigned, 'towardZero'));
      yield instruction(`fcvtz${sign}`, fixed | to, [asLane(Rd), Fn, fraction], toFixed);
      yield instruction(`${sign}cvtf`, whole | from, [Fd, asLane(Rn)], eachFloat(float.fromWhole(!isUnsigned)));
      yield instruction(
        `${sign}cvtf`,
        fixed | from,
        [Fd, asLane(Rn), fraction],
        eachFloat(float.fromFixed(!isUnsigned)),
      );
    }
    if (bits !== floatBits) continue;
    yield instruction('fmov', whole | (6 << 16), [Rd, Fn], (_, d, n) => d.set(n.get()[0]));
    yield instruction('fmov', whole | (7 << 16), [Fd, Rn], (_, d, n) => d.set([n.get()]));
  }
}

function* precisionConversions(): Iterable<Form> {
  // prettier-ignore
  const types = [[32, 0], [64, 1], [16, 3]] as const;
  const lift = eachFloat(float.resized);
  for (const [from, fromType] of types) {
    for (const [to, toType] of types) {
      const opcode = 0x1e224000 | (fromType << 22) | (toType << 15);
      if (from !== to) yield instruction('fcvt', opcode, [scalar(RD, to), scalar(RN, from)], lift);
    }
  }
}

export function* floatForms(): Iterable<Form> {
  for (const precision of PRECISIONS) {
    yield* arithmetic(precision);
    yield* comparisons(precision);
    yield* integerConversions(precision);
  }
  yield* precisionConversions();
  yield instruction('fmov', 0x9eae0000, [X.Rd, element(RN, 64, exactly(1))], (_, d, n) => d.set(n.get()));
  yield instruction('fmov', 0x9eaf0000, [element(RD, 64, exactly(1)), X.Rn], (_, d, n) => d.set(n.get()));
}
