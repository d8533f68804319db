import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readElf } from '../../../core/architectures/parts';
import type { ElfImage } from '../../../core/image/elf';
import { callStack } from '../../../core/inspect/call-stack';
import { afterPrologue } from '../../../core/inspect/prologue';
import { globals, isSigned, locals, type Variable } from '../../../core/inspect/variables';
import { copiesOfCandidate, findLine } from '../../../core/scenario/copies';
import { functionsNamed } from '../../../core/scenario/copies/naming';
import { InputError } from '../../../core/support/diagnostic';
import { RECORDED } from '../inspect/builds';
import { lookUp } from '../inspect/look-up';
import { runTo, startProgram } from '../inspect/session';
import { fuzzSettings } from '../../support/fuzz';
import { sectionExtents } from './sections';

const OPTIONS = fuzzSettings(400);

function unlessRefused<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** Overwrites a few bytes in the headers or in any one section, so that small tables get as much damage as large. */
function damaged(file: Buffer): fc.Arbitrary<Uint8Array> {
  const regions = [
    { start: 0, end: 64 + 56 * file.readUInt16LE(56) },
    { start: file.readUInt32LE(40), end: file.length },
    ...sectionExtents(file).filter(({ name, start, end }) => start < end && /debug|frame|tab/.test(name)),
  ];
  const bytes = fc.oneof(
    fc.uint8Array({ minLength: 1, maxLength: 2 }),
    fc.constantFrom(
      ...[0, 0x7f, 0x80, 0xff].flatMap((byte) => [1, 4, 8, 20].map((size) => new Uint8Array(size).fill(byte))),
    ),
  );
  const edit = fc
    .constantFrom(...regions)
    .chain(({ start, end }) => fc.tuple(fc.integer({ min: start, max: end - 1 }), bytes));
  return fc.noBias(fc.array(edit, { minLength: 1, maxLength: 8 })).map((edits) => {
    const copy = Uint8Array.from(file);
    for (const [offset, replacement] of edits) copy.set(replacement.subarray(0, copy.length - offset), offset);
    return copy;
  });
}

function expand(variable: Variable | undefined, depth = 0): void {
  if (depth < 2) variable?.children?.(0, 3).forEach((child) => expand(child, depth + 1));
}

test.each(RECORDED)(
  'a damaged $architecture file is refused or read, and never breaks the host',
  { timeout: 0 },
  ({ path }) => {
    const run = startProgram(path);
    runTo(run, 'checkpoint');
    const { instructionSet, kernel, current } = run.machine;
    let shown = 0;

    const inspect = (image: ElfImage) => {
      for (const symbol of image.symbols.all.slice(0, 40)) {
        image.lines.at(afterPrologue(image, symbol.address));
        image.lines.startsStatement(symbol.address);
        image.unwind.at(symbol.address + 20);
        isSigned(image, symbol);
      }
      for (const file of image.lines.files()) image.lines.find(file, 60);
      for (const file of image.lines.files().slice(0, 3)) findLine(image, file, 60);
      for (const name of ['main', 'twice'])
        for (const [found] of functionsNamed([image], name)) copiesOfCandidate(found);
      // The process is sound; only what the debugger reads about it is damaged.
      const process = Object.create(current.process, { modules: { value: [{ image, bias: 0 }] } });
      const frames = [
        ...callStack(Object.create(current, { process: { value: process } }), instructionSet, kernel.view),
      ];
      const variables = [...globals(frames[0]), ...frames.slice(0, 10).flatMap(locals)];
      for (const variable of variables) expand(variable);
      for (const text of ['head.next->name[1]', '&grid[1][high]', '*hook'])
        expand(unlessRefused(() => lookUp(frames[0], text)));
      if (variables.length > 0) shown++;
    };
    fc.assert(
      fc.property(damaged(readFileSync(path)), (bytes) => {
        const image = unlessRefused(() => readElf(path, bytes));
        if (image) inspect(image);
      }),
      OPTIONS,
    );
    expect(shown).toBeGreaterThan(OPTIONS.numRuns / 4);
  },
);

test('a file cut off anywhere is refused or read', () => {
  const file = readFileSync(RECORDED[0].path);
  const lengths = Array.from({ length: file.length }, (_, length) => length);
  const read = lengths.filter((length) => unlessRefused(() => readElf('cut', file.subarray(0, length)).symbols.all));
  const last = readElf('whole', file).segments.at(-1)!;
  expect(read).toEqual(lengths.slice(last.offset + last.bytes.length));
});
