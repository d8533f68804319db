/* What the comparison with a real processor leaves out. */
import { describe, expect, test } from 'vitest';
import { createEngine } from '../../../../core/cpu/engine';
import { x86_64 } from '../../../../core/cpu/x86-64';
import { acceptFloatFault } from '../../../../core/cpu/x86-64/float-fault';
import { PAGE_SIZE, Protection } from '../../../../core/memory/address-space';
import { fuzzSettings } from '../../../support/fuzz';
import { Random } from '../../../support/random-operands';

const CODE = 0x1000;
const STACK = 0x2800n;
const { memory, processor } = createEngine(x86_64, { compile: false });
const named = (name: string) => x86_64.registers.find((register) => register.name === name)!;
const bytesOf = (hex: string) => Buffer.from(hex.replaceAll(' ', ''), 'hex');

function run(code: string | Buffer, values: Record<string, bigint> = {}, steps = 1) {
  const space = memory.createSpace();
  space.map(CODE, 2 * PAGE_SIZE, Protection.Read | Protection.Write | Protection.Execute);
  space.poke(CODE, typeof code === 'string' ? bytesOf(code) : code);
  const registers = x86_64.createRegisters();
  registers.pc = CODE;
  for (const [name, value] of Object.entries({ rsp: STACK, ...values })) named(name).write(registers, value);
  const { trap } = processor.run(registers, space, steps, new Set());
  memory.destroySpace(space);
  return { trap, registers, read: (name: string) => named(name).read(registers) };
}

describe('exceptions', () => {
  test.each([
    ['ud2', '0f 0b', 'undefined'],
    ['ud0', '0f ff c0', 'undefined'],
    ['push %es, which 64-bit mode lacks', '06', 'undefined'],
    ['lock on a register', 'f0 01 c0', 'undefined'],
    ['more than 15 bytes', '66'.repeat(15) + '90', 'protection'],
    ['hlt', 'f4', 'protection'],
    ['cli', 'fa', 'protection'],
    ['in', 'ec', 'protection'],
    ['mov from %cr0', '0f 20 c0', 'protection'],
    ['int $0x21', 'cd 21', 'protection'],
    ['int $3', 'cd 03', 'breakpoint-after'],
    ['int $0x80', 'cd 80', 'unimplemented'],
    ['vzeroupper', 'c5 f8 77', 'unimplemented'],
    ['andn', 'c4 e2 78 f2 c0', 'unimplemented'],
    ['xgetbv', '0f 01 d0', 'unimplemented'],
    ['mov to %fs', '8e e0', 'unimplemented'],
    ['a far jump', '48 ff 2c 24', 'unimplemented'],
    ['a nested enter', 'c8 00 00 01', 'unimplemented'],
  ])('%s', (_, code, kind) => {
    expect(run(code).trap?.kind).toBe(kind);
  });

  test.each([
    ['TF', '68 00 01 00 00 9d'],
    ['AC', '68 00 00 04 00 9d'],
  ])('popf that sets %s is not ignored', (_, code) => {
    expect(run(code, {}, 2).trap?.kind).toBe('unimplemented');
  });

  test('an unmasked SSE division by zero faults at once', () => {
    const { trap, registers, read } = run('f2 0f 5e c1', { xmm0: 0x3ff0n << 48n, mxcsr: 0x1d80n });
    expect(acceptFloatFault(registers, trap!.address)).toEqual({ vector: 19, cause: 'divide' });
    expect([read('mxcsr'), read('pc')]).toEqual([0x1d84n, 0x1000n]);
  });

  test('an unmasked x87 division by zero faults at the next x87 instruction', () => {
    const { trap, registers, read } = run('d9e8 d9ee def9 90 9b', { fctrl: 0x37bn }, 5);
    expect(acceptFloatFault(registers, trap!.address)).toEqual({ vector: 16, cause: 'divide' });
    expect(read('pc')).toBe(0x1007n);
  });
});

test('syscall saves the return address and the flags', () => {
  const { trap, read } = run('0f 05', { cf: 1n, df: 1n });
  expect([trap?.kind, read('rcx'), read('r11'), read('pc')]).toEqual(['system-call', 0x1002n, 0x603n, 0x1002n]);
});

test.each([
  ['tzcntw', '66 f3 0f bc c3', 0x7_0010n],
  ['tzcntl', 'f3 0f bc c3', 32n],
  ['tzcntq', 'f3 48 0f bc c3', 64n],
  ['lzcntw', '66 f3 0f bd c3', 0x7_0010n],
  ['lzcntl', 'f3 0f bd c3', 32n],
  ['lzcntq', 'f3 48 0f bd c3', 64n],
])('%s of zero gives its width and a carry, unlike a bit scan', (_, code, result) => {
  expect(['rax', 'cf', 'zf'].map(run(code, { rax: 0x7_0007n, rbx: 0n }).read)).toEqual([result, 1n, 0n]);
});

