import fc from 'fast-check';

/* Small loop-free x86-64 scenarios: the red zone, read-modify-write instructions, `rep`, and an alternate stack. */

const variable = fc.constantFrom('first', 'second', 'third');
const withVariable = (text) => variable.map(text);
const steps = (step, most) => fc.array(step, { minLength: 1, maxLength: most }).map((list) => list.join('\n    '));

/** Where a ucontext holds them. */
const SAVED = { rbx: 128, rip: 168 };

const memory = fc.oneof(
  withVariable((name) => `incq ${name}`),
  withVariable((name) => `xchg %rbx, ${name}`),
  withVariable((name) => `mov ${name}, %rax; inc %rax; mov %rax, ${name}`),
  withVariable((name) => `push ${name}; pop second`),
  fc.constant('mov $first, %esi; mov $second, %edi; mov $2, %ecx; rep movsq'),
  fc.constant('add $3, %rbx'),
);
const stack = fc.oneof(
  // Inside the red zone, on its edge, and past it.
  fc
    .tuple(fc.constantFrom(8, 128, 136, 400), variable)
    .map(([depth, name]) => `movq $7, -${depth}(%rsp); nop; cmpq $7, -${depth}(%rsp); sete ${name}`),
  // What a dead frame left behind, wherever it lay.
  withVariable((name) => `mov context, %rax; movzbl ${SAVED.rip}(%rax), %eax; mov %rax, ${name}`),
  withVariable((name) => `mov context, %rax; pushq ${SAVED.rbx}(%rax); pop ${name}`),
  withVariable((name) => `mov context, %rsi; add $${SAVED.rbx}, %rsi; mov $${name}, %edi; movsq`),
  fc.constant('sub $512, %rsp; incq (%rsp); add $512, %rsp'),
);
const handlerStep = fc.oneof(
  memory,
  withVariable((name) => `movzbl ${SAVED.rip}(%rdx), %eax; mov %rax, ${name}`),
  fc.constant(`movq $0, ${SAVED.rbx}(%rdx)`),
);

const text = ({ work, handler = '', other = '', flags = '0' }, ...statements) => `arch x86-64
asm {
.data
.balign 16
first: .quad 0
second: .quad 0
third: .quad 0
context: .quad spare
action: .quad handler, SA_SIGINFO | SA_RESTORER | ${flags}, restorer, 0
alternate: .quad spare, 0, 16384
spare: .zero 16384
.text
main:
    mov $alternate, %edi; xor %esi, %esi; mov $SYS_sigaltstack, %eax; syscall
    mov $SIGUSR1, %edi; mov $action, %esi; xor %edx, %edx; mov $8, %r10d; mov $SYS_rt_sigaction, %eax; syscall
    call work
    ret
work:
    ${work}
    ret
other:
    ${other}
    ret
handler:
    mov %rdx, context
    ${handler}
    ret
restorer:
    mov $SYS_rt_sigreturn, %eax; syscall
}
${statements.join('\n')}
`;

export const X86_FAMILIES = {
  'x86-64: one signal': fc
    .record({
      work: steps(fc.oneof(memory, stack), 10),
      handler: steps(handlerStep, 2),
      flags: fc.constantFrom('0', 'SA_ONSTACK'),
    })
    .map((parts) => text(parts, 'signal SIGUSR1 anywhere during work', 'limit preemptions 0')),
  'x86-64: two threads': fc
    .record({ work: steps(memory, 3), other: steps(memory, 3) })
    .map((parts) => text(parts, 'thread main at main', 'thread other at other', 'limit preemptions 2')),
};
