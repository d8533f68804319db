import type { Operand } from '../../instruction-builder';
import type { Size, Value } from '../../micro-ops';
import type { Lifters, X86Builder } from '../builder';
import { general } from '../instruction';
import { RBP, RSP } from '../slots';

export function push(b: X86Builder, value: Operand, size = -b.instruction.stackChange as Size): void {
  const top = b.sub(b.get(RSP), BigInt(size));
  b.store(top, size, value);
  b.set(RSP, top);
}

export function pop(b: X86Builder, size = b.instruction.stackChange as Size): Value {
  const value = b.load(b.get(RSP), size);
  b.set(RSP, b.add(b.get(RSP), BigInt(size)));
  return value;
}

function enter(b: X86Builder): void {
  // Nested frames are for languages that no x86-64 compiler serves in this way.
  if (b.immediate & 31n || b.instruction.form.startsWith('Enterw')) return b.raise('unimplemented');
  push(b, b.get(RBP), 8);
  b.set(RBP, b.get(RSP));
  b.set(RSP, b.sub(b.get(RSP), b.read(0)));
  // It faults if a write at the final stack pointer would.
  b.load(b.get(RSP), 1, true);
}

export const STACK: Lifters = {
  push: (b) => push(b, b.readLow(0)),
  pop: (b) => b.write(0, pop(b)),
  enter,
  leave(b) {
    const short = b.instruction.form === 'Leavew';
    b.set(RSP, b.get(RBP));
    b.write(general(RBP, short ? 16 : 64), pop(b, short ? 2 : 8));
  },
};
