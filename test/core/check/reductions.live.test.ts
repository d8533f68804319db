import { expect, test } from 'vitest';
import { fuzzSettings } from '../../support/fuzz';
import { compareFamily } from './agreement';
import { FAMILIES } from './generated';

// More cases than `npm test` has time for. `FUZZ_RUNS` sets how many of each family.
const round = fuzzSettings(14);

test.each(Object.entries(FAMILIES))(
  'the search agrees with plain enumeration: %s',
  { timeout: 20_000 * round.numRuns },
  async (name, family) => {
    expect(await compareFamily(`more of ${name}`, family, round)).toHaveLength(round.numRuns);
  },
);
