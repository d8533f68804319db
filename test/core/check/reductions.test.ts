import { describe, expect, test } from 'vitest';
import { fuzzSettings } from '../../support/fuzz';
import { compareFamily } from './agreement';
import { CONFLICT_FAMILIES, FAMILIES } from './generated';

describe('the search agrees with plain enumeration', () => {
  const round = fuzzSettings(6);
  test.each(Object.entries(FAMILIES))('%s', { timeout: 20_000 * round.numRuns }, async (name, family) => {
    expect(await compareFamily(name, family, round)).toHaveLength(round.numRuns);
  });

  test.each(Object.entries(CONFLICT_FAMILIES))('%s', async (name, family) => {
    expect(await compareFamily(name, family, { ...round, numRuns: 1 })).toHaveLength(1);
  });

  test('with no table of states on either side', async () => {
    const results = await compareFamily('no table', FAMILIES['a long run after a signal'], { ...round, numRuns: 6 });
    expect(results.filter(({ isTree }) => !isTree)).toEqual([]);
  });
});
