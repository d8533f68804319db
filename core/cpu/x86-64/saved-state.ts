import type { Helper, Value } from '../micro-ops';
import type { Lifter, Lifters, X86Builder } from './builder';
import { FXSAVE_MXCSR_OFFSET, FXSAVE_REGISTERS, MXCSR_MASK, canonicalX87Environment } from './context';
import { MXCSR, X87_ENVIRONMENT } from './slots';

const CANONICAL_ENVIRONMENT: Helper = {
  name: 'canonicalX87Environment',
  run: ([value]) => [canonicalX87Environment(value)],
};

function loadMxcsr(b: X86Builder, value: Value): void {
  b.raiseIf(b.and(value, ~MXCSR_MASK), 'protection');
  b.set(MXCSR, value);
}

const save: Lifter = (b) => {
  b.requireAlignment(0);
  b.store(b.addressOf(0), 8, b.get(X87_ENVIRONMENT));
  // The addresses of the last x87 instruction and its operand, which are not kept.
  for (const offset of [8, 16]) b.store(b.addressOf(0, offset), 8, 0n);
  b.store(b.addressOf(0, FXSAVE_MXCSR_OFFSET), 8, b.or(b.get(MXCSR), MXCSR_MASK << 32n));
  for (const { offset, slot } of FXSAVE_REGISTERS) b.store(b.addressOf(0, offset), 8, b.get(slot));
};

const restore: Lifter = (b) => {
  b.requireAlignment(0);
  b.set(X87_ENVIRONMENT, b.call(CANONICAL_ENVIRONMENT, [b.load(b.addressOf(0), 8)], 1)[0]);
  for (const { offset, slot, mask } of FXSAVE_REGISTERS) b.set(slot, b.and(b.load(b.addressOf(0, offset), 8), mask));
  loadMxcsr(b, b.load(b.addressOf(0, FXSAVE_MXCSR_OFFSET), 4));
};

export const SAVED_STATE: Lifters = {
  ldmxcsr: (b) => loadMxcsr(b, b.read(0)),
  stmxcsr: (b) => b.write(0, b.get(MXCSR)),
  fxsave: save,
  fxsave64: save,
  fxrstor: restore,
  fxrstor64: restore,
};
