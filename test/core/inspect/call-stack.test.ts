import { describe, expect, test } from 'vitest';
import { MAX_CALL_DEPTH } from '../../../core/inspect/call-stack';
import { RECORDED } from './builds';
import { expectTrueStacks, framesOf, runTo, start, startProgram } from './session';

/** Routines as people write them, with no unwind rules. Each stresses one habit. */
const ARM64 = `
.macro inner
in_macro: nop
.endm
.macro outer
    inner
.endm
main:
    stp x19, x30, [sp, #-16]!
    mov x19, #19
    adr x1, action
    mov x0, #SIGUSR1
    mov x2, #0
    mov x3, #8
    mov x8, #SYS_rt_sigaction
    svc #0
calls:
    bl framed
    bl link_in_register
    bl tail_calls
    mov x0, #3
    bl recurses
    bl variable_frame
    bl returns_by_branch
    bl shrink_wrapped
    bl dispatches
    bl never_returns
on_usr1:
    str x30, [sp, #-16]!
    bl leaf
    ldr x30, [sp], #16
    ret
leaf:
    ret
framed:
    stp x29, x30, [sp, #-32]!
    mov x29, sp
    str x19, [sp, #16]
    mov x19, #1
    outer
    bl leaf
    ldr x19, [sp, #16]
    ldp x29, x30, [sp], #32
    ret
link_in_register:
    mov x9, x30
    bl leaf
    ret x9
tail_calls:
    sub sp, sp, #4096
    add sp, sp, #4096
    b framed_too
framed_too:
    str x30, [sp, #-16]!
    adr x1, leaf
    blr x1
    ldr x30, [sp], #16
    adr x1, leaf
    br x1
recurses:
    cbz x0, 1f
    stp x0, x30, [sp, #-16]!
    sub x0, x0, #1
    bl recurses
    ldp x0, x30, [sp], #16
1:  ret
variable_frame:
    stp x29, x30, [sp, #-16]!
    mov x29, sp
    mov x0, #3
1:  sub sp, sp, #32
    subs x0, x0, #1
    b.ne 1b
    bl leaf
    mov sp, x29
    ldp x29, x30, [sp], #16
    ret
returns_by_branch:
    nop
    br x30
shrink_wrapped:
    cbnz x19, 1f
    sub sp, sp, #48
    bl never_returns
1:  ret
dispatches:
    stp x29, x30, [sp, #-16]!
    adr x1, 1f
    cmp x19, #0
    csel x1, x1, xzr, ne
    br x1
1:  bl leaf
    ldp x29, x30, [sp], #16
    ret
never_returns:
    stp x29, x30, [sp, #-48]!
spin:
    bl leaf
    b spin
.data
action: .quad on_usr1, 0, 0, 0
`;

const X86_64 = `
.macro inner
in_macro: nop
.endm
.macro outer
    inner
.endm
main:
    push %rbx
    mov $19, %ebx
    lea action(%rip), %rsi
    mov $SIGUSR1, %edi
    xor %edx, %edx
    mov $8, %r10d
    mov $SYS_rt_sigaction, %eax
    syscall
calls:
    call framed
    call tail_calls
    mov $3, %edi
    call recurses
    call aligns
    call pushes_in_loop
    call returns_by_jump
    call shrink_wrapped
    call dispatches
    call never_returns
on_usr1:
    sub $8, %rsp
    call leaf
    add $8, %rsp
    ret
restorer:
    mov $SYS_rt_sigreturn, %eax
    syscall
leaf:
    ret
framed:
    push %rbp
    mov %rsp, %rbp
    push %rbx
    mov $1, %ebx
    outer
    call leaf
    pop %rbx
    leave
    ret
tail_calls:
    sub $4096, %rsp
    lea 4096(%rsp), %rsp
    jmp framed_too
framed_too:
    pushfq
    lea leaf(%rip), %rax
    call *%rax
    popfq
    lea leaf(%rip), %rax
    jmp *%rax
recurses:
    test %edi, %edi
    jz 1f
    push %rdi
    dec %edi
    call recurses
    pop %rdi
1:  ret
aligns:
    push %r12
    mov %rsp, %r12
    and $-64, %rsp
    call leaf
    mov %r12, %rsp
    pop %r12
    ret
pushes_in_loop:
    mov $3, %ecx
1:  push %rcx
    loop 1b
    mov $3, %ecx
2:  pop %rax
    loop 2b
    ret
returns_by_jump:
    pop %rcx
    jmp *%rcx
shrink_wrapped:
    test %ebx, %ebx
    jnz 1f
    sub $8, %rsp
    call never_returns
1:  ret
dispatches:
    push %rbp
    lea 1f(%rip), %rax
    test %ebx, %ebx
    cmovz %rbx, %rax
    jmp *%rax
1:  call leaf
    pop %rbp
    ret
never_returns:
    sub $40, %rsp
spin:
    call leaf
    jmp spin
.data
action: .quad on_usr1, 0x04000000, restorer, 0
`;

