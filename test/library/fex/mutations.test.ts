import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { checkFile } from '../../../core/check';
import { nodeFiles, PACKAGE_ROOT } from '../../../host/node-files';
import { overlayFiles } from '../../../host/overlay-files';

/* Each step of the protocol is removed or reordered in turn, and the checker must find a schedule that shows it. */

const RULES = `use fex
signal SIGUSR1 anywhere during work
signal SIGUSR2 anywhere during work
assert busy == 0 && count(handled) <= 2 at on_signal
expect count(handled, SIGUSR1) == 1 && count(handled, SIGUSR2) == 1
expect refcount == 0 && queue == 0 && writable(fault_page)
limit steps 20000
`;
const DATA = '.data\nbusy: .quad 0';

// Nested regions, with registers and data under the stack pointer that a handler must not disturb.
const SCENARIOS = {
  arm64: `arch arm64\nasm {
main:
    stp x29, x30, [sp, #-16]!
    bl fex_init
    .irp signal, SIGUSR1, SIGUSR2
    mov x0, #\\signal; adr x1, on_signal; bl fex_sigaction
    .endr
    adr x9, busy; mov x10, #1; fmov d0, x10
    bl work
    fmov x10, d0
    ldp x29, x30, [sp], #16
    ret
work:
    fex_enter
    str x10, [x9]
    fex_enter
    fex_exit
    str xzr, [x9]
    fex_exit
    ret
on_signal:
    mov x9, #0; mov x10, #0; fmov d0, xzr
    ret
${DATA}\n}\nexpect $x10 == 1\nexpect u64[$x28 + FEX_HOST_SP] == $x28\n${RULES}`,
  'x86-64': `arch x86-64\nasm {
main:
    pushq %rbp
    call fex_init
    .irp signal, SIGUSR1, SIGUSR2
    movl $\\signal, %edi; leaq on_signal(%rip), %rsi; call fex_sigaction
    .endr
    movl $1, %r10d; movq %r10, %xmm0; movq %r10, -24(%rsp)
    call work
    movq %xmm0, %r11; addq -24(%rsp), %r11; addq %r11, %r10
    popq %rbp
    ret
work:
    fex_enter
    movq %r10, busy(%rip)
    fex_enter
    fex_exit
    movq $0, busy(%rip)
    fex_exit
    ret
on_signal:
    xorl %r10d, %r10d; pxor %xmm0, %xmm0; pushq %r10; popq %r10
    ret
${DATA}\n}\nexpect $r10 == 3\nexpect u64[$r14 + FEX_HOST_SP] == $r14\n${RULES}`,
};

