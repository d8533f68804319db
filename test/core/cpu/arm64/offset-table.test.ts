import { expect, test } from 'vitest';
import { arm64 } from '../../../../core/cpu/arm64';
import { xSlot } from '../../../../core/cpu/arm64/slots';
import { createEngine } from '../../../../core/cpu/engine';
import { Protection } from '../../../../core/memory/address-space';
import { build, messagesOf } from '../../assembler/support';

/* A linker may order the table's entries as it likes, so these are run, and not compared with GNU ld's bytes. */
test.each([
  'adrp x1, :got:wanted; ldr x0, [x1, :got_lo12:wanted]',
  'adrp x1, _GLOBAL_OFFSET_TABLE_; ldr x0, [x1, #:gotpage_lo15:wanted]',
  'nop; ldr x0, :got:wanted',
])('%s finds the symbol', (lookup) => {
  const assembly = build(
    'arm64',
    `ldr x0, :got:other; ${lookup}; ldr x0, [x0]\n.data\nother: .quad 1\nwanted: .quad 42`,
  );
  expect(messagesOf(assembly)).toEqual([]);
  const { memory, processor } = createEngine(arm64);
  const space = memory.createSpace();
  space.map(0, 2 ** 24, Protection.Read | Protection.Execute);
  for (const { address, bytes } of assembly.image.segments) space.poke(address, bytes);
  const registers = arm64.createRegisters();
  registers.pc = assembly.instructions[0].address;
  processor.run(registers, space, 4, new Set());
  expect(registers.get(xSlot(0))).toBe(42n);
});
