import { EXTENDED, FloatFlag, convert, propagateNan, round, toInteger, type Exact, type Rounding } from '../../float';
import { exactInteger } from '../../float/exact';
import { Flag } from '../context';
import { indefinite, integerIndefinite } from '../float-rules';
import { floatSource, formatOf, fromWhole, integerSource, type X87Operation, type X87Operations } from './operation';
import { ln10, ln2, over, pi } from './series';
import { INDEFINITE, type X87Unit } from './unit';

const load: X87Operation = {
  run(unit, operands) {
    const value = floatSource(unit, operands);
    const converts = operands.bits === 32 || operands.bits === 64;
    const nan = converts ? propagateNan(unit.context, EXTENDED, [value]) : undefined;
    unit.deliverPushed(nan ?? value, undefined, FloatFlag.Invalid);
  },
};

/** Rounds as the control word says, but signals nothing. */
function constant(value: () => Exact): X87Operation {
  return { run: (unit) => unit.deliverPushed(round({ ...unit.context }, EXTENDED, value())) };
}

function storing(pops: number, encode: (unit: X87Unit, value: bigint, bits: number) => bigint): X87Operation {
  return {
    result: 'memory',
    run(unit, { last, bits }) {
      if (!bits) return unit.deliver(last, unit.read(0), pops);
      const result = encode(unit, unit.read(0), bits);
      unit.context.flags &= ~FloatFlag.SubnormalOperand;
      if (!unit.settle(FloatFlag.Invalid | FloatFlag.Overflow | FloatFlag.Underflow)) return undefined;
      unit.pop(pops);
      return result;
    },
  };
}

function store(pops: number): X87Operation {
  return storing(pops, (unit, value, bits) =>
    bits === 80 ? value : convert(unit.context, EXTENDED, formatOf(bits), value),
  );
}

function storeInteger(pops: number, rounding?: Rounding): X87Operation {
  return storing(pops, ({ context }, value, bits) => {
    const result = toInteger(context, EXTENDED, value, { bits, signed: true }, rounding);
    return context.flags & FloatFlag.Invalid ? integerIndefinite(bits) : BigInt.asUintN(bits, result);
  });
}

const DECIMAL_DIGITS = 18n;

const loadDecimal: X87Operation = {
  run(unit, { memory }) {
    let value = 0n;
    for (let digit = DECIMAL_DIGITS - 1n; digit >= 0n; digit--) value = 10n * value + ((memory >> (4n * digit)) & 15n);
    unit.deliverPushed(EXTENDED.withSign(EXTENDED.isNegative(memory), fromWhole(value)));
  },
};

const storeDecimal = storing(1, ({ context }, value) => {
  const whole = exactInteger(toInteger(context, EXTENDED, value, { bits: 64, signed: true })).significand;
  if (whole >= 10n ** DECIMAL_DIGITS) context.flags = FloatFlag.Invalid;
  if (context.flags & FloatFlag.Invalid) return indefinite(EXTENDED);
  return EXTENDED.withSign(EXTENDED.isNegative(value), BigInt(`0x${whole}`));
});

/** Moves if whether any of `tested` is set equals `wanted`. */
function moveIf(tested: bigint, wanted: boolean): X87Operation {
  return {
    readsFlags: true,
    run(unit, { last, flags }) {
      const [old, value] = [unit.read(0), unit.read(last)];
      if (unit.stackFault) unit.deliver(0, INDEFINITE);
      else unit.write(0, ((flags & tested) !== 0n) === wanted ? value : old);
    },
  };
}

const MOVE_CONDITIONS = { b: Flag.Carry, e: Flag.Zero, be: Flag.Carry | Flag.Zero, u: Flag.Parity };

export const X87_TRANSFERS: X87Operations = {
  fld: load,
  fild: { run: (unit, operands) => unit.deliverPushed(integerSource(unit, operands)) },
  fbld: loadDecimal,
  fldz: constant(() => exactInteger(0n)),
  fld1: constant(() => exactInteger(1n)),
  fldpi: constant(pi),
  fldln2: constant(ln2),
  fldlg2: constant(() => over(ln2(), ln10())),
  fldl2t: constant(() => over(ln10(), ln2())),
  fldl2e: constant(() => over(exactInteger(1n), ln2())),
  fst: store(0),
  fstp: store(1),
  fist: storeInteger(0),
  fistp: storeInteger(1),
  fisttp: storeInteger(1, 'towardZero'),
  fbstp: storeDecimal,
  fxch: {
    run(unit, { last }) {
      const [top, other] = [unit.read(0), unit.read(last)];
      if (!unit.settle()) return;
      unit.write(0, other);
      unit.write(last, top);
    },
  },
  ...Object.fromEntries(
    Object.entries(MOVE_CONDITIONS).flatMap(([suffix, tested]) => [
      [`fcmov${suffix}`, moveIf(tested, true)],
      [`fcmovn${suffix}`, moveIf(tested, false)],
    ]),
  ),
};
