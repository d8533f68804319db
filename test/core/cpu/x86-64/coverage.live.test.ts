import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { x86_64 } from '../../../../core/cpu/x86-64';
import { temporaryFolder } from '../../../support/folders';
import { certainException } from './forms';

const folder = temporaryFolder();

const output = (program: string, ...words: string[]) =>
  execFileSync(program, words, { encoding: 'latin1', maxBuffer: Infinity });

/** The mnemonics in a file that Sigstep lacks, but for those with a VEX, EVEX or XOP prefix. */
function missingFrom(path: string): string[] {
  const listing = output('objdump', '-d', '--insn-width=15', path);
  const encodings = new Set(
    Array.from(listing.matchAll(/^ *[0-9a-f]+:\t([0-9a-f ]+)\t/gm), ([, hex]) => hex.replaceAll(' ', '')),
  );
  expect(encodings.size).toBeGreaterThan(100);
  const missing = [...encodings]
    .filter((hex) => !/^(6[457])*(c4|c5|62|8f[e-f])/.test(hex))
    .map((hex) => Buffer.from(hex, 'hex'))
    .filter((bytes) => certainException(bytes) === 'unimplemented')
    .map((bytes) => x86_64.mnemonic(bytes)!);
  return [...new Set(missing)];
}

/** Libraries use these only once CPUID, or `rdssp`, has said that they are there. */
const OPTIONAL =
  /^(xbegin|xend|xabort|xtest|xgetbv|xsavec?|xrstor|rdpkru|wrpkru|movbe|incsspq|rstorssp|saveprevssp|sha\w+)$/;

test.each([
  'libc.a',
  'libm.so.6',
  'ld-linux-x86-64.so.2',
  'libgcc.a',
  'libgcc_eh.a',
  '/usr/lib/x86_64-linux-musl/libc.so',
  '/bin/busybox',
])('every instruction that %s can reach is there', (name) => {
  const path = name.startsWith('/') ? name : output('gcc', `-print-file-name=${name}`).trim();
  expect(missingFrom(path).filter((mnemonic) => !OPTIONAL.test(mnemonic))).toEqual([]);
});

test.each(['gcc', 'clang'].flatMap((compiler) => ['-O0', '-O1', '-O2', '-O3'].map((level) => [compiler, level])))(
  'every instruction from %s %s is there',
  (compiler, level) => {
    const object = join(folder, `${compiler}${level}.o`);
    output(
      compiler,
      level,
      '-march=x86-64-v2',
      '-ffast-math',
      '-c',
      '-o',
      object,
      join(__dirname, '../../../support/loops.c'),
    );
    expect(missingFrom(object)).toEqual([]);
  },
);
