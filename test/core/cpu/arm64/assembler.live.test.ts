import { expect, test } from 'vitest';
import type { Evaluated } from '../../../../core/assembler/target';
import { assembleWithGnu, disassembleWithGnu } from './binutils';
import { encode, goodStatements, ORIGIN, PLAIN_FORMS, spoiledStatements } from './statements';
import { hexWord } from './words';

const SEED = process.env.SIGSTEP_SEED ?? 'live';

function compare(statements: string[], definitions = '', symbols?: Map<string, Evaluated>) {
  return assembleWithGnu(statements, { definitions }).map((theirs, index) => {
    const ours = encode(statements[index], ORIGIN + 4 * index, symbols);
    const [accepted, gnu] = [typeof ours === 'number', theirs === undefined ? 'refused' : hexWord(theirs)];
    return {
      accepted,
      agrees: accepted ? ours === theirs : theirs === undefined,
      text: `${statements[index]}: ${accepted ? hexWord(ours) : ours.message}; GNU ${gnu}`,
    };
  });
}

const textsOf = (results: { text: string }[]) => results.slice(0, 60).map(({ text }) => text);

test('every form assembles to the bytes that GNU as gives', () => {
  const results = compare(PLAIN_FORMS.flatMap((form) => goodStatements(form, 12, SEED)));
  expect(textsOf(results.filter(({ accepted, agrees }) => !accepted || !agrees))).toEqual([]);
});

test('other spellings give the bytes that GNU as gives', () => {
  const results = compare([
    ...['b 8', 'bl #-4', 'b.ne #0x10', 'cbz x0, 12', 'adr x0, #1', 'ldr x0, 8'],
    ...['fmov s0, #0x3f800000', 'fmov d0, #0x4000000000000000', 'fmov v0.2d, -.5', 'fmov d1, 1.0e+1', 'fcmp s0, #0'],
    ...['mov w0, v1.4s[3]', 'fmla v0.4s, v1.4s, v2.4s[1]', 'ins v0.16b[15], w1', 'ld1 { v0.16b-v1.16b, v2.16b }, [x0]'],
    ...['mov w0, #0xffffffff', 'mov w0, #-0x80000000', 'and w0, w1, #-256', 'movi v0.16b, 0xffffffffffffff80'],
    ...['add x0,x1,x2,lsl#3', 'add x0,x1,x2,LSL 3', 'ldr x0, [ x1 , # 8 ] !', 'ldr x0,[x1],8', 'dmb ISH', 'dsb #4'],
  ]);
  expect(textsOf(results.filter(({ accepted, agrees }) => !accepted || !agrees))).toEqual([]);
});

test('every logical immediate and every bitfield gives the bytes that GNU as gives', () => {
  const opcodes = [0x12000020, 0x92000020, 0x320003e0, 0x53000020, 0xd3000020, 0x93000020, 0x33000020];
  const words = opcodes.flatMap((opcode) => Array.from({ length: 2 ** 13 }, (_, field) => opcode | (field << 10)));
  const results = compare(disassembleWithGnu(words).flatMap(({ text }) => text ?? []));
  expect(results.length).toBeGreaterThan(20_000);
  expect(textsOf(results.filter(({ accepted, agrees }) => !accepted || !agrees))).toEqual([]);
});

test('a near miss is refused, or gives the bytes that GNU as gives', () => {
  const results = compare(PLAIN_FORMS.flatMap((form) => spoiledStatements(form, 20, SEED)));
  expect(textsOf(results.filter(({ accepted, agrees }) => accepted && !agrees))).toEqual([]);
  expect(results.filter(({ accepted }) => !accepted).length).toBeGreaterThan(results.length / 4);
});

// ld wrongly reports an overflow for :tprel_g2: at this origin, so that one is left out.
test('relocation operators give the bytes that GNU as and ld give', () => {
  const addresses = {
    small: 0x1230n,
    middle: 0x1234_5670n,
    near: 0x2_1234_5ff0n,
    large: 0x1234_5678_9ab0n,
    negative: -0x1230n,
  };
  const symbols = new Map<string, Evaluated>(
    Object.entries(addresses).map(([name, value]) => [name, { kind: 'address', value }]),
  );
  symbols.set('local', { kind: 'thread-local', value: 16n });
  const definitions = [
    ...Object.entries(addresses).map(([name, value]) => `.globl ${name}\n.set ${name}, ${value}`),
    '.section .tbss,"awT",@nobits\nlocal: .zero 8',
  ].join('\n');

  const uses = (operator: string, target: string) => [
    ...['add x1, x2,', 'add w1, wsp,', 'movz x3,', 'movk x3,', 'movz w3,', 'movk w3,'].map(
      (start) => `${start} #:${operator}:${target}`,
    ),
    ...['ldrb w1', 'strh w1', 'ldrsw x1', 'str x1', 'ldr q1', 'prfm pldl1keep'].map(
      (start) => `${start}, [x2, :${operator}:${target}]`,
    ),
    `add x1, x2, #:${operator}:${target}, lsl #12`,
    `adrp x4, :${operator}:${target}`,
  ];
  const groups = (prefix: string) =>
    [0, 1, 2, 3].flatMap((group) => ['', '_nc', '_s'].map((end) => `${prefix}_g${group}${end}`));
  const results = compare(
    [
      ...['lo12', 'pg_hi21', ...groups('abs')].flatMap((operator) =>
        [...symbols.keys(), 'near+1'].flatMap((name) => uses(operator, name)),
      ),
      ...['tprel_lo12', 'tprel_lo12_nc', 'tprel_hi12', ...groups('tprel').slice(0, 6)].flatMap((operator) =>
        ['local', 'local+0x120', 'local+0x12340', 'local+0x1234560'].flatMap((target) => uses(operator, target)),
      ),
    ],
    definitions,
    symbols,
  );
  expect(textsOf(results.filter(({ accepted, agrees }) => accepted && !agrees))).toEqual([]);
  expect(results.filter(({ accepted }) => accepted).length).toBeGreaterThan(200);
});
