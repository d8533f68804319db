import { expect, test } from 'vitest';
import type { Evaluated } from '../../core/assembler/target';
import { assembleWithGnu } from './binutils';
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

test('a near miss is refused, or gives the bytes that GNU as gives', () => {
  const results = compare(PLAIN_FORMS.flatMap((form) => spoiledStatements(form, 20, SEED)));
  expect(textsOf(results.filter(({ accepted, agrees }) => accepted && !agrees))).toEqual([]);
  expect(results.filter(({ accepted }) => !accepted).length).toBeGreaterThan(results.length / 4);
});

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
      ...['tprel_lo12', 'tprel_lo12_nc', 'tprel_hi12', ...groups('tprel')].flatMap((operator) =>
        ['local', 'local+0x120', 'local+0x12340', 'local+0x1234560'].flatMap((target) => uses(operator, target)),
      ),
    ],
    definitions,
    symbols,
  );
  expect(textsOf(results.filter(({ accepted, agrees }) => accepted && !agrees))).toEqual([]);
  expect(results.filter(({ accepted }) => accepted).length).toBeGreaterThan(200);
});
