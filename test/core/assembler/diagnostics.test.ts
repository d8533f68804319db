import { describe, expect, test } from 'vitest';
import type { Architecture } from '../../../core/support/architecture';
import { build, flatten, messagesOf } from './support';

/** The source has one problem, whose span lies between « and ». */
function check(architecture: Architecture, marked: string, message: string, severity = 'error') {
  const before = marked.slice(0, marked.indexOf('«')).split('\n');
  const start = { line: before.length, column: before.at(-1)!.length + 1 };
  const end = { ...start, column: start.column + marked.indexOf('»') - marked.indexOf('«') - 1 };
  const { diagnostics } = build(architecture, marked.replace(/[«»]/g, ''));
  expect(diagnostics).toMatchObject([{ severity, message: expect.stringContaining(message), span: { start, end } }]);
}

describe('errors', () => {
  test.each([
    ['«movv» %rax, %rbx', 'Unknown instruction or macro `movv`. Did you mean `mov'],
    ['\t«.qaud» 1', 'Did you mean `.quad`?'],
    ['counter: incq «countr»(%rip)', '`countr` is not defined. Did you mean `counter`?'],
    ['mov «%rxa», %rbx', '`%rxa` is not a register'],
    ['mov «%eax», %rbx', '`mov` cannot take `%eax` together with `%rbx`'],
    ['inc «(%rax)»', 'as in `incb`, `incw`, `incl`, `incq`'],
    ['cmp $0xffffff80, «(%rax)»', 'The size of this operand is not clear'],
    ['add «$0x80000000», %rax', '2147483648 is out of range'],
    ['mov «(%rax)», (%rbx)', 'Only one operand can be in memory'],
    ['mov (%rax,%rbx,«3»), %eax', 'The scale must be 1, 2, 4 or 8'],
    ['mov «(%rax,%rsp)», %eax', 'rsp cannot be an index'],
    ['mov «%ah», %r8b', 'ah, bh, ch and dh cannot go with'],
    ['«lock» mov %eax, (%rbx)', '`lock` needs an instruction that reads and changes memory'],
    ['ret «$1, $2»', '`ret` takes 0 or 1 operands, not 2'],
    ['«vaddps» %ymm0, %ymm1, %ymm2', 'needs AVX'],
    ['1: .skip 200\nloop «1b»', 'too far for an offset of 8 bits'],
    ['mov «$big», %al\nbig = 300', '0x12c does not fit in the 8 bits'],
    ['mov $«0x10000000000000000», %rax', 'does not fit in 64 bits'],
    ['jmp «1f»', 'No label `1:` comes after this'],
    ['jmp «1b»\n1:', 'No label `1:` comes before this'],
    ['a: nop\n«a»: nop', '`a` is already defined'],
    ['.equiv a, 1\n.set «a», 2', '`a` is already defined'],
    ['a = b\nb = «a»\n.long a', 'defined in terms of itself'],
    ['.long 1 + «2 / 0»', 'Division by zero'],
    ['a: .long «a * 2»', '`*` cannot be used here'],
    ['a: .byte «a»', 'does not fit in a byte'],
    ['.long «09»', 'a leading 0 makes it octal'],
    ['.long 1 «2»', 'Expected an operator'],
    ['.ascii «"open»', 'no closing quote'],
    ['.float «1e39»', 'too large'],
    ['.balign «3»', 'power of 2'],
    ['.long 1\n.org «2»', 'move back over 2 bytes'],
    ['.skip «-1»', 'negative'],
    ['.bss\n«.long» 1', 'can hold only zeros'],
    ['.if «later»\n.endif\nlater = 1', 'must be known at this point'],
    ['«.if» 1', 'no `.endif`'],
    ['«.endif»', 'no `.if`'],
    ['«.macro» m\nnop', 'no `.endm`'],
    ['«.rept» 2\nnop', 'no `.endr`'],
    ['«.cfi_startproc»', 'no `.cfi_endproc`'],
    ['.pushsection .data; .popsection «nop»', 'Too many operands'],
    ['.data; .previous «nop»', 'Too many operands'],
    ['.if 1; .endif «nop»', 'Too many operands'],
    ['.cfi_startproc; .cfi_endproc «nop»', 'Too many operands'],
    ['.nolist «nop»', 'Too many operands'],
    ['.code64 «nop»', 'Too many operands'],
    ['«.popsection»', 'no `.pushsection`'],
    ['.macro m a:req\n.endm\n«m»', '`m` needs a value for `a`'],
    ['.macro m a\n.endm\nm 1, «2»', 'Too many arguments'],
    ['.macro m count\n.endm\nm «cout»=1', 'Did you mean `count`?'],
    ['.macro m a\nmov \\a, %rax\n.endm\nm «%foo»', '`%foo` is not a register'],
    ['.macro m a\nadd $\\a+\\a, «%foo»\n.endm\nm 12345\nm 1', '`%foo` is not a register'],
    ['.macro m a\n.long «\\b»\n.endm\nm 1', 'no macro parameter has this name'],
    ['.rept 100\n«nonsense»\n.endr', 'Unknown instruction'],
    ['«.error» "not this way"', 'not this way'],
    ['.include «"absent.s"»', 'no such file'],
    ['mov «x», %eax\n.section .tbss,"awT",@nobits\nx: .zero 4', 'reached through fs'],
    ['lea x«@tlsgd»(%rip), %rdi', '-ftls-model=initial-exec'],
    ['.macro m a\n.endm\nm «"open»', 'no closing quote'],
    ['.comm a, 4\n.local a\n.comm «a», 4', '`a` is already defined'],
    ['.section a, "a", «nobits»', 'Expected `%progbits` or `%nobits`'],
    ['«constructor» 1', 'Unknown instruction'],
    ['.long «__proto__»', 'is not defined'],
  ])('%j', (marked, message) => check('x86-64', marked, message));

  test('each is reported, in source order, and the rest is still assembled', () => {
    const assembly = build('x86-64', 'call absent\n.byte 1, 1/0, 08, 2\nbad\nlast: ret');
    expect(messagesOf(assembly).map((text) => text.split(' ')[0])).toEqual(['1:6', '2:10', '2:15', '3:1']);
    expect(assembly.image.symbols.find('last')).toBeDefined();
  });

  test('one in a macro names each use that led to it', () => {
    const { diagnostics } = build('arm64', '.macro inner\nbad\n.endm\n.macro outer\ninner\n.endm\nouter');
    expect(diagnostics[0].related?.map(({ span, message }) => [span.start.line, message])).toEqual([
      [5, 'In this use of `inner`'],
      [7, 'In this use of `outer`'],
    ]);
  });
});

