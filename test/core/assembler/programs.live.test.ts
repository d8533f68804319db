import { expect, test } from 'vitest';
import { gnuBytes } from './gnu';
import { PROGRAMS, tangledJumps } from './programs';
import { build, flatten, messagesOf, withoutTrailingZeros } from './support';

const JUMPS = [2, 3, 4, 5, 6].map((seed) => {
  return {
    name: `3,000 tangled jumps, seed ${seed}`,
    architecture: 'x86-64',
    source: tangledJumps(seed, 3000),
  } as const;
});

test.each([...PROGRAMS, ...JUMPS])('$name gives the bytes of GNU as and ld', ({ architecture, source }) => {
  const assembly = build(architecture, source);
  expect(messagesOf(assembly)).toEqual([]);
  expect(flatten(assembly)).toBe(withoutTrailingZeros(gnuBytes(architecture, source)));
});
