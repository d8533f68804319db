import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readElf } from '../../../core/architectures/parts';
import { MAX_DEBUG_RECORDS } from '../../../core/image/dwarf/sections';
import { RECORDED } from '../inspect/builds';
import { temporaryFile } from '../../support/folders';
import { fuzzSettings } from '../../support/fuzz';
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

test('a small file whose line program has too many rows gives no lines for them', () => {
  const plain = temporaryFile('plain');
  execFileSync('gcc', ['-g', '-o', plain, temporaryFile('a.c', 'int main(void) { return 0; }')]);
  const main = readElf(plain, readFileSync(plain)).symbols.find('main')!.address;
  const lineOfMain = (rows: number) => {
    // A DWARF 2 header with one file, then `set_address`, `copy` for each row, `advance_pc` and `end_sequence`.
    const header = Buffer.from([1, 1, 0, 1, 3, 0, 1, 0, ...Buffer.from('a.c'), 0, 0, 0, 0, 0]);
    const start = Buffer.from([0, 9, 2, ...new Uint8Array(BigUint64Array.of(BigInt(main)).buffer)]);
    const front = Buffer.from([0, 0, 0, 0, 2, 0, header.length, 0, 0, 0]);
    const program = Buffer.concat([front, header, start, Buffer.alloc(rows, 1), Buffer.from([2, 4, 0, 1, 1])]);
    program.writeUInt32LE(program.length - 4);
    const packed = temporaryFile('packed');
    execFileSync('objcopy', [`--update-section=.debug_line=${temporaryFile('lines', program)}`, plain, packed]);
    execFileSync('objcopy', ['--compress-debug-sections', packed]);
    return readElf(packed, readFileSync(packed))
      .lines.at(main)
      .map(({ line }) => line);
  };
  expect([lineOfMain(1000), lineOfMain(MAX_DEBUG_RECORDS + 1)]).toEqual([[1], []]);
});
