import { describe, expect, test } from 'vitest';
import { lintScenario, review } from '../../../core/scenario/lint';
import { scenariosUnder } from '../../../core/scenario/users';
import { formatDiagnostic } from '../../../core/support/diagnostic';
import { PACKAGE_ROOT } from '../../../host/node-files';
import { filesWith, memoryFiles, SCENARIO_PATH } from '../../support/scenario';
import { marked } from './support';

/** The same few operations on each architecture, so that every case runs on both. */
const MACROS = {
  arm64: {
    open: 'add x9, x9, #1',
    close: 'sub x9, x9, #1',
    'maybe to': 'cbz x0, \\to',
    'goto to': 'b \\to',
    'invoke to': 'bl \\to',
    'first value': 'mov x0, #\\value',
    'second label': 'adr x1, \\label',
    no_second: 'mov x1, #0',
    'system number': 'mov x8, #\\number; svc #0',
    indirect: 'br x5',
  },
  'x86-64': {
    open: 'inc %r9',
    close: 'dec %r9',
    'maybe to': 'jz \\to',
    'goto to': 'jmp \\to',
    'invoke to': 'call \\to',
    'first value': 'mov $\\value, %edi',
    'second label': 'lea \\label(%rip), %rsi',
    no_second: 'xor %esi, %esi',
    'system number': 'mov $\\number, %eax; syscall',
    indirect: 'jmp *%r8',
  },
};

function warningsOf(architecture: keyof typeof MACROS, code: string, statements = 'expect exit 0'): string[] {
  const macros = Object.entries(MACROS[architecture]).map(([name, body]) => `.macro ${name}\n${body}\n.endm\n`);
  const files = filesWith(`arch ${architecture}\nasm {\n${macros.join('')}main: ${code}\n}\n${statements}`);
  return marked(lintScenario(SCENARIO_PATH, files), files);
}

const only = (...texts: string[]) => texts.map((text) => expect.stringContaining(text));

describe.each(['arm64', 'x86-64'] as const)('%s', (architecture) => {
  const LEFT_OPEN = '«open» On some path, no `close` follows this `open`';
  const NEVER_OPENED = '«close» On some path, no `open` comes before this `close`';

  test.each([
    ['open; open; close; close; ret', []],
    ['open; ret', [LEFT_OPEN]],
    ['close; ret', [NEVER_OPENED]],
    ['close; open; ret', [NEVER_OPENED, LEFT_OPEN]],
    ['open; maybe 1f; close; 1: ret', [LEFT_OPEN]],
    ['maybe 1f; open; 1: close; ret', [NEVER_OPENED]],
    ['open; maybe 1f; close; ret; 1: close; ret', []],
    ['1: open; close; maybe 1b; ret', []],
    ['1: open; goto 1b', ['«open» A loop repeats']],
    ['invoke take; invoke give; ret; take: open; ret; give: close; ret', []],
    ['invoke take; ret; take: open; ret', [LEFT_OPEN]],
    ['ret; unused: open; maybe 1f; close; 1: ret', [LEFT_OPEN]],
    ['ret; unused_wrapper: open; ret', []],
    ['second handler; ret; handler: open; ret', [LEFT_OPEN]],
    ['open; second inside; inside: close; ret', []],
    ['maybe die; open; maybe die; close; ret; die: system SYS_exit_group; other: ret', []],
    ['open; maybe 1f; close; ret; 1: invoke die; other: ret; die: goto die', []],
    ['open; maybe 1f; invoke main; 1: close; ret', []],
    ['open; ret /* lint-ok: the thread ends here */', []],
  ])('a region of macros: %s', (code, expected) => {
    expect(warningsOf(architecture, code, 'region open close\nexpect exit 0')).toEqual(only(...expected));
  });

  test.each([
    ['invoke lock; invoke unlock; ret', []],
    ['invoke lock; goto unlock', []],
    ['invoke lock; maybe 1f; invoke unlock; 1: ret', ['«invoke lock» On some path, no `unlock`']],
  ])('a region of routines: %s', (code, expected) => {
    const routines = '; lock: ret; unlock: ret';
    expect(warningsOf(architecture, code + routines, 'region lock unlock\nexpect exit 0')).toEqual(only(...expected));
  });

  test.each([
    [
      'first SIGKILL; second main; system SYS_rt_sigaction; ret',
      ['«system SYS_rt_sigaction» SIGKILL cannot be caught'],
    ],
    [
      'first SIGSTOP; second main; invoke my_sigaction; ret; my_sigaction: ret',
      ['«invoke my_sigaction» SIGSTOP cannot'],
    ],
    ['first SIGKILL; no_second; system SYS_rt_sigaction; ret', []],
    ['first SIGUSR1; second main; system SYS_rt_sigaction; ret', []],
    ['first SIGKILL; second main; system SYS_write; ret', []],
  ])('handlers: %s', (code, expected) => {
    expect(warningsOf(architecture, code)).toEqual(only(...expected));
  });

  test.each([
    ['ret; target: ret', false],
    ['goto 1f; target: nop; 1: ret', false],
    ['system SYS_exit; target: ret', false],
    ['ret; dead: invoke target; ret; target: ret', false],
    ['ret; .globl target; target: ret; .size target, . - target', false],
    ['maybe target; ret; target: ret', true],
    ['second target; ret; target: ret', true],
    ['system SYS_getpid; target: ret', true],
    ['ret; target: ret; .data; .byte 0; .quad target', true],
    ['indirect; other: ret; target: ret\n.data; .long target - main', true],
    ['indirect; .Lcase: invoke target; ret; target: ret', true],
  ])('reaching a signal: %s', (code, reachable) => {
    const warnings = warningsOf(architecture, code, 'signal SIGUSR1 at target\nexpect exit 0');
    expect(warnings).toEqual(reachable ? [] : only('«target» No path'));
  });

  test('a scenario that expects nothing', () => {
    expect(warningsOf(architecture, 'ret', 'use fex\nsignal SIGUSR1 at main')).toEqual(
      only('«signal SIGUSR1 at main» The scenario expects nothing'),
    );
    expect(warningsOf(architecture, 'ret', 'assert 1 at main')).toEqual([]);
  });
});

