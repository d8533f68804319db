import type { Value } from '../../micro-ops';
import type { Lifter, Lifters, X86Builder } from '../builder';
import { ARITHMETIC_FLAGS, FIXED_FLAGS, Flag, UNIMPLEMENTED_FLAGS, WRITABLE_CONTROL_FLAGS } from '../context';
import { general, type GeneralOperand } from '../instruction';
import { CONTROL_FLAGS, FLAGS, RAX } from '../slots';
import { pop, push } from './stack';

const AH: GeneralOperand = { ...general(RAX, 8), high: true };

export function rflags(b: X86Builder): Value {
  return b.or(b.or(b.get(FLAGS), b.get(CONTROL_FLAGS)), FIXED_FLAGS);
}

function popFlags(reach: bigint): Lifter {
  return (b) => {
    const value = pop(b);
    b.raiseIf(b.and(value, UNIMPLEMENTED_FLAGS), 'unimplemented');
    b.set(FLAGS, b.and(value, ARITHMETIC_FLAGS));
    b.set(CONTROL_FLAGS, b.blend(b.get(CONTROL_FLAGS), WRITABLE_CONTROL_FLAGS & reach, value));
  };
}

const pushFlags: Lifter = (b) => push(b, rflags(b));

export const FLAG_INSTRUCTIONS: Lifters = {
  clc: (b) => b.set(FLAGS, b.and(b.get(FLAGS), ~Flag.Carry)),
  stc: (b) => b.set(FLAGS, b.or(b.get(FLAGS), Flag.Carry)),
  cmc: (b) => b.set(FLAGS, b.xor(b.get(FLAGS), Flag.Carry)),
  cld: (b) => b.set(CONTROL_FLAGS, b.and(b.get(CONTROL_FLAGS), ~Flag.Direction)),
  std: (b) => b.set(CONTROL_FLAGS, b.or(b.get(CONTROL_FLAGS), Flag.Direction)),
  lahf: (b) => b.write(AH, rflags(b)),
  sahf: (b) => b.updateFlags(ARITHMETIC_FLAGS & 0xffn, b.readLow(AH)),
  pushf: pushFlags,
  pushfq: pushFlags,
  popf: popFlags(0xffffn),
  popfq: popFlags(-1n),
};
