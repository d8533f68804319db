import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { checkFile, runFile } from '../../core/check';
import { loadScenario } from '../../core/scenario/load';
import { nodeFiles } from '../../host/node-files';
import { connect } from '../debug-adapter/fixtures';
import { temporaryFolder } from '../support/folders';

const folder = temporaryFolder();
const files = nodeFiles();

/** Gives a function that writes a scenario for the program. */
function built(name, compiler, source, ...flags) {
  const program = path.join(folder, name);
  beforeAll(() => void execFileSync(compiler, [...flags, path.join(__dirname, source), '-o', program]), 120_000);
  return (...lines) => {
    fs.writeFileSync(`${program}.sigstep`, [`program "./${name}"`, 'limit preemptions 0', ...lines, ''].join('\n'));
    return `${program}.sigstep`;
  };
}

const problemsOf = (file) => loadScenario(file, files).diagnostics.map(({ message }) => message);

async function expectRaceIn(place, file) {
  const { verdict, failure, events, diagnostics } = (await checkFile(file, files, {})).report;
  expect({ verdict, diagnostics }).toEqual({ verdict: 'fail', diagnostics: [] });
  expect(events.findLast(({ name }) => name === 'arrived').location).toMatch(place);
  expect((await runFile(file, files, { schedule: failure.schedule })).failure).toEqual(failure);
  return failure;
}

async function stoppedIn(name, scenario) {
  const editor = connect();
  await editor.launch({ scenario }, async () => {
    await editor.filters();
    await editor.ask('setFunctionBreakpoints', { breakpoints: [{ name }] });
  });
  return editor;
}

describe.each([
  ['g++', '-O2', '-g'],
  ['clang++', '-O0'],
])('C++ from %s %s', (compiler, ...flags) => {
  const scenario = built(compiler, compiler, 'queue.cc', '-pthread', ...flags);

  test('a race is found and reported by source names, and its schedule keeps the exact one', async () => {
    const file = scenario('signal SIGUSR1 anywhere during work', 'expect seen == 0 && ns::depth == 0');
    const { schedule } = await expectRaceIn(/^ns::Ring::turn\+\d+$/, file);
    expect(schedule).toMatch(/\/_ZN2ns4RingIPNS_5QueueELi4EE4turnEv\+/);
  });

  test('a safe window holds, so the runtime asks for nothing that is not modelled', async () => {
    const file = scenario('signal SIGUSR1 anywhere during Queue::read', 'expect seen == 0');
    expect((await checkFile(file, files, {})).report.verdict).toBe('pass');
  });

  test('an ambiguous name is refused, with spellings that are not', () => {
    const [overloads] = problemsOf(scenario('signal SIGUSR1 at push'));
    expect(overloads).toMatch(/^`push` is ambiguous/);
    expect(overloads).toContain('`_ZN2ns5Queue4pushEi');
    expect(overloads).toContain('`_ZN2ns5Queue4pushEd');
    expect(problemsOf(scenario('expect &read != 0'))).toEqual([
      expect.stringMatching(/^`read` is ambiguous. Write `ns::Queue::read`.* or `::read`/),
    ]);
    const [exact] = /_ZN[\w.]+/.exec(overloads);
    expect(problemsOf(scenario(`signal SIGUSR1 at ${exact}`, 'expect &::read != depth'))).toEqual([]);
  });

  test('a function breakpoint stops in each overload', async () => {
    const editor = await stoppedIn('Queue::push', scenario());
    const places = new Set();
    for (let overload = 0; overload < 2; overload++) {
      const [callee, caller] = await editor.frames();
      expect([callee.name, caller.name]).toEqual(['ns::Queue::push', 'work']);
      expect(await editor.evaluate('ns::depth + 7')).toMatch(/^7\b/);
      places.add(callee.instructionPointerReference);
      await editor.move('continue');
    }
    expect(places.size).toBe(2);
  });
});

describe.each(['legacy', 'v0'])('Rust with %s mangling', (mangling) => {
  const scenario = built(mangling, 'rustc', 'queue.rs', ...(mangling === 'v0' ? ['-Csymbol-mangling-version=v0'] : []));

  test('a race is found by source names', async () => {
    await expectRaceIn(/^(queue|core)::/, scenario('signal SIGUSR1 anywhere during crate::work', 'expect SEEN == 0'));
  });

  test("a trait's method goes under its type, and the runtime asks for nothing that is not modelled", async () => {
    const file = scenario('signal SIGUSR1 at Guard::drop', 'expect queue::SEEN == 1');
    expect((await checkFile(file, files, {})).report.verdict).toBe('pass');
  });

  test('a function breakpoint and the call stack go by source names', async () => {
    const editor = await stoppedIn('Guard::drop', scenario());
    const names = (await editor.frames()).map(({ name }) => name);
    expect(names.filter((name) => name.startsWith('queue::'))).toEqual([
      'queue::Guard::drop',
      'queue::work',
      'queue::main',
    ]);
    expect(await editor.evaluate('DEPTH + 7')).toMatch(/^8\b/);
  });

  test("a bare name does not reach into the standard library's", () => {
    expect(problemsOf(scenario('signal SIGUSR1 at resume_unwind'))).toEqual([expect.stringMatching(/is not defined/)]);
  });
});

describe("GCC's copies of a function", () => {
  const scenario = built('copies', 'gcc', 'copies.c', '-O3');

  test('a name means the copy that is all there is', async () => {
    const { report } = await checkFile(scenario('signal SIGURG anywhere during hidden'), files, { all: true });
    expect(report).toMatchObject({ verdict: 'pass', diagnostics: [] });
    expect(report.arrivals[0].location).toMatch(/^hidden\.constprop/);
  });

  test('a name means the clone too, with no debug information', async () => {
    const file = scenario('event call at exported', 'expect count(call) == 100');
    expect((await checkFile(file, files, {})).report).toMatchObject({ verdict: 'pass', diagnostics: [] });
  });
});

describe.each([
  ['gcc', 34],
  ['musl-gcc', 35],
])('a stripped static program from %s', (compiler, firstRealTime) => {
  const scenario = built(`stripped-${compiler}`, compiler, 'copies.c', '-static', '-s');

  test("has its C library's SIGRTMIN", () => {
    expect(loadScenario(scenario(), files).scenario.signalNames.parse('SIGRTMIN')).toBe(firstRealTime);
  });
});
