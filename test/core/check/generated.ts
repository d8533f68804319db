import fc from 'fast-check';
import { X86_FAMILIES } from './generated-x86-64';
import { scenario } from './support';

/* Small loop-free ARM64 scenarios, made of the things that a reduction could get wrong. x20 points at the variables. */

const VARIABLES = ['first', 'second', 'third'];
const slot = fc.integer({ min: 0, max: 2 }).map((index) => `[x20, #${8 * index}]`);
const withSlot = (text) => slot.map(text);

const memory = fc.oneof(
  withSlot((at) => `ldr x4, ${at}; add x4, x4, #1; str x4, ${at}`),
  fc.tuple(slot, slot).map(([from, to]) => `ldr x4, ${from}; str x4, ${to}`),
  withSlot((at) => `ldr x5, ${at}`),
  withSlot((at) => `str x5, ${at}`),
  fc.constant('add x5, x5, #3'),
);
const stack = fc.oneof(
  // Data under the stack pointer, which a frame destroys.
  withSlot((at) => `str x20, [sp, #-16]; nop; ldr x4, [sp, #-16]; cmp x4, x20; cset x4, eq; str x4, ${at}`),
  // What a dead frame left behind: the interrupted PC, and x5.
  withSlot((at) => `past_frame sub, x6; ldrb w4, [x6, #FRAME_PC]; str x4, ${at}`),
  withSlot((at) => `past_frame sub, sp; ldr x4, [sp, #FRAME_X5]; past_frame add, sp; str x4, ${at}`),
  fc.constant('str x5, [sp, #-16]!; ldr x5, [sp], #16'),
);
const exclusive = fc.oneof(
  withSlot((at) => `ldxr x4, [x20]; stxr w6, x4, [x20]; str x6, ${at}`),
  withSlot((at) => `ldxr x4, [sp]; stxr w6, x4, [sp]; str x6, ${at}`),
);
const masking = fc.constantFrom('mask SIG_BLOCK, SIGUSR1', 'mask SIG_UNBLOCK, SIGUSR1');
const handlerStep = fc.oneof(
  memory,
  withSlot((at) => `ldrb w4, [x2, #440]; str x4, ${at}`),
  fc.constant('str xzr, [x2, #(184 + 8 * 5)]'),
);
const steps = (step, most) => fc.array(step, { minLength: 1, maxLength: most }).map((list) => list.join('\n    '));

const routine = (name, body) => `${name}:
    mov x21, x30
    adr x20, first
    bl ${name}_work
    ret x21
${name}_work:
    ${body}
    ret`;

/** Linux's frame takes 4,704 bytes, and starts with a siginfo and a ucontext. */
const FRAME = `.equ FRAME_PC, 128 + 440
.equ FRAME_X5, 128 + 184 + 40
.macro past_frame operation, register
    \\operation \\register, sp, #4096
    \\operation \\register, \\register, #608
.endm`;

function program(mainStart, mainWork, handler, other) {
  return `${FRAME}
main:
    ${mainStart}
${routine('go', mainWork)}
handler:
    adr x20, first
    ${handler}
    ret
${other === undefined ? '' : routine('other', other)}`;
}

const CATCH = 'catch SIGUSR1, handler';
const THREADS = ['thread main at main', 'thread other at other'];
const threadStep = fc.oneof({ weight: 5, arbitrary: memory }, exclusive, fc.constant('sys sched_yield'));
const standing = fc.constantFrom(
  [],
  [],
  ['event seen at other_work', 'event went at go_work', 'expect order went, seen'],
  ['always first <= second + 1'],
  ['always $x5 != 3 || first == 0'],
  ['assert second == 0 at other_work'],
  ['expect $x5 != 3 || third == 0'],
);

/** Reads a register that only the place of the landing decides. */
const nosyHandler = steps(
  fc.oneof(
    handlerStep,
    withSlot((at) => `ldr x4, [x2, #(184 + 8 * 5)]; str x4, ${at}`),
  ),
  2,
);
const privateOrShared = fc.oneof(memory, fc.constant('add x5, x5, #3; add x5, x5, #1'));
const futex = (operation, value) =>
  `mov x0, x20; mov x1, #${operation}; mov x2, #${value}; adr x3, moment; sys futex; str x0, [x20, #16]`;
const blocking = fc.constantFrom(futex('FUTEX_WAIT', 0), futex('FUTEX_WAKE', 1));
const MOMENT = '\n.data\nmoment: .quad 0, 1000\n.text';
const fixedLine = fc.constantFrom(
  'signal SIGUSR1 to other when first != 0',
  'signal SIGUSR1 to other when count(went) == 1',
  'signal SIGUSR1 to main when first != second',
  'signal SIGUSR1 when second != 0',
  'signal SIGUSR1 to other after 5 steps',
  'signal SIGUSR1 to process at go_work',
  'signal SIGUSR1 to process at other_work',
  'signal SIGUSR1 to other anywhere',
);
/** Both processes keep their variables in one shared page, and the parent copies them back at the end. */
const forking = (parent, child, handler) => `${FRAME}
main:
    ${CATCH}
    mov x0, #0; mov x1, #4096; mov x2, #3; mov x3, #(MAP_SHARED | MAP_ANONYMOUS); mov x4, #-1; sys mmap
    mov x20, x0
go_work:
    mov x0, #SIGCHLD; mov x1, #0; sys clone
    cbz x0, 1f
    ${parent}
    ldp x0, x1, [x20]; ldr x2, [x20, #16]
last:
    adr x9, first; stp x0, x1, [x9]; str x2, [x9, #16]
    ret
1:  ${child}
    ret
handler:
    ${handler}
    ret`;

