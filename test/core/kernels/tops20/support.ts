import { checkFile, runFile } from '../../../../core/check';
import { PACKAGE_ROOT } from '../../../../host/node-files';
import { SCENARIO_PATH, filesWith } from '../../../support/scenario';

/*
 * Macros that let one test serve both architectures. `monitor` makes a JSYS and `invoke` calls a routine, each with its
 * arguments. `say` prints one character, so a run's output tells which way it went.
 */
const MACROS = {
  arm64: `
    .macro monitor name, a=0, b=0, c=0, d=0
      ldr x0, =\\a; ldr x1, =\\b; ldr x2, =\\c; ldr x3, =\\d
      mov x8, #\\name
      svc #0
    .endm
    .macro invoke routine, a=0, b=0, c=0
      ldr x0, =\\a; ldr x1, =\\b; ldr x2, =\\c
      str x30, [sp, #-16]!; bl \\routine; ldr x30, [sp], #16
    .endm
    .macro go label; b \\label; .endm
    .macro on_error label; cbnz xzr, \\label; .endm
    .macro put address, value; ldr x0, =\\address; ldr x1, =\\value; str x1, [x0]; .endm
    .macro illegal; udf #0; .endm`,
  'x86-64': `
    .macro monitor name, a=0, b=0, c=0, d=0
      movabs $\\a, %rdi; movabs $\\b, %rsi; movabs $\\c, %rdx; movabs $\\d, %r10
      mov $\\name, %eax
      syscall
    .endm
    .macro invoke routine, a=0, b=0, c=0
      movabs $\\a, %rdi; movabs $\\b, %rsi; movabs $\\c, %rdx
      call \\routine
    .endm
    .macro go label; jmp \\label; .endm
    .macro on_error label; nopl \\label(%rip); .endm
    .macro put address, value; movabs $\\address, %rdi; movabs $\\value, %rsi; mov %rsi, (%rdi); .endm
    .macro illegal; ud2; .endm`,
};
const SAY = `
  .macro say letter
    .data
    letter\\@: .asciz "\\letter"
    .text
    monitor ESOUT, letter\\@
  .endm
  .data
  buffer: .zero 64
  .text`;
const REGISTERS = {
  arm64: { AC1: '$x0', AC2: '$x1', AC3: '$x2', RESULT: '$x0' },
  'x86-64': { AC1: '$rdi', AC2: '$rsi', AC3: '$rdx', RESULT: '$rax' },
};

/** The statements may name the registers AC1, AC2, AC3 and RESULT. */
export function scenarioText(architecture, code, statements) {
  const named = statements.replace(/\b(AC[123]|RESULT)\b/g, (name) => REGISTERS[architecture][name]);
  return `arch ${architecture}\nkernel tops20\nasm {\n${MACROS[architecture]}\n${SAY}\n${code}\n}\n${named}\n`;
}

export function run(architecture, code, statements = '') {
  return runFile(SCENARIO_PATH, filesWith(scenarioText(architecture, code, statements)), {});
}

export async function check(architecture, code, statements = '') {
  return (await checkFile(SCENARIO_PATH, filesWith(scenarioText(architecture, code, statements)))).report;
}

/** `pass`, or all that is wrong. An assertion that was never reached counts. */
export function verdictOf({ verdict, failure, reason, diagnostics }) {
  return [verdict, failure?.message, reason, ...diagnostics.map(({ message }) => message)].filter(Boolean).join(': ');
}

export const told = ({ name, signal }) => `${name} ${signal ?? ''}`.trim();

export const examplePath = (architecture, name) => `${PACKAGE_ROOT}/examples/kcc/${architecture}/${name}.sigstep`;
