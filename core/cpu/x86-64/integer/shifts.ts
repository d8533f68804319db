import type { Operand } from '../../instruction-builder';
import type { Helper, Value } from '../../micro-ops';
import { ones, type Lifter, type Lifters, type X86Builder } from '../builder';
import { Flag } from '../context';
import { FLAGS } from '../slots';

interface Shifted {
  readonly result: Value;
  /** 0 or 1. */
  readonly carry: Value;
  /** 0 or 1. Defined for a count of 1; other counts get the same formula. */
  readonly overflow: Operand;
}

/** `value` is zero-extended. The outcome for a `count` of 0 is not used. */
type Shift = (b: X86Builder, value: Value, count: Operand) => Shifted;

function minus(b: X86Builder, left: Operand, right: Operand): Operand {
  return typeof left === 'bigint' && typeof right === 'bigint' ? left - right : b.sub(left, right);
}

function sign(b: X86Builder, value: Value): Value {
  return b.bit(value, BigInt(b.bits() - 1));
}

function shift(kind: 'shift' | 'rotate', operation: Shift): Lifter {
  return (b) => {
    const bits = b.bits();
    const countMask = bits === 64 ? 63n : 31n;
    const source = b.operand(b.instruction.operands.length - 1);
    const count = source.kind === 'immediate' ? source.value & countMask : b.and(b.readLow(source), countMask);
    const value = b.read(0, true);
    // A count of 0 leaves the flags alone, but still writes the operand.
    if (count === 0n) return b.write(0, value);

    const { result, carry, overflow } = operation(b, value, count);
    const others =
      kind === 'shift' ? b.logicFlags('eflags', bits, result) : b.and(b.get(FLAGS), ~(Flag.Carry | Flag.Overflow));
    const flags = b.or(others, b.or(carry, b.shiftLeft(overflow, 11n)));
    b.write(0, typeof count === 'bigint' ? result : b.select(count, result, value));
    b.set(FLAGS, typeof count === 'bigint' ? flags : b.select(count, flags, b.get(FLAGS)));
  };
}

const shiftLeft: Shift = (b, value, count) => {
  const result = b.shiftLeft(value, count);
  const carry = b.bit(value, minus(b, BigInt(b.bits()), count));
  return { result, carry, overflow: b.xor(sign(b, result), carry) };
};

const shiftRight: Shift = (b, value, count) => ({
  result: b.shiftRight(value, count),
  carry: b.bit(value, minus(b, count, 1n)),
  overflow: sign(b, value),
});

const shiftRightSigned: Shift = (b, value, count) => {
  const signed = b.signExtend(value, b.bits());
  return {
    result: b.binary('shiftRightSigned', signed, count),
    carry: b.bit(signed, minus(b, count, 1n)),
    overflow: 0n,
  };
};

function shiftDouble(toward: 'shiftLeft' | 'shiftRight'): Shift {
  return (b, value, count) => {
    const left = toward === 'shiftLeft';
    const rest = minus(b, BigInt(b.bits()), count);
    const result = b.or(b.binary(toward, value, count), b.binary(left ? 'shiftRight' : 'shiftLeft', b.read(1), rest));
    return { result, carry: b.bit(value, left ? rest : minus(b, count, 1n)), overflow: sign(b, b.xor(result, value)) };
  };
}

/** Repeats the value to fill 64 bits, so that one rotation serves every width. */
function rotated(b: X86Builder, value: Value, rightCount: Operand): Value {
  const filled = b.bits() === 64 ? value : b.binary('mul', value, ones(64) / ones(b.bits()));
  return b.binary('rotateRight', filled, rightCount);
}

function afterLeftRotation(b: X86Builder, result: Value, carry: Value): Shifted {
  return { result, carry, overflow: b.xor(sign(b, result), carry) };
}

function afterRightRotation(b: X86Builder, result: Value, carry: Value): Shifted {
  return { result, carry, overflow: sign(b, b.xor(result, b.shiftLeft(result, 1n))) };
}

const ROTATE_THROUGH_CARRY: Helper = {
  name: 'rotateThroughCarry',
  run([value, carry, count, bits, toRight]) {
    const width = bits + 1n;
    const left = toRight ? width - (count % width) : count % width;
    const whole = (carry << bits) | value;
    const result = (whole << left) | (whole >> (width - left));
    return [result & ones(Number(bits)), (result >> bits) & 1n];
  },
};

function rotateThroughCarry(toRight: boolean): Shift {
  return (b, value, count) => {
    const [result, carry] = b.call(
      ROTATE_THROUGH_CARRY,
      [value, b.carry(), count, BigInt(b.bits()), BigInt(toRight)],
      2,
    );
    return (toRight ? afterRightRotation : afterLeftRotation)(b, result, carry);
  };
}

export const SHIFTS: Lifters = {
  shl: shift('shift', shiftLeft),
  sal: shift('shift', shiftLeft),
  shr: shift('shift', shiftRight),
  sar: shift('shift', shiftRightSigned),
  shld: shift('shift', shiftDouble('shiftLeft')),
  shrd: shift('shift', shiftDouble('shiftRight')),
  rol: shift('rotate', (b, value, count) => {
    const result = rotated(b, value, minus(b, 64n, count));
    return afterLeftRotation(b, result, b.and(result, 1n));
  }),
  ror: shift('rotate', (b, value, count) => {
    const result = rotated(b, value, count);
    return afterRightRotation(b, result, sign(b, result));
  }),
  rcl: shift('rotate', rotateThroughCarry(false)),
  rcr: shift('rotate', rotateThroughCarry(true)),
};
