import { basename } from 'node:path';
import { beforeEach, describe, expect, test } from 'vitest';
import type { Location, WorkspaceEdit } from 'vscode-languageserver';
import { client } from './fixture';

const FILES = {
  'code.s': `.macro again
    bl helper
.endm
.macro unused
    b helper
.endm
helper: // helper
    ret
`,
  'lib.sigstep': `asm {
.include "code.s"
.data
depth: .quad 0
.size depth, 8
}
watch depth = depth + 1
event helped at helper
`,
  'a.sigstep': `arch arm64
use fex
use "lib.sigstep"
asm {
main:
1:  bl helper
    AGAIN
.Lx: b .Lx
eq: csel x0, x1, x2, eq
    b eq
    b 1b
    bl fex_init
}
asm {
.Lx: b .Lx
}
assert depth == &depth at helper+0
expect count(helped)
`,
  'far/away/b.sigstep': 'arch arm64\nuse "../../lib.sigstep"\nasm {\nmain: b helper\n}\n',
  'unrelated.sigstep': 'arch arm64\nasm {\nmain:\nhelper: ret\n}\n',
};

beforeEach(() => client.save(FILES));

/** `place` is text of the file with a cursor in it. */
const at = (place: string, name: keyof typeof FILES = 'a.sigstep') =>
  client.type(name, FILES[name].replace(place.replace('‸', ''), place));
const placesOf = (locations: Location[]) =>
  locations.map(({ uri, range: { start } }) => `${basename(uri)}:${start.line + 1}:${start.character + 1}`).sort();

test.each([
  ['bl hel‸per', 'code.s:7:1'],
  ['at helper‸+0', 'code.s:7:1'],
  ['AG‸AIN', 'code.s:1:8'],
  ['assert de‸pth', 'lib.sigstep:7:7'],
  ['&de‸pth', 'lib.sigstep:4:1'],
  ['(‸helped', 'lib.sigstep:8:7'],
  ['b 1‸b', 'a.sigstep:6:1'],
  ['{\n.Lx: b .L‸x', 'a.sigstep:15:1'],
  ['"li‸b', 'lib.sigstep:1:1'],
  ['use f‸ex', 'arm64.sigstep:1:1'],
])('the definition of %j', async (place, expected) => {
  expect(placesOf(await client.request('definition', at(place)))).toEqual([expected]);
});

test('a line past the end of a named file leads to its last', async () => {
  const params = client.type('b.sigstep', 'assert 1 at "co‸de.s":99999999999');
  expect(placesOf(await client.request('definition', params))).toEqual(['code.s:9:1']);
});

test('references reach other users and macros that are never used', async () => {
  const references = await client.request<Location[]>('references', {
    ...at('hel‸per: ', 'code.s'),
    context: { includeDeclaration: false },
  });
  expect(placesOf(references)).toEqual([
    'a.sigstep:17:27',
    'a.sigstep:6:8',
    'b.sigstep:4:9',
    'code.s:2:8',
    'code.s:5:7',
    'lib.sigstep:8:17',
  ]);
});

describe('rename', () => {
  /** The lines that it changes. */
  async function rename(place: string, newName: string): Promise<string[]> {
    const { changes } = await client.request<WorkspaceEdit>('rename', { ...at(place), newName });
    const lines = Object.entries(changes!).flatMap(([uri, edits]) => client.edited(uri, edits).split('\n'));
    return lines
      .filter((line) => line.includes(newName))
      .map((line) => line.trim())
      .sort();
  }

  test.each([
    [
      'bl hel‸per',
      ['1:  bl Z', 'Z: // helper', 'assert depth == &depth at Z+0', 'b Z', 'bl Z', 'event helped at Z', 'main: b Z'],
    ],
    ['AG‸AIN', ['.macro Z', 'Z']],
    ['assert de‸pth', ['assert Z == &depth at helper+0', 'watch Z = depth + 1']],
    ['&de‸pth', ['.size Z, 8', 'Z: .quad 0', 'assert depth == &Z at helper+0', 'watch depth = Z + 1']],
    ['(‸helped', ['event Z at helper', 'expect count(Z)']],
    ['b e‸q', ['Z: csel x0, x1, x2, eq', 'b Z']],
    ['{\n.L‸x', ['Z: b Z']],
  ])('%j', async (place, lines) => {
    expect(await rename(place, 'Z')).toEqual(lines);
  });

  test.each([
    ['fex_in‸it', 'start', 'belongs to a shipped library'],
    ['ass‸ert', 'other', 'no name here'],
    ['bl hel‸per', 'two words', 'is not a name'],
    ['bl hel‸per', 'depth', 'already in use'],
    ['bl hel‸per', 'SIGINT', 'already in use'],
    ['bl hel‸per', 'anywhere', 'is a keyword'],
    ['assert de‸pth', 'Signal', 'is a keyword'],
    ['(‸helped', 'and', 'is a keyword'],
    ['ma‸in:', 'start', 'no `main` label'],
    ['AG‸AIN', 'nop', undefined],
    ['AG‸AIN', 'ret', /would change the machine code|would break/],
  ])('%j to %s', async (place, newName, refusal) => {
    if (refusal) await expect(rename(place, newName)).rejects.toThrow(refusal);
    else expect(await rename(place, newName)).toContain('.macro nop');
  });

  test.each([
    'asert 1 at helper',
    'signal SIGUSR1 anywere during helper',
    'assert (1 + at helper',
    'loop: b helper',
    'asm {\nnop; bogus helper\n}',
  ])('is refused where it would miss the name in %j', async (broken) => {
    client.save({ 'far/away/b.sigstep': FILES['far/away/b.sigstep'] + broken });
    await expect(rename('bl hel‸per', 'Z')).rejects.toThrow(/b\.sigstep:[67] has an error/);
  });

  test('reaches the function of an `allow`', async () => {
    client.save({ 'far/away/b.sigstep': `${FILES['far/away/b.sigstep']}allow crash in helper` });
    expect(await rename('bl hel‸per', 'Z')).toContain('allow crash in Z');
  });

  test('takes in a line with an error where the name is plain, and passes over those without it', async () => {
    const broken = 'assert 1 at helper oops\nasert helpers\nasm {\nbogus helper\n}';
    client.save({ 'far/away/b.sigstep': FILES['far/away/b.sigstep'] + broken });
    expect(await rename('bl hel‸per', 'Z')).toEqual(expect.arrayContaining(['assert 1 at Z oops', 'bogus Z']));
  });

  test('sees a change of the machine code in a file with an error elsewhere', async () => {
    const params = client.type('c.sigstep', 'arch arm64\nasm {\n.set N‸, 1\nmain: mov x0, N\n}\noops\n');
    await expect(client.request('rename', { ...params, newName: 'x1' })).rejects.toThrow(/machine code/);
  });

  test('says beforehand what it will rename', async () => {
    expect(client.textIn(client.uri('a.sigstep'), await client.request('prepareRename', at('at hel‸per')))).toBe(
      'helper',
    );
    expect(await client.request('prepareRename', at('ass‸ert'))).toBeNull();
  });
});
