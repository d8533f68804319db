import { expect } from 'vitest';
import { check, scenario } from '../support';

const MACROS = `
.macro nap nanoseconds
    .pushsection .data
    .balign 8
.Lnap\\@: .quad (\\nanoseconds) / 1000000000, (\\nanoseconds) % 1000000000
    .popsection
    adr x0, .Lnap\\@
    mov x1, #0
    sys nanosleep
.endm
.macro ring_in microseconds, period=0
    .pushsection .data
    .balign 8
.Lring\\@: .quad 0, \\period, 0, \\microseconds
    .popsection
    mov x0, #ITIMER_REAL
    adr x1, .Lring\\@
    mov x2, #0
    sys setitimer
.endm
.macro fork_to child
    mov x0, #SIGCHLD
    mov x1, #0
    sys clone
    cbz x0, \\child
.endm
.macro reap
    mov x0, #-1
    mov x1, #0
    mov x2, #0
    mov x3, #0
    sys wait4
.endm
.macro leave status
    mov x0, #\\status
    sys exit_group
.endm
.macro futex operation, name, value
    adr x0, \\name
    mov x1, #\\operation
    mov x2, #\\value
    mov x3, #0
    sys futex
.endm
.macro bump name
    load x0, \\name
    add x0, x0, #1
    store x0, \\name
.endm`;

export const TWO_THREADS = 'thread main at main\nthread other at other';
/** Keeps a check from spending its allowance on higher bounds. */
export const BOUNDED = 'limit preemptions 1\nlimit timers 1';

/** As `scenario`, with macros for time, processes and futexes. */
export const unbounded = (assembly, ...statements) => scenario(`${MACROS}\n${assembly}`, ...statements);
export const bounded = (assembly, ...statements) => unbounded(assembly, ...statements, BOUNDED);

export const onX86 = (assembly, ...statements) =>
  `arch x86-64\nasm {\n${assembly}\n.data\n.balign 64\nfirst: .quad 0\nsecond: .quad 0\n.skip 112\n}\n${[...statements, BOUNDED].join('\n')}\n`;

export async function expectIncomplete(text, reason) {
  const report = await check(text);
  expect([report.verdict, report.reason]).toEqual(['incomplete', expect.stringMatching(reason)]);
  return report;
}
