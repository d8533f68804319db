import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { gnuBytes } from '../../assembler/gnu';
import { build, flatten, messagesOf, withoutTrailingZeros } from '../../assembler/support';
import { crossTool, parseListing } from './binutils';
import { encode } from './statements';
import { classify } from './words';

/** Libraries use these only once `AT_HWCAP` has said that they are there: SVE, memory tagging and the core's name. */
const OPTIONAL = /\b[zp]\d+\b|^(cnt[bdw]|irg|gmi|ldg|stz?2?g) |^dc gz?va|^mrs \w+, midr_el1/;

test.each(['libc.a', 'ld-linux-aarch64.so.1', 'libm.a', 'libgcc.a', 'libgcc_eh.a', 'libatomic.a'])(
  'every instruction that %s can reach runs, and assembles back to itself',
  (name) => {
    const listing = parseListing(crossTool('objdump', '-d', crossTool('gcc', `-print-file-name=${name}`).trim()));
    const needed = [...new Map(listing.map(({ word, text }) => [word, text]))].filter(
      ([, text]) => text && !OPTIONAL.test(text),
    );
    expect(needed.length).toBeGreaterThan(100);
    expect(needed.filter(([word, text]) => classify(word) !== 'runs' && !/^(brk|udf)/.test(text))).toEqual([]);
    // Those with a target are listed with its address, which differs from one use of the word to the next.
    expect(needed.filter(([word, text]) => !text.includes('<') && encode(text) !== word)).toEqual([]);
  },
);

const COMPILERS = {
  gcc: ['aarch64-linux-gnu-gcc'],
  clang: ['clang', '--target=aarch64-linux-gnu', '-fno-addrsig'],
};

test.each(Object.keys(COMPILERS).flatMap((compiler) => ['-O0', '-O1', '-O2', '-O3'].map((level) => [compiler, level])))(
  'what %s %s emits assembles to the bytes that GNU as gives',
  (compiler, level) => {
    const [program, ...options] = COMPILERS[compiler];
    const loops = join(__dirname, '../../../support/loops.c');
    const code = execFileSync(program, [...options, level, '-march=armv8.1-a', '-ffast-math', '-S', '-o-', loops], {
      encoding: 'utf8',
      maxBuffer: Infinity,
    });
    const called = new Set(Array.from(code.matchAll(/^\tbl?\t([_a-z]\w+)/gm), ([, routine]) => routine));
    const source = `.arch armv8.1-a\n${code}\n.text\n${[...called].map((routine) => `${routine}: ret`).join('\n')}\n`;
    const assembly = build('arm64', source);
    expect(messagesOf(assembly)).toEqual([]);
    expect(flatten(assembly)).toBe(withoutTrailingZeros(gnuBytes('arm64', source)));
  },
);
