import { expect, test } from 'vitest';
import { openProgram } from '../../../../core/architectures/parts';
import { linux } from '../../../../core/kernels/linux';
import type { ProgramOptions } from '../../../../core/kernels/linux/program';
import { InputError } from '../../../../core/support/diagnostic';
import { memoryFiles } from '../../../support/memory-files';
import { tinyElf } from './tiny-elf';

const LOADER = '/lib/ld-linux-aarch64.so.1';
const elf = (options?: Parameters<typeof tinyElf>[1]) => tinyElf('arm64', options);

function open(program: Uint8Array, root: Record<string, Uint8Array> = {}, options: ProgramOptions = {}) {
  const contents = { '/bin/program': program, [LOADER]: elf(), ...root };
  const files = memoryFiles(
    Object.fromEntries(Object.entries(contents).map(([path, bytes]) => [`root${path}`, bytes])),
  );
  return openProgram(files, '/memory/root/bin/program', { sysroot: '/memory/root', ...options });
}

test('finds the loader, what each library needs, and the unwinder', () => {
  const { libraries, environment } = open(
    elf({ interpreter: LOADER, needed: 'libown.so', runPath: '$ORIGIN/../own' }),
    {
      '/own/libown.so': elf({ needed: 'liblocal.so' }),
      '/usr/local/lib/liblocal.so': elf({ needed: 'libown.so' }),
      '/usr/lib/aarch64-linux-gnu/libgcc_s.so.1': elf(),
    },
  );
  expect(libraries.map(({ path }) => path.replace('/memory/root', ''))).toEqual([
    LOADER,
    '/own/libown.so',
    '/usr/local/lib/liblocal.so',
    '/usr/lib/aarch64-linux-gnu/libgcc_s.so.1',
  ]);
  expect(environment).toEqual(['LD_LIBRARY_PATH=/usr/local/lib']);
});

test.each([
  [/needs the library libgone.so.*sysroot.*-static/, () => open(elf({ interpreter: LOADER, needed: 'libgone.so' }))],
  [/needs the loader.*libc6-arm64-cross/, () => open(elf({ interpreter: LOADER }), { [LOADER]: tinyElf('x86-64') })],
  [/needs the loader \/proc/, () => open(elf({ interpreter: '/proc/self/exe' }))],
  [/is a shared library.*Name a program/, () => open(elf({ entry: 0 }))],
  [/does not fit/, () => open(elf({ size: 2 ** 46 }))],
  [/sysroot \/memory\/none is not a folder/, () => open(elf(), {}, { sysroot: '/memory/none' })],
  [/arguments.*2 MiB/, () => open(elf(), {}, { arguments: ['x'.repeat(2 ** 21)] })],
])('refuses with %s', (message, attempt) => {
  expect(attempt).toThrow(message);
  expect(attempt).toThrow(InputError);
});

test("SIGRTMIN is 35 with musl's loader", () => {
  const interpreter = '/lib/ld-musl-aarch64.so.1';
  const program = open(elf({ interpreter, needed: 'libc.so' }), { [interpreter]: elf() });
  expect(linux.signalNames(program).parse('SIGRTMIN+1')).toBe(36);
  expect(linux.signalNames(open(elf({ interpreter: LOADER }))).parse('SIGRTMIN+1')).toBe(35);
});
