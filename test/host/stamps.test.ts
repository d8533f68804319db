import fs from 'node:fs';
import { expect, test } from 'vitest';
import { loadScenario } from '../../core/scenario/load';
import { nodeFiles } from '../../host/node-files';
import { normalizePath } from '../../host/paths';
import { notingFiles, stampOf } from '../../host/stamps';
import { temporaryFolder, writeIn } from '../support/folders';

test.each([
  ['left alone, while its folder gains a file', false, 'build/a', (at) => fs.writeFileSync(at('build/b'), '')],
  ['a folder that gains a file', false, 'build', (at) => fs.writeFileSync(at('build/b'), '')],
  ['written', true, 'build/a', (at) => fs.writeFileSync(at('build/a'), 'longer')],
  ['removed', true, 'build/a', (at) => fs.rmSync(at('build/a'))],
  ['made', true, 'build/b', (at) => fs.writeFileSync(at('build/b'), '')],
  [
    'in a folder that is swapped for an older one',
    true,
    'build/a',
    (at) => (fs.renameSync(at('build'), at('aside')), fs.renameSync(at('older'), at('build'))),
  ],
])('a path that is %s has a new stamp: %s', (_, differs, name, act) => {
  const folder = temporaryFolder();
  for (const each of ['older/a', 'build/a']) writeIn(folder, each, 'same');
  const at = (path) => `${folder}/${path}`;
  const before = stampOf(at(name));
  act(at);
  expect(stampOf(at(name)) !== before).toBe(differs);
});

test('a scenario depends on what it uses and includes, and on what it could not find', () => {
  const folder = temporaryFolder({
    'a.sigstep': 'arch arm64\nuse "part.sigstep"\nasm "a.s"\n',
    'part.sigstep': 'watch first = $x1\n',
    'a.s': '.include "missing.inc"\nmain: ret\n',
    'other.s': '',
  });
  const noted = new Set();
  loadScenario(
    normalizePath('a.sigstep', folder),
    notingFiles(nodeFiles(), (path) => noted.add(path)),
  );
  const expected = ['a.sigstep', 'part.sigstep', 'a.s', 'missing.inc'];
  expect([...noted]).toEqual(expected.map((name) => normalizePath(name, folder)));
});
