import { describe, expect, test } from 'vitest';
import { build, FILE, flatten, messagesOf, toHex } from './support';

const START = 0x400000;

describe('layout', () => {
  test('each permission gets pages of its own, and zeroed data takes no bytes', () => {
    const source = '.bss; .zero 9000; .data; .byte 1; .section jit,"awx"; ret; .section .rodata; .byte 2; .text; ret';
    const { segments } = build('x86-64', source).image;
    expect(segments.map(({ address, size, bytes, protection }) => [address, size, bytes.length, protection])).toEqual([
      [0x400000, 1, 1, 5],
      [0x401000, 1, 1, 1],
      [0x402000, 9001, 1, 3],
      [0x405000, 1, 1, 7],
    ]);
  });

  test.each([
    ['x86-64', -64],
    ['arm64', 32],
  ] as const)('the thread-local block of %s lies where its ABI puts it', (architecture, offset) => {
    const source = '.section .tbss; .balign 32; b: .zero 4; .section .tdata; a: .long 7';
    const { threadLocals, image } = build(architecture, source);
    expect([threadLocals?.offset, toHex(threadLocals!.bytes)]).toEqual([offset, `07${'00'.repeat(35)}`]);
    expect(image.symbols.find('b')).toEqual({ name: 'b', address: 32, kind: 'thread-local' });
  });

  test('a data label has a size only where the source leaves no doubt', () => {
    const { symbols } = build(
      'x86-64',
      `code: ret; raw: .byte 0x0f, 0x0b; inline: .quad 0
       .data; one: .quad 0; .balign 16; two: .long 1, 2; text: .asciz "abc"; gap: .zero 8; empty: real: .float 1
       sized: .zero 24; .size sized, . - sized; .comm common, 12; .Lhidden: 1: .byte 0`,
    ).image;
    expect(Object.fromEntries(symbols.all.map(({ name, kind, size }) => [name, `${kind} ${size ?? '?'}`]))).toEqual({
      ...{ code: 'code ?', raw: 'code ?', inline: 'data 8', one: 'data 8', two: 'data ?', text: 'data ?' },
      ...{ gap: 'data ?', empty: 'data ?', real: 'data 4', sized: 'data 24', common: 'data 12' },
    });
  });
});

describe('units', () => {
  test('share symbols and macros, and each starts in .text with AT&T syntax', () => {
    const assembly = build('x86-64', [
      '.macro m; call second; .endm; .intel_syntax noprefix; first: push rax; .data',
      'second: m; jmp first; pop %rax',
    ]);
    expect([messagesOf(assembly), flatten(assembly)]).toEqual([[], '50e8fbffffffebf858']);
  });

  test('keep .L and numeric labels to themselves', () => {
    expect(flatten(build('x86-64', ['.La: 1: nop; jmp .La', '.La: jmp .La']))).toBe('90ebfdebfe');
    expect(messagesOf(build('x86-64', ['.La: 1: jmp 2f', '2: jmp .La; jmp 1b']))).toHaveLength(3);
  });

  test('each get their own literal pool, and start on an instruction boundary', () => {
    const { symbols } = build('arm64', ['ldr x0, =1; .data', 'next: .byte 1', 'last: ret']).image;
    expect(['next', 'last'].map((name) => symbols.find(name)!.address - START)).toEqual([16, 20]);
  });

  test('may define a predefined name, before or after they use it', () => {
    const constants = { SIGUSR1: 10n, EINTR: 4n };
    expect(flatten(build('x86-64', '.byte SIGUSR1; .ifdef EINTR; .byte 1; .endif', { constants }))).toBe('0a01');
    const units = ['.byte SIGUSR1', '.byte SIGUSR1; SIGUSR1 = 30; EINTR = EINTR + 1; .byte SIGUSR1, EINTR'];
    const assembly = build('x86-64', units, { constants });
    expect([flatten(assembly), Object.fromEntries(assembly.constants)]).toEqual([
      '0a1e1e05',
      { SIGUSR1: 30n, EINTR: 5n },
    ]);
  });

  test('include files relative to the one that names them', () => {
    const files = {
      'my dir/a#.s': Buffer.from('\ufeff.byte 1\r\n.include "b.s"', 'utf16le'),
      'my dir/b.s': '.incbin "../raw", 1, 2\nbad',
      raw: Uint8Array.of(5, 6, 7, 8),
    };
    const assembly = build('arm64', '.include "my dir/a#.s"\n.include "gone.s"', { files });
    expect(flatten(assembly)).toBe('010607');
    expect(assembly.includes).toEqual(['my dir/a#.s', 'my dir/b.s', 'raw', 'gone.s'].map((name) => `/memory/${name}`));
    expect(assembly.diagnostics[0].span).toMatchObject({ file: '/memory/my dir/b.s', start: { line: 2 } });
  });
});

