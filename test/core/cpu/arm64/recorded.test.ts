/* The live tests show how a mnemonic differs. */
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { emulator } from './emulated';
import { assemblerDigests, GNU_RECORDING, processorDigests, QEMU_RECORDING } from './recording';
import { encode, ORIGIN } from './statements';

const linesOf = (path: string) => readFileSync(path, 'utf8').trim().split(/\r?\n/);

test('every instruction does what qemu was recorded doing', () => {
  expect(processorDigests((cases) => cases.map(emulator(false)))).toEqual(linesOf(QEMU_RECORDING));
});

test('every form gives the bytes that GNU as was recorded giving', () => {
  const assemble = (statements: string[]) => statements.map((text, index) => encode(text, ORIGIN + 4 * index));
  expect(assemblerDigests(assemble)).toEqual(linesOf(GNU_RECORDING));
});
