import { mkdirSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { describe, expect, test } from 'vitest';
import { openProgram } from '../../../../core/architectures/parts';
import { bareProgram } from '../../../../core/scenario/bare-program';
import { Run } from '../../../../core/schedule/run';
import { nodeFiles } from '../../../../host/node-files';
import { normalizePath } from '../../../../host/paths';
import { temporaryFolder } from '../../../support/folders';
import { IS_WINDOWS, needs } from '../../../support/posix';
import { Caller, SCRATCH } from './caller';
import { tinyElf } from './tiny-elf';

const folder = normalizePath(temporaryFolder());
const library = tinyElf('x86-64');

const CONTENTS = {
  program: library,
  'outside/libsecret.so': library,
  'outside/notes.txt': 'private',
  'root/lib/libreal.so.1': library,
  'root/lib/libarm.so': tinyElf('arm64'),
  'root/lib/text.so': 'private',
  'root/bin/tool': library,
  'root/etc/passwd': 'private',
};
const LINKS = {
  'root/lib/librelative.so': 'libreal.so.1',
  'root/lib/libabsolute.so': '/lib/libreal.so.1',
  'root/lib/libup.so': '../../outside/libsecret.so',
  'root/lib/libhost.so': `${folder}/outside/libsecret.so`,
  'root/lib/libtool.so': '../bin/tool',
  'root/lib/libloop.so': 'libloop.so',
  'root/door': '../outside',
};
for (const [path, contents] of Object.entries(CONTENTS)) {
  mkdirSync(dirname(`${folder}/${path}`), { recursive: true });
  writeFileSync(`${folder}/${path}`, contents);
}
if (!IS_WINDOWS) for (const [path, target] of Object.entries(LINKS)) symlinkSync(target, `${folder}/${path}`);

function start(sysroot = `${folder}/root`) {
  const files = nodeFiles();
  return new Caller(new Run(bareProgram(openProgram(files, `${folder}/program`, { sysroot })), files).machine);
}

describe('a guest', () => {
  test.for([
    '/proc/self/exe',
    '/sigstep/program',
    './program',
    '/lib/libreal.so.1',
    '/../../lib/./libreal.so.1',
    '/lib/librelative.so',
    '/lib/libabsolute.so',
  ])('reads %s', (path, context) => {
    if (`root${path}` in LINKS) needs(context, 'links');
    const caller = start();
    expect(caller.call('read', caller.call('open', path, 0), SCRATCH, 4096)).toBe(library.length);
    expect(caller.machine.current.process.space.peek(SCRATCH, library.length)).toEqual(library);
  });

  test.for([
    '/etc/passwd',
    '/etc',
    '/bin/tool',
    '/lib/text.so',
    '/lib/libarm.so',
    '/lib/libtool.so',
    '/lib/libup.so',
    '/lib/libhost.so',
    '/lib/libloop.so',
    '/door/libsecret.so',
    '/../outside/libsecret.so',
    '/lib/../../outside/libsecret.so',
    '/lib/..\\..\\outside\\libsecret.so',
    'outside/libsecret.so',
    `${folder}/outside/libsecret.so`,
  ])('cannot tell that there is a %s', (path, context) => {
    if (Object.keys(LINKS).some((link) => `root${path}`.startsWith(link))) needs(context, 'links');
    const caller = start();
    const calls = ['open', 'stat', 'access', 'execve', 'chdir'];
    expect(calls.map((name) => caller.call(name, path, 0))).toEqual(calls.map(() => 'ENOENT'));
    expect(caller.call('readlink', path, SCRATCH, 99)).toBe('ENOENT');
  });

  test('reads only libraries when the sysroot is /', (context) => {
    needs(context, 'paths');
    const caller = start('/');
    expect(caller.call('open', `${folder}/outside/libsecret.so`, 0)).toBe(3);
    expect(caller.call('open', 'outside/libsecret.so', 0)).toBe(4);
    for (const path of ['outside/notes.txt', 'root/lib/text.so', 'root/bin/tool', 'root/lib/libtool.so']) {
      expect([caller.call('open', `${folder}/${path}`, 0), caller.call('open', path, 0)]).toEqual(['ENOENT', 'ENOENT']);
    }
    expect(caller.call('open', `${folder}/outside`, 0)).toBe('EACCES');
  });

  test('changes no file, runs no other program and has no sockets', (context) => {
    needs(context, 'paths');
    const caller = start('/');
    const before = readdirSync(folder, { recursive: true });
    const real = `${folder}/root/lib/libreal.so.1`;
    const changes = [
      caller.call('open', real, caller.constant('O_RDWR')),
      caller.call('open', real, caller.constant('O_TRUNC')),
      caller.call('open', '/proc/self/exe', caller.constant('O_WRONLY')),
      caller.call('creat', `${folder}/new`),
    ];
    expect(new Set(changes)).toEqual(new Set(['EROFS']));
    expect(caller.call('mmap', 0, 4096, 3, 1, caller.call('open', real, 0), 0)).toBe('EACCES');
    expect(caller.call('execve', real)).toBe('EACCES');
    const absent = [caller.call('mkdir', `${folder}/new`), caller.call('unlink', real), caller.call('socket', 2, 1, 0)];
    expect(new Set(absent)).toEqual(new Set(['ENOSYS']));
    expect(readdirSync(folder, { recursive: true })).toEqual(before);
  });

  test('gets the same random bytes in every run, and new ones at each read', () => {
    const draw = (caller: Caller) => {
      caller.call('read', caller.call('open', '/dev/urandom', 0), SCRATCH, 16);
      return caller.machine.current.process.space.read(SCRATCH, 16);
    };
    const caller = start();
    expect(draw(caller)).toEqual(draw(start()));
    expect(draw(caller)).not.toEqual(draw(start()));
  });
});