/** Each is a name, the text after which to look, and what to replace there. */
const MUTATIONS = {
  arm64: [
    ['no increment', '.macro fex_enter', 'str x0, [x28, #FEX_REFCOUNT]'],
    ['no decrement', '.macro fex_exit', 'str x0, [x28, #FEX_REFCOUNT]'],
    ['no store to the page', '.macro fex_exit', 'str xzr, [x0]'],
    [
      'the page before the decrement',
      '.macro fex_exit',
      /(ldr x0, \[x28, #FEX_REFCOUNT[^]*?REFCOUNT\]\n)([^]*?\.endif\n)/,
      '$2$1',
    ],
    ['no deferring', 'fex_asynchronous:', 'cbz x21, fex_enter_guest', 'b fex_enter_guest'],
    ['no siginfo kept', 'fex_defer:', 'st1 {v0.16b-v3.16b}, [x4], #64'],
    ['no push', 'fex_defer:', 'str x3, [x28, #FEX_QUEUE_LENGTH]'],
    ['no protecting', 'fex_defer:', 'bl fex_close_page'],
    ['an inner exit takes the signal', 'fex_on_segv:', 'cbnz x21, fex_inner_exit'],
    ['an inner exit is not stepped over', 'fex_inner_exit:', 'add x3, x3, #4'],
    ['an inner exit opens the page', 'fex_on_segv:', 'cbnz x21, fex_inner_exit', 'cbnz x21, fex_open_page'],
    ['no pop', 'fex_pop:', 'str x3, [x28, #FEX_QUEUE_LENGTH]'],
    ['the page is never opened', 'fex_open_page:', 'b fex_protect_page', 'ret'],
    ['no context saved', 'fex_enter_guest:', 'bl fex_copy_context'],
    ['one context for all handlers', 'fex_enter_guest:', 'str x23, [x28, #FEX_HOST_SP]'],
    ['no context restored', 'fex_leave_guest:', 'bl fex_copy_context'],
    ['no context popped', 'fex_leave_guest:', 'str x3, [x28, #FEX_HOST_SP]'],
    ['the host handler is not masked', 'fex_host_action:', '.quad -1', '.quad 0'],
  ],
  'x86-64': [
    ['no increment', '.macro fex_enter', 'incq FEX_REFCOUNT(%r14)'],
    ['no decrement', '.macro fex_exit', 'decq FEX_REFCOUNT(%r14)', 'cmpq $1, FEX_REFCOUNT(%r14)'],
    ['no test of the counter', '.macro fex_exit', /jnz .*/],
    ['no store to the page', '.macro fex_exit', 'movq $0, (%rax)'],
    [
      'the page before the decrement',
      '.macro fex_exit',
      /(decq .*)([^]*?\.Lfex_inner\\@:\n)/,
      'cmpq $$1, FEX_REFCOUNT(%r14)$2$1\n',
    ],
    ['no deferring', 'fex_asynchronous:', 'je fex_enter_guest', 'jmp fex_enter_guest'],
    ['no siginfo kept', 'fex_defer:', 'rep movsq'],
    ['no push', 'fex_defer:', 'incq FEX_QUEUE_LENGTH(%r14)'],
    ['no protecting', 'fex_defer:', 'call fex_close_page'],
    ['no pop', 'fex_pop:', 'movq %rax, FEX_QUEUE_LENGTH(%r14)'],
    ['the page is never opened', 'fex_open_page:', 'jmp fex_protect_page', 'ret'],
    ['no context saved', 'fex_enter_guest:', 'rep movsq'],
    ['no red zone', 'fex_enter_guest:', 'subq $FEX_RED_ZONE, FEX_UC_RSP(%r12)'],
    ['no context restored', 'fex_leave_guest:', 'rep movsq'],
    ['no vector registers restored', 'fex_leave_guest:', 'movl $FEX_FLOAT_WORDS, %ecx', 'xorl %ecx, %ecx'],
    ['no context popped', 'fex_leave_guest:', 'addq $FEX_CONTEXT_SIZE, FEX_HOST_SP(%r14)'],
    ['the host handler is not masked', 'fex_host_action:', '.quad -1', '.quad 0'],
  ],
};

const REPROTECT = { arm64: 'cbnz x3, fex_close_page', 'x86-64': 'jne fex_close_page' };

async function checkMutant(architecture, after, original, replacement = '') {
  const library = `${PACKAGE_ROOT}/library/fex/${architecture}.sigstep`;
  const text = fs.readFileSync(library, 'utf8');
  const at = text.indexOf(after);
  const mutant = text.slice(0, at) + text.slice(at).replace(original, replacement);
  expect(at).toBeGreaterThan(0);
  expect(mutant).not.toBe(text);
  const texts = new Map([
    [library, mutant],
    ['/mutant.sigstep', SCENARIOS[architecture]],
  ]);
  return (
    await checkFile(
      '/mutant.sigstep',
      overlayFiles(nodeFiles(), (path) => texts.get(path)),
    )
  ).report;
}

describe.each(['arm64', 'x86-64'])('%s', (architecture) => {
  test.each(MUTATIONS[architecture])('%s', async (_, after, original, replacement) => {
    const { verdict, failure } = await checkMutant(architecture, after, original, replacement);
    expect([verdict, failure?.schedule]).toEqual(['fail', expect.stringMatching(/^v1:/)]);
  });

  // Only a fault that finds the queue empty opens the page, so while signals remain it is still protected. That this
  // mutant holds also shows that the scenario does not fail by itself.
  test("not protecting the page again at a handler's return is harmless", async () => {
    expect((await checkMutant(architecture, 'fex_leave_guest:', REPROTECT[architecture])).verdict).toBe('pass');
  });
});
