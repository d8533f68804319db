import nodePath from 'node:path';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { URI } from 'vscode-uri';
import { loadScenario } from '../../core/scenario/load';
import { scenariosNear, usersOf } from '../../core/scenario/users';
import { InputError } from '../../core/support/diagnostic';
import { folderOf, pathFrom } from '../../core/support/paths';
import { nativePath, normalizePath, pathOfFileUri } from '../../host/paths';
import { memoryFiles } from '../support/memory-files';

function pretendToRunOn(platform) {
  const real = process.platform;
  Object.defineProperty(process, 'platform', { value: platform });
  onTestFinished(() => void Object.defineProperty(process, 'platform', { value: real }));
}

describe.each([
  ['posix', ['/'], ['', '/', '//']],
  ['win32', ['C:/', '//server/share/'], ['', '/', '\\', 'D:/', 'D:\\', '//other/share/', '\\\\other\\share\\']],
])("the core's paths are those of Node's path.%s", (system, roots, starts) => {
  const after = (prefixes, names) =>
    fc.tuple(fc.constantFrom(...prefixes), fc.array(fc.constantFrom(...names), { maxLength: 4 }));
  const slashed = (path) => path.replaceAll('\\', '/');
  const folders = after(roots, ['a', 'b c', 'é.d']).map(([root, names]) => root + names.join('/'));
  const texts = after(starts, ['x', 'y.s', '.', '..']).map(([start, names]) => start + names.join('/'));

  test('for a path in a file', () => {
    const agrees = (folder, text) =>
      void expect(pathFrom(folder, text)).toBe(slashed(nodePath[system].resolve(folder, text)));
    fc.assert(fc.property(folders, texts, agrees), { seed: 1, numRuns: 1000 });
  });

  test('for the folder of a file', () => {
    const agrees = (path) => void expect(folderOf(path)).toBe(slashed(nodePath[system].dirname(path)));
    fc.assert(fc.property(folders, agrees), { seed: 1 });
  });
});

test.each(['//server/share/', '//wsl.localhost/Debian/home/me/', 'C:/', 'C:/My Work/', '/a\\b/'])(
  'a scenario in %s finds its files, and they find it',
  (folder) => {
    const contents = memoryFiles({
      'race.sigstep': 'arch arm64\nuse "parts\\\\code.sigstep"\n',
      'parts/code.sigstep': 'asm "main.s"\n',
      'parts/main.s': 'main:\n.include "../body.inc"\n.incbin "./word"\n',
      'parts/word': 'abcd',
      'body.inc': 'ret\n',
    });
    const moved = (path) => (`${path}/`.startsWith(folder) ? `/memory/${path.slice(folder.length)}` : undefined);
    const files = {
      ...contents,
      read(path) {
        if (!moved(path)) throw new InputError(`Cannot read ${path}`);
        return contents.read(moved(path));
      },
      status: (path) => moved(path) && contents.status(moved(path)),
      list: (path) => (moved(path) ? contents.list(moved(path).replace(/\/$/, '')) : []),
    };
    const [scenario, included] = [`${folder}race.sigstep`, `${folder}body.inc`];
    expect(loadScenario(scenario, files).diagnostics.filter(({ severity }) => severity === 'error')).toEqual([]);
    expect(usersOf(included, scenariosNear(included, files), files)).toContain(scenario);
  },
);

test.each([
  ['\\\\Server\\Share\\a.s', 'file://server/Share/a.s', '//server/Share/a.s'],
  ['\\\\localhost\\c$\\a.s', 'file://localhost/c%24/a.s', '//localhost/c$/a.s'],
  ['c:\\a #1.s', 'file:///c%3A/a%20%231.s', 'C:/a #1.s'],
  ['C:/a.s', 'file://localhost/C:/a.s', 'C:/a.s'],
])('on Windows %s is one path, however it comes', (typed, uri, path) => {
  pretendToRunOn('win32');
  expect(normalizePath(typed, 'D:/')).toBe(path);
  expect(pathOfFileUri(URI.parse(uri))).toBe(path);
  expect(pathFrom('D:/', typed)).toBe(path);
  expect(folderOf(typed)).toBe(folderOf(path));
  expect(normalizePath(nativePath(path), 'D:/')).toBe(path);
});