const ARM64_FAMILIES = {
  'one signal': fc
    .tuple(steps(fc.oneof(memory, stack, exclusive, masking), 12), steps(handlerStep, 3))
    .map(([work, handler]) => ({
      code: program(CATCH, work, handler),
      statements: ['signal SIGUSR1 anywhere during go_work', 'limit preemptions 0'],
    })),
  'two signals': fc
    .tuple(steps(fc.oneof(memory, stack, masking), 4), steps(handlerStep, 2), fc.constantFrom('SIGUSR1', 'SIGUSR2'))
    .map(([work, handler, signal]) => ({
      code: program(`${CATCH}; catch SIGUSR2, handler`, work, handler),
      statements: [
        'signal SIGUSR1 anywhere during go_work',
        `signal ${signal} anywhere during go_work`,
        'limit preemptions 0',
      ],
    })),
  'two threads': fc.tuple(steps(threadStep, 3), steps(threadStep, 3), standing).map(([work, other, more]) => ({
    code: program('', work, '', other),
    statements: [...THREADS, ...more, 'limit preemptions 2'],
  })),
  'a thread signals another': fc
    .tuple(steps(memory, 2), steps(memory, 2), steps(handlerStep, 2))
    .map(([work, other, handler]) => ({
      code: program(`${CATCH}; sys gettid; add x0, x0, #1; mov x1, #SIGUSR1; sys tkill`, work, handler, other),
      statements: [...THREADS, 'limit preemptions 2'],
    })),
  'a signal among threads': fc
    .tuple(steps(memory, 2), steps(memory, 2), steps(handlerStep, 1), fc.constantFrom('', 'to process'))
    .map(([work, other, handler, target]) => ({
      code: program(CATCH, work, handler, other),
      statements: [...THREADS, `signal SIGUSR1 ${target} anywhere during go_work`, 'limit preemptions 1'],
    })),
  'three threads': fc.tuple(threadStep, threadStep, threadStep, standing).map(([work, other, last, more]) => ({
    code: `${program('', work, '', other)}\n${routine('last', last)}`,
    statements: [...THREADS, 'thread last at last', ...more, 'limit preemptions 1'],
  })),
  'threads that block': fc
    .tuple(steps(fc.oneof(memory, blocking), 2), steps(fc.oneof(memory, blocking), 2), fc.boolean())
    .map(([work, other, interrupted]) => ({
      code: program(interrupted ? CATCH : '', work, 'str x20, [x20, #8]', other) + MOMENT,
      statements: [
        ...THREADS,
        ...(interrupted ? ['signal SIGUSR1 anywhere during go_work'] : []),
        `limit preemptions ${interrupted ? 0 : 2}`,
      ],
    })),
  'a timer among threads': fc.tuple(privateOrShared, privateOrShared, nosyHandler).map(([work, other, handler]) => ({
    code: program('catch SIGALRM, handler; alarm_in 1', work, handler, other),
    statements: [...THREADS, 'limit preemptions 1'],
  })),
  'a fixed signal among threads': fc
    .tuple(steps(privateOrShared, 2), steps(privateOrShared, 2), nosyHandler, fixedLine)
    .map(([work, other, handler, line]) => ({
      code: program(CATCH, `mov x4, #1; stp x4, x4, [x20]; str xzr, [x20, #8]; ${work}`, handler, `${CATCH}; ${other}`),
      statements: [...THREADS, 'event went at go_work', line, 'limit preemptions 1'],
    })),
  'a fork': fc.tuple(memory, steps(fc.oneof(memory, stack), 2), handlerStep).map(([parent, child, handler]) => ({
    code: forking(parent, child, handler),
    statements: ['signal SIGUSR1 anywhere between go_work and last', 'limit preemptions 1'],
  })),
};

/** Each gives the text of a scenario. */
export const FAMILIES = {
  ...Object.fromEntries(
    Object.entries(ARM64_FAMILIES).map(([name, family]) => [
      name,
      family.map(({ code, statements }) => scenario(code, ...statements)),
    ]),
  ),
  ...X86_FAMILIES,
};

/** An expression that is true of this machine's last state, and of no state with other variables. */
export function describeEnd(machine) {
  const context = machine.contextOf(machine.threads[0]);
  return VARIABLES.map((name) => `${name} == ${context.value(name)}`).join(' && ');
}