test.each<[keyof typeof MACROS, string, string?]>([
  [
    'arm64',
    'str x0, [sp, #-8]',
    '«str x0, [sp, #-8]» This stores 8 bytes below the stack pointer, and arm64 has no red zone',
  ],
  ['arm64', 'sub x1, sp, #32; stp x2, x3, [x1, #8]', '24 bytes below'],
  ['arm64', 'mov x29, sp; sub sp, sp, #16; str x0, [x29, #-24]', '8 bytes below'],
  ['arm64', 'stp x29, x30, [sp, #-16]!; mov x29, sp; sub sp, sp, #16; str x0, [x29, #-16]'],
  ['arm64', 'mov x29, sp; sub sp, sp, x1; str x0, [x29, #-64]'],
  ['arm64', 'mov x1, sp; mov sp, x2; str x0, [x1, #-8]'],
  ['x86-64', 'mov %rax, -128(%rsp); push %rax; call main'],
  ['x86-64', 'movb $0, -129(%rsp)', '129 bytes below the stack pointer, past the 128-byte red zone'],
  ['x86-64', 'push %rbp; mov %rsp, %rbp; sub $256, %rsp; mov %rax, -384(%rbp)'],
  ['x86-64', 'push %rbp; mov %rsp, %rbp; call main; mov %rax, -136(%rbp)', '136 bytes below'],
  ['x86-64', 'mov %rsp, %rbp; and $-4096, %rsp; mov %rax, -200(%rbp)'],
])('stores on %s: %s', (architecture, code, expected) => {
  expect(warningsOf(architecture, `${code}; ret`)).toEqual(expected ? only(expected) : []);
});

describe('a file that is only a part', () => {
  const contents = {
    'arm64/a.sigstep': 'arch arm64\nuse "../shared.sigstep"\nasm {\n.include "../code.s"\nmain: ret\n}',
    'shared.sigstep': 'signal SIGUSR1 at main\nexpect exit 0',
    'code.s': 'helper: b main',
  };
  const lint = (path: string, changes = {}) => {
    const files = memoryFiles({ ...contents, ...changes });
    return marked(lintScenario(`/memory/${path}`, files), files);
  };

  test('is clean when a scenario that uses it is', () => {
    expect([lint('shared.sigstep'), lint('code.s')]).toEqual([[], []]);
    expect(review('/memory/shared.sigstep', memoryFiles(contents)).isPart).toBe(true);
  });

  test('shows its own mistakes, and not those of its user', () => {
    const changes = { 'shared.sigstep': 'signal SIGUSR1 at mian', 'code.s': 'helper: b nowhere' };
    expect(lint('shared.sigstep', changes)).toEqual(only('«mian»'));
    expect(lint('code.s', changes)).toEqual(only('«nowhere»'));
  });

  test('needs no user if it looks like a library', () => {
    expect(lint('mine.sigstep', { 'mine.sigstep': 'arch arm64\nasm {\nlock: ret\n}\nevent locked at lock' })).toEqual(
      [],
    );
    expect(lint('mine.sigstep', { 'mine.sigstep': 'arch arm64\nasm {\nlock: ret\n}' })).toEqual(only('no `main`'));
    expect(lint('stray.s', { 'stray.s': 'nop' })).toEqual(only('no scenario near it'));
  });
});

test('the shipped files are clean, but for mistakes that they show on purpose', () => {
  const files = memoryFiles();
  const paths = ['library', 'examples'].flatMap((folder) => scenariosUnder(`${PACKAGE_ROOT}/${folder}`, files, 4));
  const complaints = paths.flatMap((path) => {
    const { analysis, diagnostics } = review(path, files);
    const statements = analysis!.trees.flatMap((tree) => tree.statements.map(({ kind }) => kind));
    // The programs are built, and checked, by the live tests.
    if (statements.includes('program')) return [];
    return diagnostics
      .filter(({ severity }) => severity === 'error' || !statements.includes('expect-failure'))
      .map(formatDiagnostic);
  });
  expect(paths.length).toBeGreaterThan(2);
  expect(complaints).toEqual([]);
});
