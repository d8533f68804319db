import { execFileSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { allForms } from '../../../core/assembler/x86-64/forms';
import { spellingsOf } from '../../../core/assembler/x86-64/spellings';
import { gnuBytes, gnuErrors } from './gnu';
import { accepted, bytesOfLines, generateLines, ourBytes, sourceOf, type Line, type X86Syntax } from './x86-lines';

const SEED = Number(process.env.SEED ?? 1);

const REAL_CODE = ['/usr/lib/x86_64-linux-gnu/libm.so.6', '/bin/busybox'];

function differences(syntax: X86Syntax, lines: readonly Line[]): string[] {
  const all = lines.map(({ text }) => text);
  const errors = gnuErrors('x86-64', sourceOf(syntax, all));
  const texts = all.filter((_, index) => !errors.has(index + 1));
  const theirs = bytesOfLines(gnuBytes('x86-64', sourceOf(syntax, texts)), texts.length);
  const ours = ourBytes(syntax, texts);
  return [
    ...[...errors].map(([line, message]) => `${all[line - 1]}: GNU refuses it: ${message}`),
    ...texts.flatMap((text, index) =>
      ours[index] === theirs[index] ? [] : `${text}: ${ours[index]}, not ${theirs[index]}`,
    ),
  ];
}

describe.each(['att', 'intel'] as const)('x86-64 in %s syntax', (syntax) => {
  test('every spelling of every form gives the bytes that GNU as gives', () => {
    const written = generateLines(syntax, SEED, 10);
    const lines = accepted(syntax, written);
    expect(differences(syntax, lines)).toEqual([]);
    const covered = new Set(lines.map(({ spelling }) => spelling.split(' ')[2]));
    expect(allForms().filter(({ code }) => !covered.has(code))).toEqual([]);
    expect(lines.length).toBeGreaterThan(written.length * 0.9);
  });

  test('what a C library and a shell are made of is accepted, wherever the mnemonic is known', () => {
    const options = ['-d', '--no-addresses', '--no-show-raw-insn', '-M', syntax];
    const listing = execFileSync('objdump', [...options, ...REAL_CODE], { encoding: 'utf8', maxBuffer: 2 ** 28 });
    const byShape = new Map<string, Line>();
    for (const [, text, mnemonic] of listing.matchAll(/^\t((\w+)[^#<\n]*)(?:#.*)?$/gm)) {
      const supported = spellingsOf(syntax).has(mnemonic) && !/^(?:j|call|loop)\w* *(?:0x|$)|\bmm\d/.test(text);
      if (supported) byShape.set(text.replace(/0x\w+|\d+|[re][a-ds][xip]/g, ''), { text, spelling: mnemonic });
    }
    const lines = [...byShape.values()];
    expect(lines.length).toBeGreaterThan(1000);
    const kept = new Set(accepted(syntax, lines));
    expect(lines.filter((line) => !kept.has(line))).toEqual([]);
    expect(differences(syntax, lines)).toEqual([]);
  });

  test('operands that need not fit give an error or those bytes', () => {
    const written = generateLines(syntax, SEED, 10, true);
    const lines = accepted(syntax, written);
    expect(differences(syntax, lines)).toEqual([]);
    expect(lines.length).toBeGreaterThan(written.length * 0.3);
  });
});
