import * as float from '../../float';
import {
  EXTENDED,
  FloatFlag,
  type BinaryOperation,
  type FloatClass,
  type FloatContext,
  type Ordering,
} from '../../float';
import { operate, type FloatTerm } from '../../float/arithmetic';
import { exactInteger, inUnits, leadingExponent } from '../../float/exact';
import { encode } from '../../float/round';
import { ORDERING_FLAGS } from '../float-rules';
import { floatSource, fromWhole, integerSource, type Source, type X87Operation, type X87Operations } from './operation';
import { CONDITION_CODES, Status } from './unit';

/** `fadd`, `faddp` and `fiadd`, and their like. */
function forms(stem: string, operation: BinaryOperation): X87Operations {
  const form = (source: Source, pops: number): X87Operation => ({
    obeysPrecisionControl: true,
    run(unit, operands) {
      unit.deliver(
        operands.first,
        operation(unit.context, EXTENDED, unit.read(operands.first), source(unit, operands)),
        pops,
      );
    },
  });
  return {
    [`f${stem}`]: form(floatSource, 0),
    [`f${stem}p`]: form(floatSource, 1),
    [`fi${stem}`]: form(integerSource, 0),
  };
}

function reversed(operation: BinaryOperation): BinaryOperation {
  return (context, format, left, right) => operation(context, format, right, left);
}

export function unary(operation: (context: FloatContext, value: bigint) => bigint): X87Operation {
  return { run: (unit) => unit.deliver(0, operation(unit.context, unit.read(0))) };
}

const ORDERING_CODES: Readonly<Record<Ordering, number>> = {
  less: Status.C0,
  equal: Status.C3,
  greater: 0,
  unordered: Status.C0 | Status.C2 | Status.C3,
};

function comparison(kind: 'signalling' | 'quiet', pops: number, source = floatSource, result?: 'flags'): X87Operation {
  return {
    result,
    run(unit, operands) {
      const ordering = float.compare(
        unit.context,
        EXTENDED,
        unit.read(0),
        source(unit, operands),
        kind === 'signalling',
      );
      if (unit.settle()) unit.pop(pops);
      if (!result) unit.setStatus(CONDITION_CODES, ORDERING_CODES[ordering]);
      return ORDERING_FLAGS[ordering];
    },
  };
}

const CLASS_CODES: Readonly<Record<FloatClass | 'empty', number>> = {
  unsupported: 0,
  quietNan: Status.C0,
  signallingNan: Status.C0,
  normal: Status.C2,
  infinity: Status.C2 | Status.C0,
  zero: Status.C3,
  empty: Status.C3 | Status.C0,
  subnormal: Status.C3 | Status.C2,
};

const examine: X87Operation = {
  run(unit) {
    const value = unit.peek(0);
    const code = CLASS_CODES[unit.isEmpty(0) ? 'empty' : EXTENDED.classify(value)];
    unit.setStatus(CONDITION_CODES, code | (EXTENDED.isNegative(value) ? Status.C1 : 0));
  },
};

/** Gives the remainder, and the condition codes: C2 if it is partial, and otherwise the quotient's low bits. */
function partialRemainder(dividend: FloatTerm, divisor: FloatTerm, toNearest: boolean): [float.Exact, number] {
  const gap = leadingExponent(dividend) - leadingExponent(divisor);
  const partial = gap >= 64;
  // One step takes between 32 and 63 bits off the exponent. Which number is up to the processor.
  const exponent = divisor.exponent + (partial ? gap - (32 + (gap % 32)) : 0);
  const unit = Math.min(dividend.exponent, exponent);
  const whole = dividend.significand << BigInt(dividend.exponent - unit);
  const modulus = divisor.significand << BigInt(exponent - unit);
  let quotient = whole / modulus;
  if (toNearest && !partial && 2n * (whole % modulus) + (quotient & 1n) > modulus) quotient++;
  const rest = exactInteger(whole - quotient * modulus, unit);
  const codes = (quotient & 4n ? Status.C0 : 0) | (quotient & 2n ? Status.C3 : 0) | (quotient & 1n ? Status.C1 : 0);
  return [{ ...rest, negative: rest.negative !== dividend.negative }, partial ? Status.C2 : codes];
}

