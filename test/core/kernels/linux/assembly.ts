import type { Architecture } from '../../../../core/support/architecture';
import { finish, startText } from './support';

/*
 * Macros that let one test serve both architectures. `sys` makes a system call, `keep` logs its result, `note` logs a
 * number, and `keep_word` logs 32 bits of the handler's siginfo. `catch SIGNAL, HANDLER, FLAGS, MASK` sets an action.
 */
const MACROS = {
  arm64: `
    .macro sys number, a=0, b=0, c=0, d=0, e=0, f=0
      ldr x0, =\\a; ldr x1, =\\b; ldr x2, =\\c; ldr x3, =\\d; ldr x4, =\\e; ldr x5, =\\f
      mov x8, #\\number
      svc #0
    .endm
    .macro keep
      ldr x9, =logged; ldr x10, [x9]; add x10, x10, #1; str x10, [x9]; str x0, [x9, x10, lsl #3]
    .endm
    .macro note value
      ldr x0, =\\value
      keep
    .endm
    .macro keep_word offset
      ldrsw x0, [x1, #\\offset]
      keep
    .endm
    .macro go label
      b \\label
    .endm
    .macro go_unless_negative label
      tbz x0, #63, \\label
    .endm
    .macro store address
      ldr x9, =\\address; str xzr, [x9]
    .endm
    .set RESTORER_FLAG, 0
    .set restorer, 0`,
  'x86-64': `
    .macro sys number, a=0, b=0, c=0, d=0, e=0, f=0
      movabs $\\a, %rdi; movabs $\\b, %rsi; movabs $\\c, %rdx; movabs $\\d, %r10; movabs $\\e, %r8; movabs $\\f, %r9
      mov $\\number, %eax
      syscall
    .endm
    .macro keep
      incq logged(%rip); mov logged(%rip), %rcx; mov %rax, logged(,%rcx,8)
    .endm
    .macro note value
      movabs $\\value, %rax
      keep
    .endm
    .macro keep_word offset
      movslq \\offset(%rsi), %rax
      keep
    .endm
    .macro go label
      jmp \\label
    .endm
    .macro go_unless_negative label
      test %rax, %rax; jns \\label
    .endm
    .macro store address
      movq $0, \\address
    .endm
    .set RESTORER_FLAG, SA_RESTORER
    restorer:
      mov $SYS_rt_sigreturn, %eax
      syscall`,
};

const SHARED = `
  .macro catch signal, handler=on_signal, flags=0, mask=0
    .data
    action\\@: .quad \\handler, \\flags | SA_SIGINFO | RESTORER_FLAG, restorer, \\mask
    .text
    sys SYS_rt_sigaction, \\signal, action\\@, 0, 8
  .endm
  .macro mask how, signal
    .data
    set\\@: .quad 1 << (\\signal - 1)
    .text
    sys SYS_rt_sigprocmask, \\how, set\\@, 0, 8
  .endm
  .macro sleep
    sys SYS_ppoll
  .endm
  .set PID, 100
  .data
  .balign 16
  logged: .zero 8 * 256
  buffer: .zero 4096
  .text
  on_signal:
    keep_word 0
    ret`;

export function scenarioText(architecture: Architecture, code: string, statements = '') {
  return `arch ${architecture}\nasm {\n${MACROS[architecture]}\n${SHARED}\n${code}\n}\n${statements}\n`;
}

export function runAssembly(architecture: Architecture, code: string, statements = '') {
  const result = finish(startText(scenarioText(architecture, code, statements)));
  const { space, modules } = result.machine.threads[0].process;
  const words = new BigInt64Array(space.peek(modules[0].image.symbols.find('logged')!.address, 8 * 256).slice().buffer);
  const log = Array.from(words.subarray(1, 1 + Number(words[0])), Number);
  return { ...result, log, trace: result.events.map(({ name, signal }) => `${name} ${signal ?? ''}`.trim()) };
}
