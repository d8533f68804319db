import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { ROOT, SIGSTEP } from '../support/command-line';
import { temporaryFile } from '../support/folders';

/** As each of the npm scripts begins. */
const SCRIPT = ['-e', "import('./scripts/tools.mjs').then(({ main }) => main(() => console.log('ran')))"];

/** Runs a script in a Node that claims other versions. `preload` is further code to run first. */
function runAs(versions, args, preload = '') {
  const claim = `Object.defineProperty(process, 'versions', { value: { ...process.versions, ...${JSON.stringify(versions)} } });`;
  const file = temporaryFile('claim.cjs', claim + preload);
  return spawnSync(process.execPath, ['--require', file, ...args], { cwd: ROOT, encoding: 'utf8' });
}

test.each(['18.20.5', '20.18.3', '21.7.3', '22.12.0'])('a clone tells Node %s that it will not do', (node) => {
  expect(runAs({ node }, SCRIPT)).toMatchObject({
    status: 1,
    stdout: '',
    stderr: expect.stringMatching(`^A clone of Sigstep needs Node 20.19.* is Node ${node}.\n$`),
  });
});

test.each(['20.19.0', '22.13.0', '24.0.0'])('a clone takes Node %s', (node) => {
  expect(runAs({ node }, SCRIPT)).toMatchObject({ status: 0, stdout: 'ran\n' });
});

test('the command line needs Node 20, and no particular one', () => {
  expect(runAs({ node: '18.20.5' }, [SIGSTEP, '--version'])).toMatchObject({
    status: 2,
    stderr: 'sigstep: it needs Node 20 or later, and this is Node 18.20.5\n',
  });
  expect(runAs({ node: '20.0.0' }, [SIGSTEP, '--version'])).toMatchObject({ status: 0, stderr: '' });
});

test('compiled code is given only to the runtime that made it', () => {
  const spy = `const vm = require('node:vm');
    vm.Script = class extends vm.Script {
      constructor(text, options) { super(text, options); console.error(options.cachedData ? 'given' : 'withheld'); }
    };`;
  const others = [{ node: '20.19.99' }, { v8: `${process.versions.v8}-electron.0` }];
  const told = [{}, ...others].map((versions) => runAs(versions, [SIGSTEP, '--version'], spy).stderr);
  expect(told).toEqual(['given\n', 'withheld\n', 'withheld\n']);
  expect(fs.readdirSync(path.dirname(SIGSTEP)).filter((name) => name.endsWith('.cache'))).toHaveLength(1);
});