describe('warnings', () => {
  test.each([
    ['«.byte 256»', 'is cut short'],
    ['«.warning "careful"»', 'careful'],
    ['«.section mine»', 'is not loaded into memory'],
    ['«.section .init_array, "aw"»', 'Constructors and destructors are not run'],
    ['«#define N 1»', 'use `.equ` or `.macro`'],
    ['«#include <asm/unistd.h>»', 'The C preprocessor is not run'],
    ['nop «/*» open', 'no closing'],
  ])('%j', (marked, message) => check('x86-64', marked, message, 'warning'));
});

describe('other dialects', () => {
  test.each([
    ['x86-64', 'mov «rax», 1', 'put `.intel_syntax noprefix` before it'],
    ['x86-64', 'push «rbp»', 'put `.intel_syntax noprefix` before it'],
    ['x86-64', 'mov %rax, «rbx»', 'every register starts with `%`'],
    ['x86-64', 'mov «eax», [rbx]', 'Intel syntax'],
    ['x86-64', '.intel_syntax noprefix\n«addq» $1, %rax', 'put `.att_syntax` before it'],
    ['x86-64', '«section» .text', 'NASM syntax, and this is GNU as: use `.section`'],
    ['x86-64', '«message» db "hi", 0', 'use `.byte` or `.ascii`'],
    ['x86-64', '«%define» N 1', 'NASM'],
    ['x86-64', '.intel_syntax noprefix\ninc «qword [rax]»', 'use `qword ptr [`'],
    ['x86-64', '.long «0FFh»', 'Did you mean `0x0FF`?'],
    ['x86-64', "nop ; «don»'t wait", 'start a comment with `#`'],
    ['x86-64', 'push «%rax // save»', 'a comment starts with `#`'],
    ['x86-64', '«ldr» x0, [x1]', 'write `arch arm64`'],
    ['arm64', '«pushq» %rbp', 'write `arch x86-64`'],
    ['arm64', 'nop ; «the» end', 'start a comment with `//`'],
    ['arm64', '.ascii «“»hi”', 'a curly double quote (U+201C): write `"` instead'],
    ['arm64', 'mov x0, #«−»1', 'a minus sign (U+2212): write `-` instead'],
    ['arm64', 'no«\u200b»p', 'a zero-width space (U+200B): delete it'],
  ] as const)('%s %j', (architecture, marked, message) => check(architecture, marked, message));

  test('a `#` comment after an ARM64 instruction', () => {
    expect(messagesOf(build('arm64', 'mov x0, x1 # copy'))).toEqual([expect.stringContaining('starts with `//`')]);
  });

  test('a byte-order mark, CRLF, no-break spaces, letter case and odd comments change nothing', () => {
    const pasted = build('x86-64', '\ufeffa:\r\n\u00a0\u00a0MOV\u00a0$1,\t%EAX # “é”\r\n\f.LONG a');
    expect(messagesOf(pasted)).toEqual([]);
    expect(flatten(pasted)).toBe(flatten(build('x86-64', 'a: mov $1, %eax\n.long a\n')));
    expect(pasted.instructions[0].span.start).toEqual({ line: 2, column: 3 });
  });
});
