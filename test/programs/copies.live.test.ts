import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { addressesOf, copiesOfRoutine, missingCopies } from '../../core/scenario/locate';
import { Run } from '../../core/schedule/run';
import { temporaryFolder } from '../support/folders';
import { loadFile, memoryFiles } from '../support/scenario';

const folder = temporaryFolder();
const SOURCES = path.join(__dirname, 'copies');
const output = (command, ...args) => execFileSync(command, args, { cwd: SOURCES, encoding: 'utf8', stdio: 'pipe' });

/** Each mark in the sources, with the location that stands for it. */
function marksIn(files) {
  return files.flatMap((file) =>
    fs
      .readFileSync(path.join(SOURCES, file), 'utf8')
      .split('\n')
      .flatMap((text, index) => {
        const [, kind, name] = /^[^#]*\b(MARK|ENTER|STATEMENT)!?\(([\w:~]+)\)/.exec(text) ?? [];
        return kind ? { name, location: kind === 'ENTER' ? name : `"${file}":${index + 1}` } : [];
      }),
  );
}

function load(program, lines) {
  const text = [`program "${program}"`, ...lines].join('\n');
  return loadFile(`${program}.sigstep`, memoryFiles({ [`${program}.sigstep`]: text }));
}

/** For each location, the state of the program at each visit to one of its copies. */
function visitsIn(scenario) {
  const run = new Run(load(scenario.code.image.path, []), memoryFiles());
  const { machine } = run;
  const modules = [{ image: scenario.code.image, bias: machine.current.process.modules[0].bias }];
  const addresses = scenario.events.map(({ location }) => addressesOf(modules, location));
  const stops = new Set(addresses.flat());
  const visits = addresses.map(() => []);
  while (run.advance(1e7, stops) !== 'ended') {
    const context = machine.contextOf(machine.current);
    const state = ['total', 'other'].map((name) => BigInt.asIntN(32, context.value(name))).join(' ');
    addresses.forEach((own, index) => own.includes(machine.current.registers.pc) && visits[index].push(state));
  }
  return visits;
}

const TOOLCHAINS = {
  gcc: { 'x86-64': 'gcc', arm64: 'aarch64-linux-gnu-gcc' },
  clang: { 'x86-64': 'clang -fuse-ld=lld', arm64: 'clang -fuse-ld=lld --target=aarch64-linux-gnu' },
};
const LEVELS = ['-O0', '-O1', '-O2', '-O3', '-Os', '-O2 -flto', '-O3 -flto -gdwarf-4', '-O2 -gdwarf-4'];
const C_BUILDS = Object.values(TOOLCHAINS).flatMap((compilers) =>
  Object.values(compilers).flatMap((compiler) => LEVELS.map((level) => `${compiler} -static ${level}`)),
);

const LANGUAGES = [
  { sources: 'shapes.c elsewhere.c state.c', marked: ['shapes.c', 'tally.h'], tally: 'gcc -DTALLY', builds: C_BUILDS },
  {
    sources: 'objects.cc -xc++ state.c',
    marked: ['objects.cc'],
    tally: 'g++ -DTALLY',
    builds: ['g++', 'clang++ -fuse-ld=lld'].flatMap((compiler) =>
      ['-O0', '-O2', '-Os -gdwarf-4', '-O2 -flto'].map((level) => `${compiler} -static ${level}`),
    ),
  },
  {
    sources: 'generic.rs',
    marked: ['generic.rs'],
    tally: 'rustc --cfg tally',
    builds: ['-Copt-level=0', '-Copt-level=3', '-Copt-level=s -Csymbol-mangling-version=v0', '-O -Clto'].map(
      (flags) => `rustc ${flags}`,
    ),
  },
];

/** The marks of which a build may say that it cannot find every copy. It must find all the others. */
function mayBeMissing(build) {
  if (/-O0|level=0/.test(build)) return ['starts_with_loop'];
  const folded = build.includes('gcc') && build.includes('-Os') ? ['same_a', 'same_b'] : [];
  const unmarked = build.includes('clang') ? ['cloned_line', 'lone_line', 'unswitched_line', 'macro'] : [];
  return ['starts_with_loop', ...folded, ...unmarked, ...(build.includes('-O3 -flto') ? ['cloned_line'] : [])];
}

/** Here Clang merges a copy of the line into the next line's code, and its debug information keeps no trace of that. */
const isUntraceable = (build, name) => build === 'clang -fuse-ld=lld -static -O2 -flto' && name === 'unswitched_line';

let built = 0;
function compile(command) {
  const program = path.join(folder, `program${built++}`);
  output(...command.split(' '), '-g', '-o', program);
  return program;
}

/** The addresses of the breakpoints that gdb sets for each name. */
function gdbLocations(program, names) {
  const script = names.flatMap((name) => [
    '-ex',
    `break ${name}`,
    '-ex',
    'info breakpoints',
    '-ex',
    'delete',
    '-ex',
    'echo ---',
  ]);
  const answers = output('gdb-multiarch', '-nx', '-batch', ...script, program).split('---');
  return names.map((_, index) => Array.from(answers[index].matchAll(/ y +(0x\w+)/g), ([, address]) => Number(address)));
}

describe.each(LANGUAGES)('$sources', ({ sources, marked, tally, builds }) => {
  const marks = marksIn(marked);
  let native;
  beforeAll(() => {
    native = output(compile(`${tally} ${sources}`)).split('\n');
  });

  describe.each(builds)('%s', (build) => {
    let scenario;
    beforeAll(() => {
      const lines = marks.map(({ location }) => `event e at ${location}`);
      scenario = load(compile(`${build} ${sources}`), lines);
    }, 120_000);

    test('each execution comes to one copy, in the state that it has natively', () => {
      const missing = missingCopies(scenario).map(({ span }) => marks[span.start.line - 2].name);
      expect.soft(missing.filter((name) => !mayBeMissing(build).includes(name))).toEqual([]);
      const visits = visitsIn(scenario);
      marks.forEach(({ name }, index) => {
        const states = native.filter((line) => line.startsWith(`${name} `)).map((line) => line.slice(name.length + 1));
        expect(states).not.toEqual([]);
        if (!missing.includes(name) && !isUntraceable(build, name)) expect.soft(visits[index], name).toEqual(states);
      });
    });

    // In the other languages, gdb reads a name by other rules.
    if (builds !== C_BUILDS) return;
    test('a function has copies in the bodies where gdb sets breakpoints, and no fewer', () => {
      const { image } = scenario.code;
      const functions = scenario.events.map(({ location }) => location).filter(({ kind }) => kind === 'symbol');
      const locations = gdbLocations(
        image.path,
        functions.map(({ symbol }) => symbol),
      );
      const bodyOf = (address) => image.symbols.nearest(address).name;
      functions.forEach((location, index) => {
        const { entries, inlined } = copiesOfRoutine([{ image, bias: 0 }], location);
        const ours = [...entries, ...inlined.map(({ entry }) => entry)].map(bodyOf);
        // gdb also stops in the second half of a split function, where no call starts.
        const theirs = locations[index].map(bodyOf).filter((body) => !body.startsWith(`${location.symbol}.part`));
        expect(theirs).not.toEqual([]);
        const inSameBody = (all, body) => all.filter((each) => each === body).length;
        expect(new Set(ours.map((body) => body.replace('.cold', ''))), location.text).toEqual(
          new Set(theirs.map((body) => body.replace('.cold', ''))),
        );
        // And in a second half that has been put back.
        if (location.symbol === 'split') return;
        for (const body of theirs) expect(inSameBody(ours, body)).toBeGreaterThanOrEqual(inSameBody(theirs, body));
      });
    });
  });
});
