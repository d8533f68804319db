/*
 * The macros that generated scenarios are written in. They work on an accumulator, which also takes a call's result,
 * and on a tally, which only `note` and `own_step` change.
 */

const withArguments = (registers, move) =>
  registers.map((register, index) => `.ifnb \\a${index}\n${move(register, `\\a${index}`)}\n.endif`).join('\n');

/** For each macro, its body on ARM64 and on x86-64. */
const MACROS = {
  /** Starts a thread or a handler. */
  begin: ['adr x20, first', ''],
  'get at': ['ldr x0, [x20, #\\at - first]', 'mov \\at, %rax'],
  'put at': ['str x0, [x20, #\\at - first]', 'mov %rax, \\at'],
  'get_byte at': ['ldrb w0, [x20, #\\at - first]', 'movzbl \\at, %eax'],
  'put_byte at': ['strb w0, [x20, #\\at - first]', 'mov %al, \\at'],
  'constant value': ['mov x0, #\\value', 'mov $\\value, %eax'],
  'increment at': ['get \\at; add x0, x0, #1; put \\at', 'incq \\at'],
  /** Both words at once, which is no single access. */
  put_pair: ['stp x0, x0, [x20, #8]', 'movq %rax, %xmm0; punpcklqdq %xmm0, %xmm0; movups %xmm0, second'],
  get_pair: [
    'ldp x0, x9, [x20, #8]; add x0, x0, x9, lsl #1',
    'movups second, %xmm0; movhlps %xmm0, %xmm1; psllq $1, %xmm1; paddq %xmm1, %xmm0; movq %xmm0, %rax',
  ],
  /** An exclusive pair that is tried until it succeeds, or a locked instruction. */
  atomic_increment: ['7: ldxr x0, [x20]; add x0, x0, #1; stxr w9, x0, [x20]; cbnz w9, 7b', 'lock incq first'],
  'swap at': ['adr x9, \\at; swp x0, x0, [x9]', 'xchg %rax, \\at'],
  /** What only this architecture has: an exclusive pair on private memory, and a string instruction. */
  peculiar: [
    'sub x9, sp, #16; ldxr x0, [x9]; stxr w0, xzr, [x9]; note',
    'mov $first, %esi; mov $second, %edi; mov $2, %ecx; rep movsq',
  ],

  note: ['add x19, x0, x19, lsl #3', 'lea (%rax,%rbx,8), %rbx'],
  own_step: ['add x19, x19, #3', 'lea 3(%rbx), %rbx'],
  get_tally: ['mov x0, x19', 'mov %rbx, %rax'],
  'put_tally at': ['str x19, [x20, #\\at - first]', 'mov %rbx, \\at'],

  save: ['str x0, [sp, #-16]!', 'push %rax'],
  unsave: ['ldr x0, [sp], #16', 'pop %rax'],
  'get_below depth': ['ldr x0, [sp, #-\\depth]', 'mov -\\depth(%rsp), %rax'],
  'put_below depth': ['str x0, [sp, #-\\depth]', 'mov %rax, -\\depth(%rsp)'],
  get_context: ['mov x0, x2', 'mov %rdx, %rax'],
  /** These take the address of a `ucontext` in the accumulator. */
  get_saved_pc: ['ldrb w0, [x0, #440]', 'movzbl 168(%rax), %eax'],
  get_saved_tally: ['ldr x0, [x0, #SAVED_TALLY]', 'mov SAVED_TALLY(%rax), %rax'],
  clear_saved_tally: ['str xzr, [x0, #SAVED_TALLY]', 'movq $0, SAVED_TALLY(%rax)'],
  /** Turns an `own_step` into a no-op. */
  'erase at': ['adr x9, \\at; ldr w0, =0xd503201f; str w0, [x9]', 'movl $0x00401f0f, \\at'],

  'if_zero target': ['cbz x0, \\target', 'test %rax, %rax; jz \\target'],
  'repeat times': ['mov x21, #\\times; 8:', 'mov $\\times, %r12d; 8:'],
  again: ['subs x21, x21, #1; b.ne 8b', 'dec %r12d; jnz 8b'],
  'sys name, a0, a1, a2, a3, a4, a5': [
    `${withArguments(['x0', 'x1', 'x2', 'x3', 'x4', 'x5'], (to, value) => `ldr ${to}, =${value}`)}
mov x8, #SYS_\\name; svc #0`,
    `${withArguments(['rdi', 'rsi', 'rdx', 'r10', 'r8', 'r9'], (to, value) => `mov $${value}, %${to}`)}
mov $SYS_\\name, %eax; syscall`,
  ],
};

const definitions = (column) =>
  Object.entries(MACROS)
    .map(([head, bodies]) => `.macro ${head}\n${bodies[column]}\n.endm`)
    .join('\n');

export const VOCABULARIES = {
  arm64: { macros: definitions(0), tally: '$x19', savedTally: 184 + 8 * 19 },
  'x86-64': { macros: definitions(1), tally: '$rbx', savedTally: 128 },
};
