import { expect } from 'vitest';
import { checkScenario, runScenario } from '../../../core/check';
import { filesWith, loadText } from '../../support/scenario';

export async function check(text, options = {}) {
  return (await checkScenario(loadText(text), filesWith(text), options)).report;
}

export function run(text, options = {}) {
  return runScenario(loadText(text), filesWith(text), options);
}

/** Checks that the scenario fails in this way, and that its schedule replays to the same failure. */
export async function expectFailure(text, kind) {
  const { verdict, failure, reason } = await check(text);
  expect({ verdict, kind: failure?.kind, reason }).toEqual({ verdict: 'fail', kind, reason: undefined });
  expect((await run(text, { schedule: failure.schedule })).failure).toEqual(failure);
  return failure;
}

export async function expectPass(text) {
  const report = await check(text);
  expect([report.verdict, report.reason ?? report.failure?.message]).toEqual(['pass', undefined]);
  return report;
}

/** ARM64 macros that keep the scenarios in these tests short. They change x0 to x3 and x8, and `load` and `store` x9. */
export const PRELUDE = `arch arm64
asm {
.macro sys name
    mov x8, #SYS_\\name
    svc #0
.endm
.macro catch signal, handler, flags=0
    .pushsection .data
    .balign 8
.Laction\\@: .quad \\handler, SA_SIGINFO | \\flags, 0, 0
    .popsection
    mov x0, #\\signal
    adr x1, .Laction\\@
    mov x2, #0
    mov x3, #8
    sys rt_sigaction
.endm
.macro mask how, signal
    .pushsection .data
    .balign 8
.Lset\\@: .quad 1 << (\\signal - 1)
    .popsection
    mov x0, #\\how
    adr x1, .Lset\\@
    mov x2, #0
    mov x3, #8
    sys rt_sigprocmask
.endm
.macro sleep_for_ever
    mov x0, #0
    mov x1, #0
    mov x2, #0
    mov x3, #0
    sys ppoll
.endm
.macro alarm_in seconds
    .pushsection .data
    .balign 8
.Ltime\\@: .quad 0, 0, \\seconds, 0
    .popsection
    mov x0, #0
    adr x1, .Ltime\\@
    mov x2, #0
    sys setitimer
.endm
.macro load register, name
    ldr \\register, \\name
.endm
.macro store register, name
    adr x9, \\name
    str \\register, [x9]
.endm
.macro set name, value
    mov x0, #\\value
    store x0, \\name
.endm
.macro wait_for name
.Lspin\\@:
    load x0, \\name
    cbz x0, .Lspin\\@
.endm
.data
.balign 8
first: .quad 0
second: .quad 0
third: .quad 0
}
`;

/** A scenario from its assembly and its other statements. */
export function scenario(assembly, ...statements) {
  return `${PRELUDE}asm {\n${assembly}\n}\n${statements.join('\n')}\n`;
}
