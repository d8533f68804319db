import type { Architecture } from '../../../core/support/architecture';
import { Random } from '../../support/random';

/* Sources whose bytes are compared with those of GNU as and ld. */

const lines = String.raw;

const ANY: Record<string, string> = {
  integers: lines`
    .byte 1, -1, 255, 0x7f, 0b101, 017, 'a', 'b, '\n', '#', ';', ',', '\\', '\''
    .short 1, -2; .hword 3; .2byte 4; .word 5; .int 6; .long -7; .4byte 8
    .quad -9, 0xffffffffffffffff, 10UL; .8byte 11
    .octa 0x0102030405060708090a0b0c0d0e0f10, 1, -1
    .dc.b 1; .dc.w 2; .dc.l 3; .dc.a 4; .BYTE 0X1F`,
  precedence: lines`
    .quad 1 + 2 << 3, 1 << 2 + 3, 1 | 2 + 4 & 5, 6 & 3 * 2, 1 + 1 == 2, 2 < 1, 3 >= 3, 1 <> 2, 1 != 1
    .quad 5 ! 1, 5 ^ 1 | 8, -7 / 2, -7 % 2, -8 >> 1, 1 << 63, ~0, !0, !5, - - 3, 1 && 2, 0 || 0, 1 || 0 && 0
    .quad 2 == 2 && 3, 10 - 2 - 3, 100 / 5 / 2, (1 + 2) * 3, -1 < 1, 0x7fffffffffffffff + 1, 1 < 2 + 3, 1 | 2 == 3`,
  floats: lines`
    .float 1, -1.5, 0.1, 3.4e38, 1e-45, 1.17549435e-38, .5, 5., 0, -0.0, inf, -inf, nan, 16777217, 16777219, 0f2.5
    .double 1, 0.1, -2.5e-3, 1.7976931348623157e308, 4.9e-324, 2.2250738585072014e-308, 3.141592653589793, inf, nan
    .double 9007199254740993, 9007199254740995, 0d1.5
    .single 2E+2`,
  'an empty fill': 'ret; .balign 16,; ret; .balign 16,,; ret',
  leb128: lines`
    a: .uleb128 0, 127, 128, 624485, 0xffffffffffffffff, b - a
    .sleb128 0, 63, 64, -64, -65, -123456, a - b
    .skip 110
    b: .byte 1`,
  strings: lines`
    .ascii "a\tb\n", "\0\12\177\x41\x4a\\\"", "x" "y", "# ; // /* */", "é→"
    .asciz "one", "two"; .string ""; .string16 "ab"; .string32 "c"; .byte 1`,
  gaps: lines`
    .byte 1; .skip 3; .space 2, 7; .zero 1; .fill 2, 3, 0x010203; .fill 2, 8, -1; .fill 3; .fill 2, 2
    .skip size, 9
    .org 64, 5
    . = . + 3
    .byte 2
    size = 4`,
  alignment: lines`
    .data
    .byte 1; .balign 4; .byte 2; .p2align 3, 0xaa; .byte 3; .balign 16,,3; .byte 4; .p2align 2,,3; .byte 5
    .align 4; .short 6; .balignw 8, 0x1234; .long 7; .p2alignl 4, 0x11223344; .balign 0; .byte 8`,
  redefinition: lines`
    .long x
    .set x, 1; .long x
    .set x, x + 1; .long x
    y = x; x = 10; .long x, y
    .equ z, later + 1; .long z
    .eqv twice, x * 2; .long twice
    x = 20; .long twice
    .equiv once, 4; .long once
    later = 7
    here = .; .long here - start, . - start
    start: .byte 1`,
  labels: lines`
    1: .long 1b, 1f, 2f
    1: 2: .long 1b, 1f, .Lend - 1b, "odd name", ., .
    1: "odd name": .Lend: größe: .quad größe, 10f
    10: .byte 1
    .weak absent
    .quad absent, 1`,
  sections: lines`
    .byte 1
    .data; one: .quad two, three, zeros, shared, small
    .section .rodata; two: .byte 2
    .previous; .byte 3
    .pushsection .rodata.more, "a", %progbits; .balign 8; three: .byte 4
    .pushsection .text, 2; .byte 5; .popsection; .byte 6; .popsection; .byte 7
    .text 1; .byte 8; .subsection 0; .byte 9; .long two - .
    .bss; zeros: .zero 5; .byte 0
    .lcomm small, 2
    .local shared; .comm shared, 8, 16`,
  macros: lines`
    .macro pair a, b=7
      .byte \a, \b
    .endm
    pair 1, 2; pair 3; pair 4 5; pair b=8, a=9; PAIR 1+2, (3 + 4); pair 1,; pair "1 + 1", 2
    .macro many first:req, rest:vararg
      .byte \first
      .ifnb \rest
        many \rest
      .endif
    .endm
    many 1, 2, 3
    .macro named name, n
      \name\()_\n: .byte \@
      .Lx\@: .long .Lx\@, \name\()_\n
    .endm
    named left, 1; named left, 2
    .macro down n
      .if \n == 0
        .exitm
      .endif
      .byte \n
      down (\n - 1)
    .endm
    down 3
    .purgem pair
    .macro pair text
      .ascii "<\text>"
    .endm
    label: pair hello; pair "a, b"; pair; pair a+ b
    .macro outer name
      .macro \name value
        .byte \value
      .endm
    .endm
    outer inner; inner 42
    .macro run code
      \code
    .endm
    run ".byte 1; .byte 2"`,
  repeats: lines`
    i = 0
    .rept 3
      .rept 2
        .byte i
        i = i + 1
      .endr
    .endr
    .rept 0; .byte 9; .endr
    .irp v, 1, 2 3, 4+1
      .byte \v
    .endr
    .irp v
      .byte 7\v
    .endr
    .irpc c, 123
      .byte \c
    .endr
    .irpc c, "a b"
      .ascii "\c"
    .endr
    .macro early
      .rept 3
        .byte 5
        .exitm
      .endr
      .byte 6
    .endm
    early`,
  conditions: lines`
    a: .long 0
    b: n = 2
    .if n == 1; .byte 1; .elseif n == 2; .byte 2; .elseif 1; .byte 3; .else; .byte 4; .endif
    .if 0; nonsense here; .if undefined; .else; .byte 5; .endif; .else; .byte 6; .endif
    .ifdef a; .byte 7; .endif; .ifdef c; .byte 8; .endif; .ifndef c; .byte 9; .endif
    .irp test, ifeq, ifne, iflt, ifle, ifgt, ifge
      .irp value, -1, 0, 1
        .\test \value; .byte 1; .else; .byte 2; .endif
      .endr
    .endr
    .ifc x, x; .byte 10; .endif; .ifnc x,X; .byte 11; .endif; .ifb; .byte 12; .endif
    .ifeqs "a", "a"; .byte 13; .endif; .ifnes "a", "a"; .byte 14; .endif
    .if b - a == 4; .byte 15; .endif
    c: .end
    .byte 16`,
  comments: lines`
    # whole line
    .byte 1 /* inside */ , 2 /* over
    two lines */
    /* before */ .byte 3
    x: # after a label
    .byte 8 / 2`,
};

