import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DOUBLE, EXTENDED } from '../../../core/cpu/float';
import { floatFormat, floatText, parseFloatBits } from '../../../core/inspect/values/floats';

const QUAD = floatFormat(16, false, 'arm64');
const bitsOf = (value) => new BigUint64Array(Float64Array.of(value).buffer)[0];

test("doubles are written and read as the host's are", () => {
  const powersOfTwo = fc.integer({ min: -1074, max: 1023 }).map((power) => 2 ** power);
  const short = fc.tuple(fc.nat(999), fc.integer({ min: -30, max: 30 })).map((parts) => Number(parts.join('e')));
  const doubles = fc.oneof(fc.double({ min: 0, noNaN: true, noDefaultInfinity: true }), powersOfTwo, short);
  const same = fc.property(doubles, (value) => {
    expect(floatText(DOUBLE, bitsOf(value))).toBe(String(value));
    expect(parseFloatBits(DOUBLE, value.toExponential(30))).toBe(bitsOf(value));
  });
  fc.assert(same, { seed: 1, numRuns: 3000 });
});

test('a long double comes back from its text', () => {
  const roundTrip = fc.property(
    fc.constantFrom(EXTENDED, QUAD),
    fc.nat(0x7ffe),
    fc.bigInt(0n, 2n ** 112n),
    (format, exponent, fraction) => {
      const bits = format.pack(false, exponent, (fraction % format.leadingBit) | (exponent ? format.leadingBit : 0n));
      expect(parseFloatBits(format, floatText(format, bits))).toBe(bits);
    },
  );
  fc.assert(roundTrip, { seed: 1, numRuns: 200 });
});

test.each([
  ['-0.0', '-0'],
  ['.5L', '0.5'],
  ['-INF', '-inf'],
  ['nan', 'nan'],
  ['1e4000', '1e+4000'],
  ['1e99999999999999999999', 'inf'],
  ['1e-99999999999999999999', '0'],
  ['0e99999', '0'],
])('%s reads as %s', (text, shown) => {
  for (const format of [EXTENDED, QUAD]) expect(floatText(format, parseFloatBits(format, text))).toBe(shown);
});

test.each(['', '.', 'e5', '1e', '0x10', '1 2'])('"%s" is no number', (text) => {
  expect(parseFloatBits(DOUBLE, text)).toBeUndefined();
});
