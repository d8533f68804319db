import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { locals } from '../../../core/inspect/variables';
import { temporaryFile } from '../../support/folders';
import { type Build, compile, compileValues, MATRIX, tool } from './builds';
import { lookUp } from './look-up';
import { expectTrueStacks, framesOf, runTo, start, startProgram } from './session';

const CROSS = '/usr/aarch64-linux-gnu/lib';
const WITHOUT_RULES = '-g0 -fno-asynchronous-unwind-tables -fno-unwind-tables -fomit-frame-pointer';

test.each(MATRIX.map((build) => ({ ...build, flags: build.flags.replace('-gdwarf-4', WITHOUT_RULES) })))(
  'every caller is known at every instruction: $architecture $compiler $flags',
  (build) => {
    const run = startProgram(compileValues(build, temporaryFile()));
    runTo(run, 'main');
    expect(expectTrueStacks(run, 10_000)).toBeGreaterThan(100);
  },
);

const WITH_LIBRARIES: Build[] = [
  { architecture: 'x86-64', compiler: 'gcc', flags: '-O1 -g' },
  { architecture: 'arm64', compiler: 'gcc', flags: '-O1 -g' },
  { architecture: 'x86-64', compiler: 'clang', flags: '-O1 -g' },
  { architecture: 'x86-64', compiler: 'musl-gcc', flags: '-O1 -g' },
];

test.each(WITH_LIBRARIES)(
  'every caller is known in the C library, and through a signal: $architecture $compiler',
  (build) => {
    const run = startProgram(compile(build, temporaryFile(), '-static', '-pthread', 'signals.c', 'library.c'));
    runTo(run, 'work');
    const names = new Set<string>();
    expectTrueStacks(run, 10_000, (frames) => names.add(frames[0].name));
    expect([...names]).toEqual(expect.arrayContaining(['compare', 'handler', '<signal handler called>']));
  },
);

test.each(WITH_LIBRARIES)(
  'each thread has its own thread-locals, in libraries too: $architecture $compiler',
  (build) => {
    const library = compile(build, temporaryFile(), '-shared', '-fPIC', '-Wl,-soname,libslot.so', 'library.c');
    const program = compile(build, temporaryFile(), '-pthread', 'signals.c', library, '-Wl,-rpath,$ORIGIN');
    const beside = join(dirname(program), 'libslot.so');
    tool('cp', library, beside);
    // A guest reads only under its sysroot, so the cross libraries are copied to one that has ours too.
    const sysroot = build.architecture === 'arm64' ? temporaryFile() : '/';
    if (build.architecture === 'arm64') {
      tool('install', '-Dt', `${sysroot}/lib`, beside, `${CROSS}/libc.so.6`, `${CROSS}/ld-linux-aarch64.so.1`);
    }
    const run = start(`program "${program}"\nsysroot "${sysroot}"`);
    const NAMES = ['letter', 'slot', 'in_library'];
    const { machine } = run;
    expect(() => machine.contextOf(machine.current).value('slot')).toThrow(/has no slot yet/);
    for (const expected of [
      [98n, 108n, 42n],
      [97n, 11n, 22n],
    ]) {
      runTo(run, 'checkpoint');
      expect(NAMES.map((name) => machine.contextOf(machine.current).value(name))).toEqual(expected);
      expect(NAMES.map((name) => lookUp(framesOf(run)[0], name)?.integer)).toEqual(expected);
    }
  },
);

test('shows the frames and values of a Rust program', () => {
  const program = temporaryFile();
  tool('rustc', '-g', '-o', program, 'values.rs');
  const run = startProgram(program);
  runTo(run, 'checkpoint');
  const frames = framesOf(run);
  expect(frames.slice(0, 3).map(({ name }) => name)).toEqual(['values::checkpoint', 'values::inspect', 'values::main']);
  expect(locals(frames[1]).map(({ name, type, value }) => `${name}: ${type} = ${value}`)).toEqual([
    'text: &str = "héllo"',
    'numbers: &[i16] = {1, -2, 3}',
    'shape: values::Shape = {Line = {length = 4}}',
    'maybe: core::option::Option<&u8> = {None = {}}',
    "pair: (f64, char) = {__0 = 1.5, __1 = 233 'é'}",
  ]);
});