const X86: Record<string, string> = {
  padding: Array.from({ length: 140 }, (_, gap) => `.balign 256, 1; .skip ${255 - gap}; nop; .p2align 8`).join('\n'),
  'extended floats': '.tfloat 1, 0.1, -1e4000, 1e-4940, inf, nan; .hfloat 1.5, 65504; .value 3',
  prefixes: lines`
    lock; incl (%rax); lock cmpxchg %ecx, %fs:8(%rax); rep; ret; rep ret; repz cmpsb; repne scasb; rep stosq; rep nop
    rep bsf %rax, %rbx; notrack jmp *%rax; data16; nop; rex64; call .; xlat; cs nopw 0(%rax,%rax); LOCK XADDL %EAX, (%RBX)`,
  'special encodings': lines`
    xchg %eax, %eax; xchg %rax, %rax; xchg %ax, %ax; int $3; int $0x80; shl $1, %eax; shl %eax; mov $-1, %rax
    mov $0x80000000, %rax; movq $0x80000000, %rax; movabs $1, %rax; movabs $x, %rax; movabs x, %al; mov $x, %rax
    add $1, %ax; add $0xffff, %ax; and $0xffffff80, %eax; push $x; pushq $-1; mov (1+2)*4(%rax), %eax; mov (8), %eax
    mov $'a', %al; cmp $',', %al; mov 8 ( %rax , %rbx , 2 ) , %ecx; fadd %st ( 1 ), %st; jmp *x; call *x(%rip)
    andl $~0x80000000, %eax; andb $~0x80, %bl; lea 0xd76aa478(%rax,%r10), %eax; movd (%rax), %xmm0; cvtsi2sd (%rax), %xmm0
    x: ret`,
  'forward constants': lines`
    add $n, %ebx; push $n; mov n(%rax), %eax; shl $n, %eax; add $b - a, %ebx
    n = 1
    a: add $n, %ebx
    b: add $b - a, %ebx; jmp a
    c: add $c - a, %ebx`,
  'register names': lines`
    .set state, %r14
    count = %ecx
    mov 8(state), count
    .set state, %rbx
    lea (state,state,2), state`,
  'branches by binding': lines`
    .globl exported, shy; .weak feeble; .hidden shy
    jmp exported; jmp exported@PLT; jmp feeble; jmp own@PLT; jmp shy@PLT; jne elsewhere; call exported@PLT; jmp 0x400000
    exported: feeble: own: shy: loop own; jrcxz own
    .section .text.other, "ax"
    elsewhere: jmp own`,
  'thread-locals': lines`
    mov %fs:one@tpoff, %eax; lea two@tpoff+4(%rax), %rax; add $two@tpoff, %rax; mov %fs:4+two@TPOFF, %eax
    
    .section .tdata, "awT", @progbits; one: .long 1
    .section .tbss, "awT", @nobits; .balign 16; two: .zero 20`,
  'offset table': 'mov x@GOTPCREL(%rip), %rax; call *x@GOTPCREL(%rip); x: ret',
  intel: lines`
    .intel_syntax noprefix
    n = 8
    mov eax, n; mov eax, x; mov eax, [n]; mov eax, x+4; mov eax, offset x; mov eax, OFFSET FLAT:x+4; mov eax, y - x
    mov eax, later; mov eax, later * 2; mov rax, QWORD PTR fs:0x28; mov rax, fs:[0]; mov rax, [fs:8]; lea rax, x[rip+8]
    mov eax, [rax + 2*n - 1]; mov eax, [rax][rbx*4][8]; mov eax, [rax + rsp]; mov eax, 0[0+rax*4]; mov eax, [y - x + rax]
    mov eax, 1 shl 4 or 1; mov eax, not 0; mov eax, 7 mod 4; mov eax, [rbx + (1 << 3)]; mov eax, [rbx - n * 2]
    call [QWORD PTR [rax]]; jmp [QWORD PTR x[0+rax*8]]; call rax; call qword ptr x; jmp [x]; jmp short 1f; push 1; push x
    1: rep movsb; rep stosd; movsx rax, DWORD PTR [rax]; movsxd rax, ecx; cdqe; fsubp st(1), st; fdivr st(2), st
    .att_syntax
    mov %eax, %ebx
    .data
    x: .long 1
    y: later = 3`,
  'macro arguments': lines`
    .macro show a, b, c
      .ascii "<\a|\b|\c>"
    .endm
    show %rax %rbx; show 1 -2; show 1 - 2; show 1 + 2; show $1 (%rax); show 8(%rax) x; show [rax + 8] y; show (a) b
    show a * b; show "a b" c; show a "b"`,
};

