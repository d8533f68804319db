import { checkFile, checkScenario } from '../../../../core/check';
import type { Architecture } from '../../../../core/support/architecture';
import { nodeFiles, PACKAGE_ROOT } from '../../../../host/node-files';
import { filesWith, loadText } from '../../../support/scenario';

export const examplePath = (architecture, name) => `${PACKAGE_ROOT}/examples/redox/${architecture}/${name}.sigstep`;

export async function checkExample(architecture, name) {
  return (await checkFile(examplePath(architecture, name), nodeFiles())).report;
}

/* Macros that let one test serve both architectures. `do` calls a routine and `sys` the kernel, with constants. */
const MACROS = {
  arm64: `
    .macro arguments a, b, c
      ldr x0, =\\a; ldr x1, =\\b; ldr x2, =\\c
    .endm
    .macro do routine, a=0, b=0, c=0
      arguments \\a, \\b, \\c
      bl \\routine
    .endm
    .macro begin
      stp x29, x30, [sp, #-16]!
    .endm
    .macro finish
      ldp x29, x30, [sp], #16
      ret
    .endm
    .macro go_if_zero label
      cbz x0, \\label
    .endm
    .macro go label
      b \\label
    .endm
    .macro log_value
      adr x2, log; ldr x0, [x2]; orr x0, x1, x0, lsl #4; str x0, [x2]
    .endm`,
  'x86-64': `
    .macro arguments a, b, c
      movabs $\\a, %rdi; movabs $\\b, %rsi; movabs $\\c, %rdx
    .endm
    .macro do routine, a=0, b=0, c=0
      arguments \\a, \\b, \\c
      call \\routine
    .endm
    .macro begin
      push %rbp
    .endm
    .macro finish
      pop %rbp
      ret
    .endm
    .macro go_if_zero label
      test %rax, %rax; jz \\label
    .endm
    .macro go label
      jmp \\label
    .endm
    .macro log_value
      shlq $4, log(%rip); or %rsi, log(%rip)
    .endm`,
};

const SHARED = `
  .macro sys name, a=0, b=0, c=0
    arguments \\a, \\b, \\c
    redox_syscall \\name
  .endm
  .equ USR1, 1 << (SIGUSR1 - 1)
  .data
  .balign 16
  log: .quad 0
  .text
  on_signal: ret
  on_value:
    log_value
    ret`;

/** In `statements`, `$result` is the register that a routine's result comes back in. */
export function scenarioText(architecture: Architecture, code: string, statements = '') {
  const lines = statements.replaceAll('$result', architecture === 'arm64' ? '$x0' : '$rax');
  return `arch ${architecture}\nuse redox\nasm {\n${MACROS[architecture]}\n${SHARED}\n${code}\n}\n${lines}\n`;
}

/** `pass`, or else what went wrong. An assertion that is never reached counts as wrong. */
export async function verdictOf(architecture: Architecture, code: string, statements: string, others = {}) {
  const text = scenarioText(architecture, code, statements);
  const { report } = await checkScenario(loadText(text, others), filesWith(text, others));
  const { verdict, failure, reason, diagnostics } = report;
  return failure?.message ?? reason ?? diagnostics[0]?.message ?? verdict;
}
