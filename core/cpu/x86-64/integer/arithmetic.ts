import type { Operand } from '../../instruction-builder';
import type { Value } from '../../micro-ops';
import type { Lifter, Lifters, X86Builder } from '../builder';
import { Flag } from '../context';
import { general } from '../instruction';
import { FLAGS, RAX, RBX, RCX, RDX } from '../slots';

function flagsOf(b: X86Builder, kind: 'add' | 'sub', left: Operand, right: Operand, carry?: Value): Value {
  return b.arithmeticFlags('eflags', kind, b.bits(), left, right, carry);
}

function addOrSubtract(kind: 'add' | 'sub', withCarry: boolean): Lifter {
  return (b) => {
    const left = b.readLow(0, true);
    const right = b.readLow(1);
    const carry = withCarry ? b.carry() : undefined;
    const result = b.binary(kind, left, right);
    b.write(0, carry === undefined ? result : b.binary(kind, result, carry));
    b.set(FLAGS, flagsOf(b, kind, left, right, carry));
  };
}

function incrementOrDecrement(kind: 'add' | 'sub'): Lifter {
  return (b) => {
    const value = b.readLow(0, true);
    b.write(0, b.binary(kind, value, 1n));
    b.set(FLAGS, b.blend(flagsOf(b, kind, value, 1n), Flag.Carry, b.get(FLAGS)));
  };
}

function logic(kind: 'and' | 'or' | 'xor', writes = true): Lifter {
  return (b) => {
    const result = b.binary(kind, b.readLow(0, writes), b.readLow(1));
    if (writes) b.write(0, result);
    b.set(FLAGS, b.logicFlags('eflags', b.bits(), result));
  };
}

function compareExchange(b: X86Builder): void {
  const accumulator = general(RAX, b.bits());
  const found = b.read(0, true);
  const expected = b.read(accumulator);
  const replacement = b.readLow(1);
  const same = b.equal(expected, found);
  // Memory is written either way.
  if (b.operand(0).kind === 'memory') b.write(0, b.select(same, replacement, found));
  else b.writeRegisterIf(same, 0, replacement);
  b.writeRegisterIf(b.xor(same, 1n), accumulator, found);
  b.set(FLAGS, flagsOf(b, 'sub', expected, found));
}

function compareExchangePair(size: 4 | 8): Lifter {
  return (b) => {
    if (size === 8) b.requireAlignment(0);
    const halves = [RAX, RDX].map((slot, index) => {
      const register = general(slot, size === 8 ? 64 : 32);
      const address = b.addressOf(0, index * size);
      const found = b.load(address, size, true);
      return { register, address, found, differs: b.notEqual(found, b.read(register)) };
    });
    const differs = b.or(halves[0].differs, halves[1].differs);
    halves.forEach(({ register, address, found }, index) => {
      b.store(address, size, b.select(differs, found, b.get(index ? RCX : RBX)));
      b.writeRegisterIf(differs, register, found);
    });
    b.updateFlags(Flag.Zero, b.select(differs, 0n, Flag.Zero));
  };
}

/** A `lock` prefix changes nothing here: it only keeps the machine from splitting the instruction. */
export const ARITHMETIC: Lifters = {
  add: addOrSubtract('add', false),
  adc: addOrSubtract('add', true),
  sub: addOrSubtract('sub', false),
  sbb: addOrSubtract('sub', true),
  cmp: (b) => b.set(FLAGS, flagsOf(b, 'sub', b.readLow(0), b.readLow(1))),
  inc: incrementOrDecrement('add'),
  dec: incrementOrDecrement('sub'),
  and: logic('and'),
  or: logic('or'),
  xor: logic('xor'),
  test: logic('and', false),
  not: (b) => b.write(0, b.not(b.readLow(0, true))),
  neg(b) {
    const value = b.readLow(0, true);
    b.write(0, b.sub(0n, value));
    b.set(FLAGS, flagsOf(b, 'sub', 0n, value));
  },
  xadd(b) {
    const left = b.readLow(0, true);
    const right = b.readLow(1);
    b.write(1, left);
    b.write(0, b.add(left, right));
    b.set(FLAGS, flagsOf(b, 'add', left, right));
  },
  cmpxchg: compareExchange,
  cmpxchg8b: compareExchangePair(4),
  cmpxchg16b: compareExchangePair(8),
};