const names = (frames: { name: string }[]) => frames.map(({ name }) => name);

describe.each([
  {
    architecture: 'arm64',
    code: ARM64,
    saved: 'x19',
    call: 'bl',
    viaNull: 'mov x0, #0; blr x0',
    enter: 'str x30, [sp, #-16]!',
  },
  {
    architecture: 'x86-64',
    code: X86_64,
    saved: 'rbx',
    call: 'call',
    viaNull: 'xor %eax, %eax; call *%rax',
    enter: 'nop',
  },
])('$architecture', ({ architecture, code, saved, call, viaNull, enter }) => {
  const scenario = (text: string, more = '') => `arch ${architecture}\nasm {${text}\n}\n${more}`;

  test('knows every caller at every instruction', () => {
    const visited = new Set<string>();
    expect(expectTrueStacks(start(scenario(code)), 150, (frames) => visited.add(frames.at(-2)?.name ?? ''))).toBe(150);
    expect(visited).toContain('never_returns');
  });

  test('runs through a signal that lands at any instruction', () => {
    for (let steps = 8; steps < 110; steps++) {
      const run = start(scenario(code, `signal SIGUSR1 after ${steps} steps`));
      let handled = false;
      expectTrueStacks(run, steps + 9, (frames) => (handled ||= frames[0].name === 'on_usr1'), steps);
      expect(handled).toBe(true);
    }
  });

  test('shows the handler, the signal, the macros and the routines, with their lines', () => {
    const text = scenario(code, 'signal SIGUSR1 at in_macro');
    const run = start(text);
    runTo(run, 'on_usr1');
    const frames = framesOf(run);
    expect(frames).toMatchObject([
      { kind: 'routine', name: 'on_usr1' },
      { kind: 'signal', signal: 10 },
      { kind: 'inline', name: 'inner', inlineDepth: 2 },
      { kind: 'inline', name: 'outer', inlineDepth: 1 },
      { kind: 'routine', name: 'framed', label: 'in_macro' },
      { kind: 'routine', name: 'main' },
    ]);
    const sourceText = frames.slice(2).map(({ source }) => text.split('\n')[source!.line - 1].trim());
    expect(sourceText).toEqual(['in_macro: nop', 'inner', 'outer', `${call} framed`]);
  });

  test("recovers a caller's saved registers, and owns up to those that are lost", () => {
    const run = start(scenario(code));
    const { registers } = run.machine.instructionSet;
    const register = registers.find(({ name }) => name === saved)!;
    expectTrueStacks(run, 150, (frames) => {
      const main = frames.at(-1)!;
      if (frames.length === 1) return;
      expect([main.isRecovered(register), register.read(main.registers)]).toEqual([true, 19n]);
      expect(main.isRecovered(registers[0])).toBe(false);
    });
  });

  test('can say of every register whether a caller has it', () => {
    const run = start(scenario(code));
    runTo(run, 'leaf');
    const caller = framesOf(run)[1];
    const recovered = names(run.machine.instructionSet.registers.filter(caller.isRecovered));
    expect(recovered).toEqual(expect.arrayContaining(['pc', 'sp', saved]));
    expect(recovered.filter((name) => /^(x0|rax|eflags|nzcv|xmm0|v0)$/.test(name))).toEqual([]);
  });

  test('finds who called through a null pointer', () => {
    const run = start(scenario(`\nmain: ${enter}; ${call} caller; ret\ncaller: ${enter}; ${viaNull}; ret`));
    expect(run.advance(100, new Set([0]))).toBe('breakpoint');
    expect(names(framesOf(run))).toEqual(['0x0', 'caller', 'main']);
  });

  test('names code that two threads share by its own label', () => {
    const jump = architecture === 'arm64' ? 'b' : 'jmp';
    const run = start(
      scenario(`\nfirst: ${jump} work\nsecond: nop\nwork: ret`, 'thread a at second\nthread b at first'),
    );
    expect(names(framesOf(run))).toEqual(['second']);
    runTo(run, 'work');
    expect(names(framesOf(run))).toEqual(['work']);
  });

  test('cuts endless recursion short', () => {
    const run = start(scenario(`\nmain: ${enter}; ${call} main`));
    run.advanceTo(MAX_CALL_DEPTH * 3);
    expect(framesOf(run)).toHaveLength(MAX_CALL_DEPTH);
  });
});

test.each(RECORDED)('knows every caller in code from $compiler for $architecture', ({ path }) => {
  const run = startProgram(path);
  runTo(run, 'main');
  expect(expectTrueStacks(run, 10_000)).toBeGreaterThan(150);
});