const ARM64: Record<string, string> = {
  'literal pools': lines`
    ldr x0, =0x1122334455667788; ldr w1, =5; ldr x2, =target; ldr x3, =0x1122334455667788; ldr x4, =target; ldr x5, =1f
    .ltorg
    1: ldr x0, =target + 8; ldr w1, =5; ldr x5, =1b; ldr x6, =later
    target: ret
    later = 9`,
  relocations: lines`
    adrp x0, x; add x0, x0, :lo12:x; ldr x1, [x0, #:lo12:x]; adr x2, 1f; b 1f; bl 1f; cbz x0, 1f
    mrs x0, tpidr_el0; add x0, x0, #:tprel_hi12:t, lsl #12; add x0, x0, #:tprel_lo12_nc:t
    1: mov x0, #later
    later = 3
    .data; .quad 0; x: .xword 1; .dword 2
    .section .tbss, "awT", %nobits; .balign 32; .zero 8; t: .zero 8`,
  'data among code': lines`
    nop; .byte 1; odd: nop; .quad odd; .ascii "abc"; .inst 0xd503201f; .byte 1; .p2align 4; nop; .align 5; ret // done`,
  'register names': 'state .req x28; ldr x0, [state]; mov STATE, x1; .unreq state; state .req w3; mov state, #1',
  'macro arguments': lines`
    .macro show a, b, c
      .ascii "<\a|\b|\c>"
    .endm
    show x0 x1; show 1 -2; show 1 + 2; show x0 #1; show [x0] y; show a (b); show "a b" c; show a [b]; show {a} b; show a {b}
    show x+:lo12:x y`,
};

/** Jumps of every reach among gaps and alignments, where the length of each depends on the others. */
export function tangledJumps(seed: number, count: number): string {
  const random = new Random(seed);
  const near = (index: number) => Math.max(0, Math.min(count - 1, index + random.below(41) - 20));
  const filler = () =>
    random.oneIn(6)
      ? random.pick(['.p2align 3', '.p2align 4', '.p2align 4,,10', '.p2align 5'])
      : `.skip ${random.below(9) + 1}, 0x90`;
  const jump = (index: number) => `.L${index}: ${random.pick(['jmp', 'jne', 'jc'])} .L${near(index)}; ${filler()}`;
  return Array.from({ length: count }, (_, index) => jump(index)).join('\n');
}

export const PROGRAMS: { name: string; architecture: Architecture; source: string }[] = (
  [
    ['x86-64', { ...ANY, ...X86, 'tangled jumps': tangledJumps(1, 300) }],
    ['arm64', { ...ANY, ...ARM64 }],
  ] as const
).flatMap(([architecture, sources]) =>
  Object.entries(sources).map(([name, source]) => ({ name: `${architecture} ${name}`, architecture, source })),
);
