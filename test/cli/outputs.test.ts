import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { text } from 'node:stream/consumers';
import { describe, expect, test } from 'vitest';
import { SIGSTEP, sigstep } from '../support/command-line';
import { temporaryFolder } from '../support/folders';
import { ENDLESS, IS_WINDOWS, PASSING, racy } from './fixtures';

const read = (folder, name) => fs.readFileSync(path.join(folder, name), 'latin1');

describe('a report never replaces an input', () => {
  const FILES = {
    'a.sigstep': 'arch arm64\nuse "used.txt"\nasm "code.txt"\n',
    'used.txt': 'expect exit 0\n',
    'code.txt': 'main: mov x0, #0\nret\n.include "included.h"\n.incbin "data.xml"\n',
    'included.h': 'nop\n',
    'data.xml': '<a/>',
    'p.sigstep': 'program "damaged"\n',
    damaged: 'not yet built',
    'lib/libq.so.1': '\x7fELF...',
    'no-arch.sigstep': 'asm "code.txt"\n',
  };

  test.each([
    ['check . --junit used.txt', 'used.txt'],
    ['check . --shard 2/3 --junit included.h', 'included.h'],
    ['check a.sigstep --junit new/../code.txt', 'code.txt'],
    ['check no-arch.sigstep --junit code.txt', 'code.txt'],
    ['check p.sigstep --junit damaged', 'damaged'],
    ['check p.sigstep --junit lib/libq.so.1', 'lib/libq.so.1'],
    ['run a.sigstep --svg data.xml', 'data.xml'],
    ['run a.sigstep --svg hard-link.svg', 'a.sigstep'],
    ...(IS_WINDOWS ? [] : [['check a.sigstep --junit link.xml', 'included.h']]),
  ])('%s', (command, input) => {
    const folder = temporaryFolder(FILES);
    fs.linkSync(path.join(folder, 'a.sigstep'), path.join(folder, 'hard-link.svg'));
    if (!IS_WINDOWS) fs.symlinkSync('included.h', path.join(folder, 'link.xml'));
    const { status, stdout, stderr } = sigstep(command.split(' '), folder);
    expect([status, stdout, stderr]).toEqual([2, '', expect.stringContaining('takes the file to write')]);
    expect(read(folder, input)).toBe(FILES[input]);
  });

  test('but it does replace an earlier report', () => {
    const folder = temporaryFolder({ ...FILES, 'out.xml': 'old'.repeat(999) });
    expect(sigstep(['check', 'a.sigstep', '--junit', 'out.xml'], folder).status).toBe(0);
    expect(read(folder, 'out.xml')).toMatch(/<\/testsuites>\n$/);
  });
});

describe('output that is lost gives no verdict', () => {
  const FILES = { 'pass.sigstep': PASSING, 'fail.sigstep': racy(`title "${'long '.repeat(999)}"`) };
  const inShell = (script) =>
    spawnSync('sh', ['-c', script.replace('sigstep', '"$0" "$1"'), process.execPath, SIGSTEP], {
      cwd: temporaryFolder(FILES),
      encoding: 'utf8',
    });

  test.skipIf(process.platform !== 'linux').each([
    ['sigstep check pass.sigstep >/dev/full', 'to standard output: no space left on device'],
    ['sigstep lint --json . >/dev/full', 'to standard output: no space left on device'],
    ['sigstep --help >/dev/full', 'to standard output: no space left on device'],
    ['sigstep check fail.sigstep --junit /dev/full', '/dev/full: no space left on device'],
    ['sigstep run pass.sigstep --svg /dev/full', '/dev/full: no space left on device'],
    ['ulimit -f 1; sigstep check fail.sigstep >part.txt', 'to standard output: file too large'],
  ])('%s', (script, cause) => {
    expect(inShell(script)).toMatchObject({ status: 2, stderr: `sigstep: Cannot write ${cause}\n` });
  });

  test('a reader that has gone does not cost the JUnit report', async () => {
    const folder = temporaryFolder(FILES);
    const child = spawn(process.execPath, [SIGSTEP, 'check', '.', '--junit', 'out.xml'], { cwd: folder });
    child.stdout.destroy();
    const [stderr, [status]] = await Promise.all([text(child.stderr), once(child, 'close')]);
    expect([status, stderr]).toEqual([2, expect.stringMatching(/^sigstep: Cannot write to standard output: .*\n$/)]);
    expect(read(folder, 'out.xml')).toContain('tests="2" failures="1"');
  });
});

// Windows ends a process outright when another signals it.
test.skipIf(IS_WINDOWS).each(['SIGINT', 'SIGTERM', 'SIGHUP'])('%s, sent twice, leaves both reports', async (signal) => {
  const folder = temporaryFolder({ 'a.sigstep': PASSING, 'b.sigstep': ENDLESS });
  const args = [SIGSTEP, 'check', '.', '--junit', 'out.xml', '--workers', '1'];
  const child = spawn(process.execPath, args, { cwd: folder });
  let output = '';
  child.stdout.on('data', (data) => (output += data));
  await once(child.stdout, 'data');
  child.kill(signal);
  child.kill(signal);
  expect(await once(child, 'close')).toEqual([3, null]);
  expect(output).toContain('2 scenarios: 1 pass, 1 incomplete');
  expect(read(folder, 'out.xml')).toContain('message="It was interrupted"');
});
