import { expect, test } from 'vitest';
import { DamagedData } from '../../../core/image/byte-reader';
import { evaluateLocation, evaluateNumber, type DwarfContext } from '../../../core/image/dwarf/expression';

const context: DwarfContext = {
  bias: 0x1000,
  register: (number) => (number === 3 ? 100n : undefined),
  load: (address) => (address === 108n ? 7n : undefined),
  baseType: (offset) => (offset === 1 ? { size: 1, kind: 'signed' } : { size: 8, kind: 'float' }),
};
const bytes = (text: string) => Buffer.from(text.replaceAll(' ', ''), 'hex');

// The meanings are those of DWARF 5, section 2.5.1.
test.each([
  ['addr takes the load bias', '03 1000000000000000', 0x1010n],
  ['breg, deref', '73 08 06', 7n],
  ['minus takes the top from the second', '35 32 1c', 3n],
  ['div is signed', '09 f9 32 1b', -3n],
  ['shr is logical', '09 ff 08 3c 25', 15n],
  ['shra is arithmetic', '09 f0 32 26', -4n],
  ['lt is signed', '09 ff 30 2d', 1n],
  ['swap', '31 32 16', 1n],
  ['rot brings the second to the top', '31 32 33 17', 2n],
  ['rot sends the top to the third place', '31 32 33 17 15 02', 3n],
  ['bra skips when the top is not zero', '35 31 28 0100 36', 5n],
  ['convert extends by the sign of its source', '08 fe a8 01 a8 00', -2n],
  ['typed arithmetic', '33 a8 02 32 a8 02 1b 34 a8 02 1e a8 00', 6n],
])('%s', (_, expression, value) => {
  expect(BigInt.asIntN(64, evaluateNumber(bytes(expression), context))).toBe(value);
});

test('a missing piece costs only itself', () => {
  expect(evaluateLocation(bytes('74 00 9f 93 04 93 02 53 9d 08 04'), context)).toEqual([
    { place: { kind: 'missing', reason: 'optimised out' }, bits: 32, bitOffset: 0 },
    { place: { kind: 'missing', reason: 'optimised out' }, bits: 16, bitOffset: 0 },
    { place: { kind: 'register', register: 3 }, bits: 8, bitOffset: 4 },
  ]);
});

test.each([
  ['loops for ever', '2f fdff'],
  ['jumps before its start', '2f 00f0'],
  ['runs out of operands', '31 22'],
  ['is cut short', '03 00'],
])('an expression that %s is damaged', (_, expression) => {
  expect(() => evaluateLocation(bytes(expression), context)).toThrow(DamagedData);
});
