import { basename } from 'pathe';
import { expect, test } from 'vitest';
import { listFolder } from '../../../extension/jobs/listing';
import { nodeFiles } from '../../../host/node-files';
import { normalizePath } from '../../../host/paths';
import { temporaryFolder, writeIn } from '../../support/folders';

const BARE = 'arch arm64\nasm "a.s"\nassert $x1 == 0 at main\n';

test('a listing is made again only of what has changed, and is what a fresh one would be', () => {
  const folder = normalizePath(temporaryFolder({ 'a.sigstep': BARE, 'a.s': 'main: ret\n', 'b.sigstep': 'nonsense' }));
  const names = ({ scenarios }) => scenarios.map(({ path }) => basename(path));
  const first = listFolder(folder, nodeFiles(), []);
  expect(names(first)).toEqual(['a.sigstep', 'b.sigstep']);
  expect(listFolder(folder, nodeFiles(), first.scenarios).scenarios[0]).toBe(first.scenarios[0]);

  // With no `main` of its own and a scenario that uses it, it is a part.
  writeIn(folder, 'a.s', 'other: ret\n');
  writeIn(folder, 'slow/.sigstepskip', 'it is slow');
  writeIn(folder, 'slow/c.sigstep', 'use "../a.sigstep"\nasm {\nmain: ret\n}\nexpect exit 0\n');
  const second = listFolder(folder, nodeFiles(), first.scenarios);
  expect(second).toEqual(listFolder(folder, nodeFiles(), []));
  expect(names(second)).toEqual(['b.sigstep', 'c.sigstep']);
  expect(second.skipped).toEqual([{ folder: `${folder}/slow`, why: 'it is slow' }]);
});
