import { expect, test } from 'vitest';
import { createEngine } from '../../../core/cpu/engine';
import { x86_64 } from '../../../core/cpu/x86-64';
import { RAX, RCX, RDX } from '../../../core/cpu/x86-64/slots';
import { PAGE_SIZE, Protection } from '../../../core/memory/address-space';
import { Random } from '../../support/random-operands';

const CODE = 0x40_0000;
const DIV_RCX = Uint8Array.of(0x48, 0xf7, 0xf1);
/** Long division guesses too high with digits like these, and seldom with random ones. */
const DIGITS = [0n, 1n, 0x7fff_ffffn, 0x8000_0000n, 0x8000_0001n, 0xffff_fffen, 0xffff_ffffn];

test.each([false, 'always'] as const)('div of 128 bits agrees with bigints (compile: %s)', (compile) => {
  const { memory, processor } = createEngine(x86_64, { compile });
  const space = memory.createSpace();
  space.map(CODE, PAGE_SIZE, Protection.Read | Protection.Execute);
  space.poke(CODE, DIV_RCX);
  const random = new Random('division');
  const digit = () => (random.oneIn(3) ? random.bits(32) : random.pick(DIGITS));
  const word = () => (digit() << 32n) | digit();

  for (let trial = 0; trial < 5000; trial++) {
    const divisor = word() >> BigInt(random.oneIn(2) ? 0 : random.below(64));
    const high = random.pick([word(), word() % (divisor || 1n), BigInt.asUintN(64, divisor - 1n), divisor]);
    const low = word();
    const registers = x86_64.createRegisters();
    registers.pc = CODE;
    registers.set(RAX, low);
    registers.set(RDX, high);
    registers.set(RCX, divisor);
    const { trap } = processor.run(registers, space, 1, new Set());

    const dividend = (high << 64n) | low;
    const expected = high < divisor ? [undefined, dividend / divisor, dividend % divisor] : ['divide', low, high];
    expect([trap?.kind, registers.get(RAX), registers.get(RDX)], `${dividend} / ${divisor}`).toEqual(expected);
  }
});
