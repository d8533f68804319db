import { expect, test } from 'vitest';
import { EXCESSES } from './excesses';
import { build, messagesOf } from './support';

test.each(EXCESSES)('%s is refused', (_, source, refusal) => {
  const assembly = build('x86-64', source, { files: { 'self.s': '.include "self.s"' } });
  expect(messagesOf(assembly)).toContainEqual(expect.stringContaining(refusal));
});

test('a large source below the limits is assembled', () => {
  const assembly = build('x86-64', '.rept 20000; 1: add $1, %eax; jne 1b; .endr; .bss; .zero 100 << 20');
  expect([messagesOf(assembly), assembly.image.segments[0].size]).toEqual([[], 100_000]);
});