describe('source positions', () => {
  const assembly = build(
    'arm64',
    `.macro inner to
       b \\to
     .endm
     .macro outer
       nop; nop
       inner main
     .endm
     main:
       outer
       .p2align 4
       .rept 2
       outer
       .endr
       count = 2
       mov x0, #count`,
  );
  const { lines } = assembly.image;

  test('an address leads out through each macro', () => {
    expect(lines.at(START + 8)).toEqual([
      { file: FILE, line: 2, column: 8, inlined: 'inner' },
      { file: FILE, line: 6, column: 8, inlined: 'outer' },
      { file: FILE, line: 9, column: 8 },
    ]);
    expect([START - 1, START + 44].map((address) => lines.at(address))).toEqual([[], []]);
    expect([8, 9, 12].map((offset) => lines.startsStatement(START + offset))).toEqual([true, false, false]);
  });

  test('a breakpoint goes on each copy of its line, or of the next line with code', () => {
    const found = (line: number) => {
      const result = lines.find('test.s', line);
      return result && [result.line, ...result.addresses.map((address) => address - START)];
    };
    expect([5, 8, 10, 16].map(found)).toEqual([[5, 0, 16, 28], [9, 0], [12, 16, 28], undefined]);
    expect(lines.find('est.s', 5)).toBeUndefined();
  });

  test('definitions list each reference once, macro arguments too', () => {
    const summary = assembly.definitions.map(({ name, kind, span, references }) => [
      `${kind} ${name} ${span.start.line}`,
      ...references.map(({ start }) => `${start.line}:${start.column}`),
    ]);
    expect(summary).toEqual([
      ['label main 8', '6:14'],
      ['constant count 14', '15:17'],
      ['macro inner 1', '6:8'],
      ['macro outer 4', '9:8', '12:8'],
    ]);
    expect(assembly.definitions[3].extent).toMatchObject({ start: { line: 4 }, end: { line: 7, column: 11 } });
  });

  test('instructions have their expanded text, and share the object of their expansion', () => {
    const [first, second, third, fourth] = assembly.instructions;
    expect([third.text, toHex(third.bytes)]).toEqual(['b main', 'feffff17']);
    expect([second, fourth].map(({ expansions }) => expansions[0] === first.expansions[0])).toEqual([true, false]);
    expect(third.expansions[1]).toBe(first.expansions[0]);
  });
});

test('call frame directives give unwind rules', () => {
  const { unwind } = build(
    'x86-64',
    `.cfi_startproc; push %rbp; .cfi_adjust_cfa_offset 8; .cfi_rel_offset rbp, 0; .cfi_remember_state
     pop %rbp; .cfi_restore %rbp; .cfi_def_cfa_offset 8; ret; .cfi_restore_state; nop; .cfi_endproc; nop
     .cfi_startproc simple; .cfi_signal_frame; .cfi_escape 0x0f, 2, 0x77, 8; nop; .cfi_endproc`,
  ).image;
  const summary = (offset: number) => [unwind.at(START + offset)?.cfa, unwind.at(START + offset)?.registers.get(6)];
  const pushed = [
    { register: 7, offset: 16 },
    { kind: 'offset', offset: -16 },
  ];
  const bare = [{ register: 7, offset: 8 }, undefined];
  expect([0, 1, 2, 3, 4].map(summary)).toEqual([bare, pushed, bare, pushed, [undefined, undefined]]);
  expect(unwind.at(START + 5)).toMatchObject({ signalFrame: true, cfa: { expression: Uint8Array.of(0x77, 8) } });
});
