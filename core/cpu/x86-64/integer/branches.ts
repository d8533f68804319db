import { toAddress } from '../../../support/architecture';
import type { Value } from '../../micro-ops';
import type { Lifter, Lifters, X86Builder } from '../builder';
import { conditionCode, conditional } from '../conditions';
import { general } from '../instruction';
import { RCX, RSP } from '../slots';
import { pop, push } from './stack';

function branchIf(b: X86Builder, condition: Value): void {
  b.branchIf(condition, toAddress(b.immediate));
}

/** A far branch, whose operand in memory holds a selector too, could change the processor's mode. */
function near(lift: Lifter): Lifter {
  return (b) => (b.bits() === 64 ? lift(b) : b.raise('unimplemented'));
}

function loop(condition?: 'e' | 'ne'): Lifter {
  return (b) => {
    const counter = general(RCX, b.instruction.form.endsWith('ECX') ? 32 : 64);
    b.write(counter, b.sub(b.get(RCX), 1n));
    const more = b.notEqual(b.get(RCX), 0n);
    branchIf(b, condition ? b.and(more, b.holds(conditionCode(condition))) : more);
  };
}

export const BRANCHES: Lifters = {
  jmp: near((b) => b.jump(b.read(0))),
  call: near((b) => {
    b.jump(b.read(0), 'call');
    push(b, BigInt(b.nextAddress));
  }),
  ret(b) {
    b.jump(pop(b, 8), 'return');
    if (b.immediate) b.set(RSP, b.add(b.get(RSP), b.immediate));
  },
  ...conditional('j', (b, code) => branchIf(b, b.holds(code))),
  jrcxz: (b) => branchIf(b, b.equal(b.get(RCX), 0n)),
  jecxz: (b) => branchIf(b, b.equal(b.read(general(RCX, 32)), 0n)),
  loop: loop(),
  loope: loop('e'),
  loopne: loop('ne'),
};
