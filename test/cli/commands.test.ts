import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { create } from 'xmlbuilder2';
import { scenario } from '../core/check/support';
import { SIGSTEP, sigstep } from '../support/command-line';
import { temporaryFolder } from '../support/folders';
import { needs } from '../support/posix';
import { ENDLESS, PASSING, racy } from './fixtures';

const TITLE = 'a <b> &lt; & "c"';
const RACY = racy(`title ${JSON.stringify(TITLE)}`);
const FILES = {
  'fail.sigstep': RACY,
  'incomplete.sigstep': scenario('main: ret\nwork: ret', 'signal SIGUSR1 at work'),
  'invalid.sigstep': 'arch arm64\nasm {\nmain: rett\n}\nsignal SIGUSR1 at main\n',
  'more/pass.sigstep': PASSING,
};
const verdicts = ({ reports }) => reports.map(({ file, verdict }) => `${verdict} ${file}`);

test.each([
  ['more/pass', 0],
  ['fail', 1],
  ['invalid', 2],
  ['incomplete', 3],
])('check exits on %s with %i', (name, status) => {
  const result = sigstep(['check', `${name}.sigstep`, '--json'], temporaryFolder(FILES));
  expect([result.status, result.reports]).toMatchObject([status, [{ version: 1, verdict: path.basename(name) }]]);
});

test('a failure is told as a story, and the command that it prints replays it', () => {
  const folder = temporaryFolder(FILES);
  const { stdout } = sigstep(['check', 'fail.sigstep'], folder);
  expect(stdout).toMatch(
    /1\. SIGUSR1 lands on main before work\+12[^]*assertion: assert first == second at handler is false: first is 1/,
  );
  const replay = sigstep(/replay: sigstep (.*)/.exec(stdout)[1].replaceAll('"', '').split(' '), folder);
  expect([replay.status, replay.stdout]).toEqual([1, expect.stringMatching(/main +arrived +SIGUSR1 +work\+12/)]);
});

test('a folder is checked in order, into JUnit too, where text stays text', () => {
  const folder = temporaryFolder({
    ...FILES,
    'more/part.sigstep': 'asm {\nmain: ret\n}\n',
    'more/pass.sigstep': 'arch arm64\nuse "part.sigstep"\nexpect exit 0\n',
  });
  const result = sigstep(['check', '.', '--json', '--workers', '2', '--junit', 'out/junit.xml'], folder);
  expect(verdicts(result)).toEqual(
    Object.keys(FILES).map((file) => `${path.basename(file, '.sigstep')} ${path.normalize(file)}`),
  );
  const xml = fs.readFileSync(path.join(folder, 'out/junit.xml'), 'utf8');
  expect(create(xml).toObject().testsuites.testsuite).toMatchObject({
    '@tests': '4',
    '@failures': '1',
    '@errors': '2',
  });
  expect(xml).toContain('name="a &lt;b&gt; &amp;lt; &amp; &quot;c&quot;"');
});

test('a folder that asks to be skipped is, aloud, unless it is named', () => {
  const folder = temporaryFolder({
    'pass.sigstep': FILES['more/pass.sigstep'],
    'slow/.sigstepskip': 'too slow\n',
    'slow/a.sigstep': RACY,
  });
  expect(sigstep(['check', '.'], folder)).toMatchObject({ status: 0, stderr: 'sigstep: skipping slow: too slow\n' });
  expect(sigstep(['check', 'slow'], folder).status).toBe(1);
});

test('shards take each scenario once', () => {
  const folder = temporaryFolder(FILES);
  const shards = ['1/2', '2/2'].map((shard) => verdicts(sigstep(['check', '.', '--json', '--shard', shard], folder)));
  expect(shards.map(({ length }) => length)).toEqual([2, 2]);
  expect(new Set(shards.flat()).size).toBe(4);
});

test('lint names the place and the cause', () => {
  const { status, stdout } = sigstep(['lint', 'invalid.sigstep'], temporaryFolder(FILES));
  expect([status, stdout]).toEqual([2, expect.stringMatching(/^invalid\.sigstep:3:7: error: .*rett/)]);
});

test.each([
  [['run', 'nothing.sigstep'], /no such file/],
  [['run', 'fail.sigstep', '--schedule', 'oops'], /garbled/],
  [['check', 'empty'], /no \.sigstep scenario in empty/],
  [['check', '.', '--shard', '3/2'], /I from 1 to N/],
  [['check', '.', '--workers', '0'], /from 1 to/],
  [['check', '--junit', 'fail.sigstep', '.'], /looks like a scenario/],
  [['exec', 'fail.sigstep'], /ELF/],
  [['chekc'], /Did you mean check/],
])('%j is refused', (args, message) => {
  const { status, stdout, stderr } = sigstep(args, temporaryFolder({ ...FILES, 'empty/notes.txt': '' }));
  expect([status, stdout + stderr]).toEqual([2, expect.stringMatching(message)]);
});

test('Ctrl-C reports what was covered, as incomplete', async (context) => {
  needs(context, 'signals');
  const folder = temporaryFolder({
    'a.sigstep': FILES['more/pass.sigstep'],
    'b.sigstep': ENDLESS,
  });
  const child = spawn(process.execPath, [SIGSTEP, 'check', '.', '--json', '--workers', '1'], { cwd: folder });
  let output = '';
  child.stdout.on('data', (data) => (output += data));
  // The first report shows that the search of the second has begun.
  await once(child.stdout, 'data');
  child.kill('SIGINT');
  expect(await once(child, 'close')).toEqual([3, null]);
  expect(JSON.parse(output.trim().split('\n')[1])).toMatchObject({
    verdict: 'incomplete',
    reason: 'It was interrupted',
  });
});

test('a path that leads through a file is invalid, and says so', () => {
  const { status, stdout } = sigstep(['check', 'a.sigstep/b'], temporaryFolder({ 'a.sigstep': '' }));
  expect([status, stdout]).toEqual([2, expect.stringContaining('Cannot read')]);
});
