import { expect, test } from 'vitest';
import { arm64 } from '../../../../core/cpu/arm64';
import { matches } from '../../../../core/cpu/arm64/decoder';
import { formsNear } from '../../../../core/cpu/arm64/table';
import { fuzzSettings } from '../../../support/fuzz';
import { Random } from '../../../support/random-operands';
import { stateFor } from './cases';
import { emulator } from './emulated';
import { encode, goodStatements, PLAIN_FORMS } from './statements';
import { bytesOf, FORMS, hexWord, INSTRUCTIONS, randomWord } from './words';

const { numRuns: ROUNDS, seed } = fuzzSettings(10_000);
const SEED = `fuzz ${seed}`;

test('any word lifts, runs, and has a plain name or none', () => {
  const random = new Random(SEED);
  const step = emulator(false);
  const oddNames = new Set<string>();
  for (let round = 0; round < ROUNDS; round++) {
    const word = random.oneIn(2)
      ? random.below(2 ** 32)
      : randomWord(random.pick(FORMS), random) ^ (1 << random.below(32));
    step(stateFor(word, random));
    const name = arm64.mnemonic(bytesOf(word)) ?? 'none';
    if (!/^[a-z][a-z\d.]*$/.test(name)) oddNames.add(name);
  }
  expect([...oddNames]).toEqual([]);
});

test('no two instructions share a word', () => {
  const random = new Random(SEED);
  const shared = INSTRUCTIONS.map((form) => randomWord(form, random)).filter(
    (word) => formsNear(word).filter((form) => form.lift && matches(form, word)).length !== 1,
  );
  expect(shared.map(hexWord)).toEqual([]);
});

const SCRAPS = [
  ...'[]{}(),!#:=-+.\'"\\ \t\u00a0é😀',
  ...'x0 sp wzr v31.16b v0.b q0 [1] lsl sxtw #1 -0 1e999 0x :lo12: :got: constructor __proto__'.split(' '),
  '9'.repeat(400),
];

test('any operand text gives a word, or an error that lies within it', () => {
  const random = new Random(SEED);
  const misplaced: string[] = [];
  for (let round = 0; round < ROUNDS; round++) {
    const form = random.pick(PLAIN_FORMS);
    let operands = goodStatements(form, 1, `${SEED} ${round}`)[0].slice(form.mnemonic.length + 1);
    for (let edits = 1 + random.below(3); edits > 0; edits--) {
      const at = random.below(operands.length + 1);
      operands =
        operands.slice(0, at) + (random.oneIn(4) ? '' : random.pick(SCRAPS)) + operands.slice(at + random.below(4));
    }
    const result = encode(`${form.mnemonic} ${operands}`);
    if (typeof result === 'number') continue;
    const { from, to, message } = result;
    if (!(from >= 0 && from <= to && to <= operands.length) || /undefined|NaN/.test(message))
      misplaced.push(`${operands}: ${message}`);
  }
  expect(misplaced).toEqual([]);
});
