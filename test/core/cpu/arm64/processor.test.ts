/* What the comparison with qemu cannot show. The expected values are from the Arm architecture manual. */
import { expect, test } from 'vitest';
import { arm64 } from '../../../../core/cpu/arm64';
import { createEngine } from '../../../../core/cpu/engine';
import { MONITOR_SLOT } from '../../../../core/cpu/registers';
import { PAGE_SIZE, Protection } from '../../../../core/memory/address-space';
import { encode } from './statements';
import { bytesOf, classify } from './words';

const [CODE, DATA] = [0x10000, 0x20000];
const AT = BigInt(DATA);
const named = (name: string) => arm64.registers.find((register) => register.name === name);

/** The page at `DATA` is writable, and the next one is read-only. */
function start(statements: string[], values: Record<string, bigint> = {}) {
  const { memory, processor } = createEngine(arm64);
  const space = memory.createSpace();
  space.map(CODE, PAGE_SIZE, Protection.Read | Protection.Execute);
  space.map(DATA, PAGE_SIZE, Protection.Read | Protection.Write);
  space.map(DATA + PAGE_SIZE, PAGE_SIZE, Protection.Read);
  const words = statements.map((text) => encode(text));
  expect(words).toEqual(words.map(() => expect.any(Number)));
  space.poke(CODE, bytesOf(...(words as number[])));
  const registers = arm64.createRegisters();
  registers.pc = CODE;
  for (const [name, value] of Object.entries(values)) named(name).write(registers, value);
  return {
    space,
    registers,
    read: (name: string) => named(name).read(registers),
    run: (count = statements.length) => processor.run(registers, space, count, new Set()).trap,
  };
}

test.each([
  'ldr x0, [sp]',
  'strb w0, [sp, #8]',
  'stp x0, x1, [sp, #-8]!',
  'ld1 {v0.16b}, [sp], #16',
  'ldadd x0, x1, [sp]',
])('%s faults on a misaligned stack pointer', (statement) => {
  const { run, read } = start([statement], { sp: AT + 24n });
  expect(run()).toEqual({ kind: 'alignment', address: AT + 24n });
  expect(read('sp')).toBe(AT + 24n);
});

test('a misaligned stack pointer is harmless until it is a base', () => {
  expect(
    start(['sub sp, sp, #8', 'mov x1, sp', 'ldr x0, [x1]', 'prfm pldl1keep, [sp]'], { sp: AT + 32n }).run(),
  ).toBeUndefined();
});

test.each(['stxr w0, x2, [x1]', 'ldaxr x0, [x1]', 'stlr x0, [x1]', 'swp x0, x2, [x1]', 'casp w2, w3, w4, w5, [x1]'])(
  '%s faults on a misaligned address',
  (statement) => expect(start([statement], { x1: AT + 4n }).run()).toEqual({ kind: 'alignment', address: AT + 4n }),
);

test('a branch to a misaligned address completes, and the next fetch faults', () => {
  const { run, registers } = start(['br x0'], { x0: BigInt(CODE + 2) });
  expect(run(2)).toEqual({ kind: 'alignment', address: BigInt(CODE + 2) });
  expect(registers.pc).toBe(CODE + 2);
});

test.each([
  ['nop', 0n, 7n],
  ['clrex', 1n, 0n],
  ['add x1, x1, #64', 1n, 0n],
  ['stxr w3, xzr, [x1]', 1n, 0n],
])('a store-exclusive after %s has status %i', (between, status, stored) => {
  const { run, read, space, registers } = start(['ldxr x0, [x1]', between, 'stxr w3, x2, [x1]'], { x1: AT, x2: 7n });
  run();
  expect([read('x3'), space.readUint(Number(read('x1')), 8), registers.get(MONITOR_SLOT)]).toEqual([
    status,
    stored,
    0n,
  ]);
});

test('a store-exclusive fails once the kernel has cleared the monitor', () => {
  const { run, read, registers } = start(['ldxr x0, [x1]', 'stxr w3, x2, [x1]'], { x1: AT });
  run(1);
  registers.set(MONITOR_SLOT, 0n);
  run(1);
  expect(read('x3')).toBe(1n);
});

