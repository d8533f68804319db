import { expect, test } from 'vitest';
import { assemblerTargets } from '../../../core/architectures/parts';
import { directiveNames } from '../../../core/assembler/assemble';
import { fuzzSettings } from '../../support/fuzz';
import { memoryFiles } from '../../support/memory-files';
import { PROGRAMS } from './programs';
import { Random } from '../../support/random';
import { build } from './support';

const { numRuns: ROUNDS, seed: SEED } = fuzzSettings(2000);

const TOKENS = /\.?\w+|[^]/g;
const SOURCES = PROGRAMS.filter(({ source }) => source.length < 2000);
const ODDITIES = [
  ...'\n\n\n;;,,, ()[]{}"\'\\#:=@$%*+-<>!.“\u00a0\0\ud800',
  ...['-1', '0', '4096', '0xffffffffffffffff', '1<<63', '1e999', '/*', '1f', '1b', '\\()', 'constructor', '__proto__'],
  ...directiveNames({ ...assemblerTargets('x86-64'), files: memoryFiles() }).map((name) => `\n${name} `),
];

function mutate(source: string, random: Random): string {
  const tokens: string[] = source.match(TOKENS) ?? [];
  for (let edits = 1 + random.below(8); edits > 0; edits--) {
    const other = random.pick(SOURCES).source.match(TOKENS) ?? [];
    const from = random.below(other.length);
    const inserted = random.oneIn(2) ? [random.pick(ODDITIES)] : other.slice(from, from + random.below(12));
    tokens.splice(random.below(tokens.length + 1), random.below(3), ...inserted);
  }
  return tokens.join('');
}

test('damaged source gives a whole result, with every span inside its line', { timeout: 60_000 + ROUNDS * 10 }, () => {
  const random = new Random(SEED);
  let refused = 0;
  for (let round = 0; round < ROUNDS; round++) {
    const { architecture, source } = random.pick(SOURCES);
    const text = mutate(source, random);
    try {
      const { diagnostics, definitions, instructions, image } = build(architecture, text);
      for (const { address } of instructions) {
        if (image.lines.at(address).length === 0) throw new Error('An instruction has no line');
        image.unwind.at(address);
      }
      const lines = text.split('\n');
      const spans = [...diagnostics, ...definitions].map(({ span }) => span);
      for (const { start, end } of [...spans, ...definitions.flatMap(({ references }) => references)]) {
        const inside = 1 <= start.column && start.column <= end.column && end.column <= lines[end.line - 1].length + 1;
        if (!inside) throw new Error(`The span ${start.line}:${start.column}-${end.column} is not inside its line`);
      }
      if (diagnostics.length > 0) refused++;
    } catch (cause) {
      throw new Error(`Round ${round}, ${architecture}:\n${text}`, { cause });
    }
  }
  expect(refused).toBeGreaterThan(ROUNDS / 2);
  expect(refused).toBeLessThan(ROUNDS);
});
