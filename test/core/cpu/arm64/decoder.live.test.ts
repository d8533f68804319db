import { beforeAll, expect, test } from 'vitest';
import { decode, mnemonicOf } from '../../../../core/cpu/arm64/decoder';
import { Random } from '../../../support/random-operands';
import { assembleWithGnu, disassembleWithGnu, type Listed } from './binutils';
import { stateFor } from './cases';
import { runInQemu } from './qemu';
import { Signal, SIGNAL_CELL } from './state';
import { classify, FORMS, hexWord, randomWord } from './words';

const random = new Random(process.env.SIGSTEP_SEED ?? 'live');

let listing: Listed[];

beforeAll(() => {
  // Random words alone seldom fall among the instructions that fix most of their bits.
  const neighbours = FORMS.flatMap((form) => {
    const word = randomWord(form, random);
    return [word, ...Array.from({ length: 32 }, (_, bit) => word ^ (1 << bit))];
  });
  const system = Array.from({ length: 2 ** 14 }, (_, code) => 0xd500001f | (code << 5));
  listing = disassembleWithGnu([
    ...neighbours,
    ...system,
    ...Array.from({ length: 100_000 }, () => random.below(2 ** 32)),
  ]);
});

/** One word for each mnemonic. */
function examples(entries: Listed[]) {
  const shown = entries.map(
    ({ word, text }) => [text?.split(' ')[0] ?? mnemonicOf(word) ?? word >>> 21, `${hexWord(word)} ${text}`] as const,
  );
  return [...new Map(shown).values()];
}

test('a word in the table has the name that objdump gives it', () => {
  // These are hints that programs for later processors alone use.
  const renamed = (text = '') => text.split(' ')[0].replace(/^(psb|tsb|dgh|clearbhb)$/, 'hint');
  // The architecture lets odd forms of these either run or trap. objdump rejects them, and qemu runs them.
  const isOpen = ({ word, text }: Listed) => !text && /^(ldpsw|ldar[bh]?)$/.test(mnemonicOf(word));
  const differing = listing.filter(
    (entry) => decode(entry.word) && !isOpen(entry) && renamed(mnemonicOf(entry.word)) !== renamed(entry.text),
  );
  expect(examples(differing)).toEqual([]);
});

/** Only a kernel may use these, or they are objdump's names for unallocated system instructions. */
const PRIVILEGED = /^(sysl?|tlbi|at|dc|ic|dcps[123]|drps|msr|mrs \w+, s0_\w+)\b/;

test('no instruction that objdump knows is called undefined, unless it is privileged', () => {
  const known = listing.filter(({ word, text }) => text && !decode(word) && !PRIVILEGED.test(text));
  expect(examples(known.filter(({ word }) => classify(word) !== 'unimplemented'))).toEqual([]);
});

test('every unprivileged instruction of ARMv8.1-A is in the table', () => {
  const missing = listing.filter(({ word, text }) => text && !decode(word) && !PRIVILEGED.test(text));
  const words = assembleWithGnu(
    missing.map(({ text }) => text),
    { architecture: 'armv8.1-a' },
  );
  expect(missing.length).toBeGreaterThan(1000);
  expect(examples(missing.filter(({ word }, index) => words[index] === word))).toEqual([]);
});

test("a word that is called undefined raises SIGILL on qemu's fullest processor", () => {
  const entries = listing.filter(({ word, text }) => (text || random.oneIn(4)) && classify(word) === 'undefined');
  const outcomes = runInQemu(
    entries.map(({ word }) => stateFor(word, random)),
    'max,sve=off,sme=off',
  );
  expect(entries.length).toBeGreaterThan(10_000);
  expect(examples(entries.filter((_, index) => outcomes[index][SIGNAL_CELL] !== Signal.ILL))).toEqual([]);
});

test('few words that objdump does not know are called unimplemented, outside SVE and SME', () => {
  const unknown = listing.filter(({ word, text }) => !text && ![0, 2].includes((word >> 25) & 15));
  const share = unknown.filter(({ word }) => classify(word) === 'unimplemented').length / unknown.length;
  // About half of them are instructions that are newer than objdump.
  expect(share).toBeLessThan(0.1);
});
