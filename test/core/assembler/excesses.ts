const numbered = (count: number, line: (index: number) => string) =>
  Array.from({ length: count }, (_, index) => line(index)).join('\n');

/** Sources that would take for ever or fill the memory, each with words from its refusal. */
export const EXCESSES: [name: string, source: string, refusal: string][] = [
  ['a macro that uses itself', '.macro m; m; m; .endm; m', 'nested more than 100 deep'],
  ['a huge repeat', '.rept 1 << 40; .endr', 'more than 200,000 statements'],
  ['nested repeats', '.rept 1000; .rept 1000; .rept 1000; 1: jmp 1b; .endr; .endr; .endr', 'statements'],
  ['a tree of macros', `.macro m n; .if \\n; m \\n-1; m \\n-1; .endif; .endm; m 60`, 'more than'],
  ['an argument that doubles', '.macro m a; m \\a\\a; .endm; m x', 'expand to more than 4,000,000 characters'],
  ['long lines, repeated', `.rept 1000; .byte ${'1,'.repeat(1000)}1; .endr`, 'statements'],
  ['a file that includes itself', '.include "self.s"', 'included more than 32 deep'],
  ['a huge gap', '.skip 1 << 50', 'larger than 256 MiB'],
  ['a huge gap whose size comes later', '.skip n, 1; n = 1 << 50', 'larger than 256 MiB'],
  ['many alignments', '.rept 1000; nop; .p2align 22; .endr', 'larger than 256 MiB'],
  ['a huge alignment', '.p2align 60', 'can be at most'],
  ['deep parentheses', `.long ${'('.repeat(100_000)}1`, 'nested more than 200 deep'],
  ['a long sum', `mov x${'+1'.repeat(100_000)}@GOTPCREL(%rip), %rax; x: .long x${'+1'.repeat(100_000)}`, 'levels deep'],
  ['a long chain of symbols', numbered(20_000, (index) => `s${index} = s${index + 1} + 1`), 'levels deep'],
  [
    'formulas that double',
    `.eqv f0, 1\n${numbered(60, (index) => `.eqv f${index + 1}, f${index} + f${index}`)}`,
    'expand to',
  ],
  [
    'a long chain, asked for often',
    `${numbered(400, (index) => `s${index} = s${index + 1} + 1`)}\n.rept 50000; .long s0; .endr\ns400 = 1`,
    'steps to evaluate',
  ],
  ['a size that depends on itself', 'a: .skip 1 - (b - a); b:', 'do not settle'],
  ['endless mistakes', numbered(50_000, (index) => `bad${index}`), 'too many problems'],
  ['one mistake, endlessly', '.rept 100000; mov %eax; .endr', 'too many problems'],
  ['a huge file', 'nop\n'.repeat(900_000), 'statements'],
];
