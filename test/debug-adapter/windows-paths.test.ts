import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { temporaryFolder, writeIn } from '../support/folders';
import { connectToProcess } from './fixtures';

const FILES = {
  'Race #1.sigstep': 'arch arm64\nuse "Parts/Helper.sigstep"\nasm {\nmain:\n  nop\n  b helper\n}\n',
  'Parts/Helper.sigstep': 'asm "Helper.s"\n',
  'Parts/Helper.s': 'helper:\n  mov x0, #0\n  ret\n',
};

/** A folder on a drive, by its Windows path. Elsewhere the drive is a folder named `C:` where the adapter starts. */
function onDrive() {
  const cwd = temporaryFolder();
  const isWindows = process.platform === 'win32';
  for (const [name, text] of Object.entries(FILES))
    writeIn(path.join(cwd, isWindows ? '' : 'C:', 'My Work'), name, text);
  const editor = connectToProcess(cwd);
  return { editor, cwd, folder: `${isWindows ? cwd : 'C:'}\\My Work` };
}

const lowerDrive = (file) => file[0].toLowerCase() + file.slice(1);
const slashes = (file) => file.replaceAll('\\', '/');
const uri = (file) => `file:///${slashes(file).split('/').map(encodeURIComponent).join('/')}`;

test.each([
  ['a lower-case drive, and breakpoints in upper case', lowerDrive, (file) => file.toUpperCase(), 'path'],
  ['forward slashes, and breakpoints in lower case', slashes, (file) => file.toLowerCase(), 'path'],
  ['URIs', (file) => uri(lowerDrive(file)), (file) => uri(file).replace('%3A', ':'), 'uri'],
])('a session with %s', async (_, forLaunch, forBreakpoints, pathFormat) => {
  const { editor, cwd, folder } = onDrive();
  const [scenario, helper] = [`${folder}\\Race #1.sigstep`, `${folder}\\Parts\\Helper.s`];
  const breakAt = (file, ...lines) => editor.ask('setBreakpoints', { source: { path: file }, lines });
  const configure = async () => {
    await breakAt(forBreakpoints(scenario), 5);
    await breakAt(forLaunch(helper), 2);
    // Another spelling of a file replaces its breakpoints.
    await breakAt(forBreakpoints(helper), 3);
  };
  const shown = (file) => (pathFormat === 'uri' ? uri(lowerDrive(file)) : path.normalize(slashes(file)));

  await editor.launch({ scenario: forLaunch(scenario) }, configure, { pathFormat });
  expect((await editor.frames())[0]).toMatchObject({ line: 5, source: { path: shown(scenario) } });
  await editor.move('continue');
  const [{ line, source }] = await editor.frames();
  expect([line, source]).toEqual([3, { name: 'Helper.s', path: shown(helper) }]);
  expect(await editor.ask('source', { source, sourceReference: 0 })).toEqual({ content: FILES['Parts/Helper.s'] });

  fs.appendFileSync(path.resolve(cwd, slashes(helper)), '  nonsense\n');
  await expect(editor.ask('restart')).rejects.toThrow(/Helper\.s:4:3/);
  expect(editor.events.at(-1).body).toMatchObject({ line: 4, source: { path: shown(helper) } });
  expect(await editor.move('continue')).toBeUndefined();
});