function remainder(toNearest: boolean): X87Operation {
  return {
    run(unit) {
      const { context } = unit;
      let codes: number | undefined;
      const result = operate(context, EXTENDED, [unit.read(0), unit.read(1)], (dividend, divisor) => {
        if (dividend.infinite || divisor.zero) return float.invalid(context, EXTENDED);
        codes = 0;
        if (dividend.zero || divisor.infinite) return encode(EXTENDED, dividend);
        const [rest, restCodes] = partialRemainder(dividend, divisor, toNearest);
        codes = restCodes;
        return float.round(context, EXTENDED, rest);
      });
      unit.deliver(0, result);
      if (codes === undefined || context.flags & unit.unmasked & FloatFlag.SubnormalOperand)
        unit.setStatus(Status.C2, 0);
      else unit.setStatus(CONDITION_CODES, codes);
    },
  };
}

/** Scaling by more than this overflows or underflows whatever the number, even after the exponent is wrapped. */
const LARGEST_SCALE = 2 ** 17;

const scale: X87Operation = {
  run(unit) {
    const { context } = unit;
    const result = operate(context, EXTENDED, [unit.read(0), unit.read(1)], (value, power) => {
      if (power.infinite && (power.negative ? value.infinite : value.zero)) return float.invalid(context, EXTENDED);
      if (value.infinite) return EXTENDED.withSign(value.negative, EXTENDED.infinity);
      if (power.infinite) return EXTENDED.withSign(value.negative, power.negative ? 0n : EXTENDED.infinity);
      const amount = Math.max(-LARGEST_SCALE, Math.min(LARGEST_SCALE, Number(inUnits(power, 0))));
      return float.round(context, EXTENDED, { ...value, exponent: value.exponent + amount });
    });
    unit.deliver(0, result);
  },
};

const extract: X87Operation = {
  run(unit) {
    const value = unit.read(0);
    let exponent: bigint | undefined;
    const significand = operate(unit.context, EXTENDED, [value], (term) => {
      if (term.zero) unit.context.flags |= FloatFlag.DivideByZero;
      if (term.zero || term.infinite) {
        exponent = EXTENDED.withSign(term.zero, EXTENDED.infinity);
        return value;
      }
      exponent = fromWhole(BigInt(leadingExponent(term)));
      return encode(EXTENDED, { ...term, exponent: term.exponent - leadingExponent(term) });
    });
    unit.deliverPushed(significand, exponent ?? significand);
  },
};

export const X87_ARITHMETIC: X87Operations = {
  ...forms('add', float.add),
  ...forms('sub', float.subtract),
  ...forms('subr', reversed(float.subtract)),
  ...forms('mul', float.multiply),
  ...forms('div', float.divide),
  ...forms('divr', reversed(float.divide)),
  fsqrt: { ...unary((context, value) => float.squareRoot(context, EXTENDED, value)), obeysPrecisionControl: true },
  frndint: unary((context, value) => float.roundToIntegral(context, EXTENDED, value, context.rounding, true)),
  fchs: unary((_, value) => value ^ EXTENDED.signBit),
  fabs: unary((_, value) => EXTENDED.magnitude(value)),
  fprem: remainder(false),
  fprem1: remainder(true),
  fscale: scale,
  fxtract: extract,
  fxam: examine,
  ftst: comparison('signalling', 0, () => 0n),
  fcom: comparison('signalling', 0),
  fcomp: comparison('signalling', 1),
  fcompp: comparison('signalling', 2),
  ficom: comparison('signalling', 0, integerSource),
  ficomp: comparison('signalling', 1, integerSource),
  fucom: comparison('quiet', 0),
  fucomp: comparison('quiet', 1),
  fucompp: comparison('quiet', 2),
  fcomi: comparison('signalling', 0, floatSource, 'flags'),
  fcomip: comparison('signalling', 1, floatSource, 'flags'),
  fucomi: comparison('quiet', 0, floatSource, 'flags'),
  fucomip: comparison('quiet', 1, floatSource, 'flags'),
};
