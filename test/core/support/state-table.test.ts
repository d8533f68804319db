import fc from 'fast-check';
import { expect, test } from 'vitest';
import { StateTable } from '../../../core/support/state-table';
import { fuzzSettings } from '../../support/fuzz';

/** The first word picks the slot, so these crowd together, on both sides of the table's end. */
const crowded = fc.tuple(fc.integer({ min: -4, max: 4 }), fc.nat(2), fc.nat(1));
const change = fc.record({ digest: crowded, value: fc.integer({ min: 1 }), deletes: fc.boolean() });

test('a table holds what a Map does, as crowded entries come and go', () => {
  const property = fc.property(fc.array(change, { maxLength: 100, size: 'max' }), (changes) => {
    const table = new StateTable();
    const map = new Map();
    for (const { digest, value, deletes } of changes) {
      if (deletes && map.delete(digest.join())) {
        table.delete(digest);
      } else {
        table.set(digest, value);
        map.set(digest.join(), value);
      }
      expect(table.size).toBe(map.size);
      expect(changes.filter((other) => table.get(other.digest) !== (map.get(other.digest.join()) ?? 0))).toEqual([]);
    }
  });
  fc.assert(property, fuzzSettings(100));
});

test('entries can be deleted after the table has grown', () => {
  const digests = Array.from({ length: 5000 }, (_, index) => [Math.imul(index >> 2, 0x9e3779b9), index, -index]);
  const table = new StateTable();
  digests.forEach((digest, index) => table.set(digest, index + 1));
  for (const digest of digests.filter((_, index) => index % 3 === 0)) table.delete(digest);
  expect(digests.map((digest) => table.get(digest))).toEqual(digests.map((_, index) => (index % 3 ? index + 1 : 0)));
  expect(table.size).toBe(3333);
});
