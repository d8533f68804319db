import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { emulator } from './emulated';
import { RECORDING, recordedCases, recordedLine } from './recording';

// processor.live.test.ts shows how a form differs.
test('every form does what a real processor was recorded doing', () => {
  const step = emulator(false);
  const recorded = readFileSync(RECORDING, 'utf8').trim().split(/\r?\n/);
  expect(recorded.length).toBeGreaterThan(1000);
  const emulated = recorded.map((line) => {
    const cases = recordedCases(line.split(' ')[0]);
    return recordedLine(
      cases,
      cases.map(({ state }) => step(state)),
    );
  });
  expect(emulated).toEqual(recorded);
});
