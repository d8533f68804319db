import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readElf } from '../../core/image/elf';
import { RECORDED } from '../inspect/builds';
import { temporaryFile } from '../support/folders';
import { fuzzSettings } from '../support/fuzz';
import { sectionExtents } from './sections';

const { path } = RECORDED.find(({ architecture }) => architecture === 'x86-64')!;

function linesOf(bytes: Uint8Array) {
  const { symbols, lines } = readElf(path, bytes);
  return symbols.all.map(({ address }) => lines.at(address));
}

test.each(['zlib', 'zlib-gnu', 'zstd'])(
  'damage to debug sections compressed with %s never breaks the host',
  (format) => {
    const packed = temporaryFile('packed');
    execFileSync('objcopy', [`--compress-debug-sections=${format}`, path, packed]);
    const file = readFileSync(packed);
    expect(file.length).toBeLessThan(readFileSync(path).length);
    expect(linesOf(file)).toEqual(linesOf(readFileSync(path)));

    // Half of the damage goes to the headers, which say how much memory to ask for.
    const offset = fc
      .constantFrom(...sectionExtents(file).filter(({ name }) => name.includes('debug')))
      .chain(({ start, end }) => fc.oneof(...[end - 1, start + 36].map((max) => fc.integer({ min: start, max }))));
    const edits = fc.noBias(fc.array(fc.tuple(offset, fc.nat(255)), { minLength: 1, maxLength: 4 }));
    const property = fc.property(edits, (damage) => {
      const copy = Uint8Array.from(file);
      for (const [at, byte] of damage) copy[at] = byte;
      expect(linesOf(copy)).not.toHaveLength(0);
    });
    fc.assert(property, fuzzSettings(200));
  },
);