test('a pair that crosses into a read-only page stores nothing and leaves its base alone', () => {
  const edge = AT + BigInt(PAGE_SIZE);
  const { run, read, space } = start(['stp x0, x0, [x1, #-8]!'], { x0: 5n, x1: edge });
  expect(run()).toMatchObject({ kind: 'page-fault', address: edge, access: 'write' });
  expect([read('x1'), space.readUint(Number(edge) - 8, 8)]).toEqual([edge, 0n]);
});

test.each([
  ['cas x0, x2, [x1]', 'write', AT + 0x1008n],
  ['dc zva, x1', 'write', AT + 0x1008n],
  ['ldr xzr, [x1]', 'read', 0x900008n],
  ['dc cvau, x1', 'read', 0x900008n],
])('%s faults as a %s, though it would change nothing', (statement, access, address) => {
  expect(start([statement], { x0: 1n, x1: address }).run()).toMatchObject({ kind: 'page-fault', address, access });
});

test('svc completes before it traps, and brk does not', () => {
  const { run, registers } = start(['svc #0', 'brk #0']);
  expect([run().kind, registers.pc, run().kind, registers.pc]).toEqual([
    'system-call',
    CODE + 4,
    'breakpoint',
    CODE + 4,
  ]);
});

test.each([
  ['udf', 0x00000000, 'undefined'],
  ['hlt', 0xd4400000, 'undefined'],
  ['mrs sctlr_el1', 0xd5381000, 'undefined'],
  ['msr tpidrro_el0', 0xd51bd060, 'undefined'],
  ['add with a reserved shift', 0x8bc00000, 'undefined'],
  ['mrs cntpct_el0', 0xd53be020, 'unimplemented'],
  ['mrs midr_el1', 0xd5380000, 'unimplemented'],
  ['aese', 0x4e284820, 'unimplemented'],
  ['ldapr', 0xf8bfc020, 'unimplemented'],
  ['retaa', 0xd65f0bff, 'unimplemented'],
  ['fadd in half precision', 0x1ee22820, 'unimplemented'],
  ['ptrue', 0x2518e3e0, 'unimplemented'],
  ['paciasp', 0xd503233f, 'runs'],
])('%s', (_, word, outcome) => expect(classify(word)).toBe(outcome));

test('named registers overlap as the architecture says, and keep reserved bits clear', () => {
  const { read } = start([], {
    x30: -1n,
    x1: -1n,
    w1: 2n,
    v2: -1n,
    s2: 3n,
    q3: (1n << 64n) | 4n,
    nzcv: -1n,
    z: 0n,
    fpcr: -1n,
  });
  const names = ['lr', 'w30', 'x1', 'v2', 'd3', 'v3', 'nzcv', 'c', 'fpcr'];
  expect(names.map(read)).toEqual([
    2n ** 64n - 1n,
    0xffffffffn,
    2n,
    3n,
    4n,
    (1n << 64n) | 4n,
    0xb0000000n,
    1n,
    0x07c00000n,
  ]);
  expect([0, 30, 31, 64, 95, 96].map(arm64.dwarfRegister)).toEqual(['x0', 'x30', 'sp', 'v0', 'v31', undefined]);
});

test('disassembly gives text, and nothing for what is no instruction', async () => {
  const disassemble = await arm64.loadDisassembler();
  expect(disassemble(bytesOf(0xf900001f, 0), 0)).toEqual({ length: 4, text: 'str xzr, [x0]' });
  expect(disassemble(bytesOf(0x17ffffff), 0x7fff_8000_1000).text).toBe('b #0x7fff80000ffc');
  expect(disassemble(bytesOf(0xd503201f), 0).text).toBe('nop');
  expect([disassemble(bytesOf(-1), 0), disassemble(Uint8Array.of(1), 0)]).toEqual([undefined, undefined]);
});

test('the virtual counter asks the machine for the time at each read, and has a frequency', () => {
  const { run, read, registers } = start(['mrs x2, cntfrq_el0', 'mrs x0, cntvct_el0', 'mrs x1, cntvct_el0']);
  registers.set(arm64.clockSlot, 1234n);
  expect(run()).toEqual({ kind: 'clock' });
  expect(['x0', 'x1', 'x2'].map(read)).toEqual([1234n, 0n, 1_000_000_000n]);
});
