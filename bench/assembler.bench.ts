import type { Architecture } from '../core/support/architecture';
import { EXCESSES } from '../test/core/assembler/excesses';
import { build } from '../test/core/assembler/support';

/** Twenty lines each, with labels, branches, a macro use, relocations and data. */
const ROUTINES: Record<Architecture, (n: number) => string> = {
  'x86-64': (n) => `.text
    .p2align 4
    f${n}: .cfi_startproc
    push %rbp
    .cfi_def_cfa_offset 16
    mov v${n}(%rip), %rax # the count
    1: add $${n}, %rax
    lea ${n * 8}(%rax,%rbx,4), %rcx
    cmpq $LIMIT, ${n}(%rsp)
    jne 1b
    bump v${n}
    movaps %xmm${n % 16}, -${n * 16}(%rbp)
    test %eax, %eax
    jz .Ldone${n}
    call f${n >> 1}
    .Ldone${n}: pop %rbp
    ret
    .cfi_endproc
    .data
    v${n}: .quad ${n}`,
  arm64: (n) => `.text
    .p2align 4
    f${n}: .cfi_startproc
    stp x29, x30, [sp, #-16]!
    .cfi_def_cfa_offset 16
    adrp x1, v${n} // the count
    1: add x0, x0, #${n % 4096}
    ldr x2, [x1, :lo12:v${n}]
    cmp x2, #LIMIT
    b.ne 1b
    bump v${n}
    str x${n % 29}, [sp, #${(n % 512) * 8}]
    and x0, x0, #0xff
    cbz x0, .Ldone${n}
    bl f${n >> 1}
    .Ldone${n}: ldp x29, x30, [sp], #16
    ret
    .cfi_endproc
    .data
    v${n}: .quad ${n}`,
};
const MACRO_BODIES = { 'x86-64': 'lock incq \\name(%rip)', arm64: 'adrp x3, \\name' };

function milliseconds(work: () => unknown): number {
  const start = performance.now();
  work();
  return performance.now() - start;
}

function medianTime(architecture: Architecture, lines: number, rounds: number): number {
  const routines = Array.from({ length: lines / 20 }, (_, n) => ROUTINES[architecture](n));
  const source = [`LIMIT = 9; .macro bump name; ${MACRO_BODIES[architecture]}; .endm`, ...routines].join('\n');
  const [problem] = build(architecture, source).diagnostics;
  if (problem) throw new Error(problem.message);
  const times = Array.from({ length: rounds }, () => milliseconds(() => build(architecture, source).definitions));
  return times.sort((a, b) => a - b)[rounds >> 1];
}

for (const architecture of ['x86-64', 'arm64'] as const) {
  const small = medianTime(architecture, 1000, 41);
  const growth = medianTime(architecture, 10_000, 9) / small;
  console.log(`assemble 1,000 lines of ${architecture}: ${small.toFixed(1)} ms (target: under 25 ms)`);
  console.log(`assemble ten times as many: ${growth.toFixed(1)} times as long (target: about 10)`);
}

const files = { 'self.s': '.include "self.s"' };
const refusals = EXCESSES.map(([name, source]) => ({
  name,
  time: milliseconds(() => build('x86-64', source, { files })),
}));
const [slowest] = refusals.sort((a, b) => b.time - a.time);
console.log(`slowest refusal (${slowest.name}): ${slowest.time.toFixed(0)} ms (target: under 2,000 ms)`);