test('rdssp does nothing, which tells an unwinder that there is no shadow stack', () => {
  const { trap, read } = run('f3 48 0f 1e c8', { rax: 5n });
  expect([trap, read('rax')]).toEqual([undefined, 5n]);
});

test("segment registers hold Linux's selectors", () => {
  const { read } = run('8cc8 8cd3 8cd9', { rcx: 1n }, 3);
  expect(['rax', 'rbx', 'rcx'].map(read)).toEqual([0x33n, 0x2bn, 0n]);
});

test('rdtsc asks the machine for the time', () => {
  expect(run('0f31').trap).toEqual({ kind: 'clock' });
});

test('cpuid advertises x86-64-v2, lzcnt and no more', () => {
  const leaf = (rax: bigint) => run('0f a2', { rax }).read;
  const positions = (word: bigint) => [...Array(32).keys()].filter((bit) => (word >> BigInt(bit)) & 1n);
  expect(positions(leaf(1n)('ecx'))).toEqual([0, 9, 13, 19, 20, 23]);
  expect(positions(leaf(1n)('edx'))).toEqual([0, 4, 8, 15, 19, 23, 24, 25, 26]);
  expect(positions(leaf(0x8000_0001n)('ecx'))).toEqual([0, 5]);
  expect(leaf(7n)('ebx')).toBe(0n);
});

// The expected values are those of `bc -l`, rounded to 64 bits.
test.each([
  ['fsin of 1', 'd9e8 d9fe', 2, 0x3ffe_d76a_a478_4867_7021n],
  ['fcos of 1', 'd9e8 d9ff', 2, 0x3ffe_8a51_407d_a834_5c92n],
  ['fpatan of 1 and 1', 'd9e8 d9e8 d9f3', 3, 0x3ffe_c90f_daa2_2168_c235n],
  ['fyl2x of 1 and 2', 'd9e8 d9e8 d8c0 d9f1', 4, 0x3fff_8000_0000_0000_0000n],
])('%s', (_, code, steps, expected) => {
  expect(run(code, {}, steps).read('st0')).toBe(expected);
});

test('a named part of a register leaves the rest alone', () => {
  const { read } = run('90', { rax: -1n, ah: 0x12n, r9: -1n, r9d: 5n, eflags: 0xc1n });
  expect(['rax', 'r9', 'zf', 'of', 'sp'].map(read)).toEqual([
    0xffff_ffff_ffff_12ffn,
    0xffff_ffff_0000_0005n,
    1n,
    0n,
    STACK,
  ]);
});

test('a user who sets the trap flag is told that it would do nothing', () => {
  expect(() => run('90', { eflags: 0x302n })).toThrow(/trap flag/);
});

test('DWARF numbers are those of the psABI', () => {
  const names = [0, 1, 2, 3, 4, 5, 6, 7, 15, 16, 17, 33, 49].map(x86_64.dwarfRegister);
  expect(names.join(' ')).toBe('rax rdx rcx rbx rsi rdi rbp rsp r15 rip xmm0 st0 rflags');
  expect(names.every((name) => named(name!))).toBe(true);
});

test('disassembly, in both syntaxes', async () => {
  const disassemble = await x86_64.loadDisassembler();
  const bytes = bytesOf('64 48 8b 44 d8 10');
  expect(disassemble(bytes, CODE)).toEqual({ length: 6, text: 'mov %fs:0x10(%rax,%rbx,8), %rax' });
  expect(disassemble(bytes, CODE, 'intel')?.text).toBe('mov rax, fs:[rax+rbx*8+0x10]');
  expect(disassemble(bytes.subarray(0, 5), CODE)).toBeUndefined();
  expect(x86_64.mnemonic(bytes)).toBe('mov');
});

test('an instruction that is cut short is truncated', () => {
  const bytes = bytesOf('48 81 84 24 00 01 00 00 78 56 34 12');
  for (let length = 0; length < bytes.length; length++)
    expect(x86_64.lift(bytes.subarray(0, length), CODE)).toBe('truncated');
});

test('any bytes lift and run without a host exception', () => {
  const { numRuns, seed } = fuzzSettings(20_000);
  const random = new Random(`fuzz ${seed}`);
  const starts = ['', '', '0f', '660f', 'f30f', 'f20f', '660f38', '660f3a', '48', '67', '66', 'd9', 'db', 'dd'];
  const outcomes = new Set<string | undefined>();
  for (let round = 0; round < numRuns; round++) {
    const code = Buffer.concat([
      bytesOf(random.pick(starts)),
      Buffer.from(Array.from({ length: 15 }, () => random.below(256))),
    ]);
    expect(x86_64.mnemonic(code) ?? 'none').toMatch(/^[a-z0-9.]+$/);
    outcomes.add(run(code, { rax: STACK, rbx: STACK, rsi: STACK, rdi: STACK }).trap?.kind);
  }
  expect([...outcomes]).toEqual(
    expect.arrayContaining([undefined, 'undefined', 'unimplemented', 'protection', 'page-fault']),
  );
});
