import { describe, expect, test } from 'vitest';
import { loadScenario } from '../../../core/scenario/load';
import { filesWith, loadFile, loadText, memoryFiles, SCENARIO_PATH } from '../../support/scenario';
import { BASE, EVERYTHING, marked } from './support';

function errorsOf(text: string, others: Record<string, string> = {}): string[] {
  const files = filesWith(text, others);
  const { scenario, diagnostics } = loadScenario(SCENARIO_PATH, files);
  expect(scenario === undefined).toBe(diagnostics.some(({ severity }) => severity === 'error'));
  return marked(diagnostics, files);
}

const onlyError = (text: string) => [expect.stringContaining(text)];

test('loads every statement', () => {
  expect(loadText(EVERYTHING)).toMatchObject({
    title: 'Café "#1"',
    architecture: 'arm64',
    kernel: { name: 'linux' },
    code: { threads: [{ name: 'first' }, { name: 'second', entry: { symbol: 'work' } }] },
    signals: [
      {
        signal: 10,
        thread: 'second',
        value: -5n,
        when: { kind: 'at', hit: 2, location: { symbol: 'work', offset: 4 } },
      },
      { signal: 36, toProcess: true, when: { kind: 'after', steps: 10 } },
      { signal: 12, toProcess: false, when: { kind: 'blocked' } },
      { signal: 2, when: { kind: 'condition', condition: { text: 'blocked(SIGINT) && $x0 > LIMIT' } } },
      { signal: 1, thread: 'thread3', when: { kind: 'anywhere' } },
      { signal: 14, when: { kind: 'during', routine: { symbol: 'work' } } },
      { signal: 15, when: { kind: 'between', from: { symbol: 'main' }, to: { symbol: 'work' } } },
    ],
    watches: [
      { name: 'flag', format: { kind: 'hex' } },
      { name: 'queue', format: { kind: 'siginfo', count: { name: 'flag' } } },
    ],
    events: [{ name: 'handled', signal: { name: 'x0' } }, { name: 'handled' }],
    regions: [{ enter: 'bump', exit: 'work' }],
    assertions: [{ location: { symbol: 'work' } }],
    invariants: [{ condition: { operator: '||' } }],
    expectations: [
      { kind: 'condition' },
      { kind: 'exit', status: 3 },
      { kind: 'order', events: [{ name: 'arrived', signal: 10 }, { name: 'handled' }] },
      { kind: 'failure', failure: 'deadlock' },
    ],
    allowances: ['exit', 'killed', 'idle', 'failure', 'missing-call', 'missing-file'].map((kind) => ({ kind })),
    limits: { steps: 1e6, preemptions: 0, stall: 20e6, laps: 3 },
  });
});

test('takes keywords and signals in any case, and spaces pasted from a web page', () => {
  const scenario = loadText(
    `${BASE.replace('arch arm64', 'ARCH\u00a0AArch64').replace('asm', 'Asm')}\tSIGNAL SigUsr1 AT work\nExpect Count(arrived, sigusr1)`,
  );
  expect(scenario.signals).toMatchObject([{ signal: 10, when: { kind: 'at' } }]);
});

test('a variable may have the name of a keyword', () => {
  const { expectations } = loadText(`${BASE}watch killed = 1\nwatch count = 2\nexpect killed == count`);
  expect(expectations).toMatchObject([{ kind: 'condition' }]);
});

test('a label hides the predefined constant of its name', () => {
  const { constants } = loadText('arch arm64\nasm {\nmain:\nEINTR: ret\n}');
  expect([constants.has('EINTR'), constants.get('EAGAIN')]).toEqual([false, 11n]);
});

test.each([
  ['singal SIGUSR1 at work', '«singal» Expected a statement, but found `singal`. Did you mean `signal`?'],
  ['signal SIGUSR1', '«SIGUSR1» Expected `at`, `after`, `when` or `anywhere`'],
  ['signal SIGUSR1 at work hit 0', '«0» Expected a hit count of at least 1'],
  ['signal SIGUSR1 at work ; why', '«;» A statement ends with its line'],
  ['signal SIGUSR1 at a.c:3', '«a.c» The file of a location goes in double quotes'],
  [
    'signal SIGUSR3 at work',
    '«SIGUSR3» The linux kernel has no signal `SIGUSR3`. Its signals, numbered 1 to 64, are SIGHUP',
  ],
  ['signal 0 at work', '«0» The linux kernel has no signal'],
  ['signal SIGRTMIN+31 at work', '«SIGRTMIN+31» The linux kernel has no signal'],
  ['signal SIGUSR1 to mian at work', '«mian» There is no thread `mian`'],
  ['signal SIGUSR1 to thread1 at work', '«thread1» There is no thread'],
  ['signal SIGUSR1 at wrk+4', '«wrk» `wrk` is not defined. Did you mean `work`?'],
  ['signal SIGUSR1 at flag', '«flag» `flag` is data'],
  ['signal SIGUSR1 at bump', '«bump» `bump` is a macro'],
  ['signal SIGUSR1 at work+2', '«work+2» `work+2` falls inside the instruction at `work+0`'],
  ['signal SIGUSR1 at work+8', '«work+8» There is no instruction'],
  ['signal SIGUSR1 at "tset.sigstep":8', '«tset.sigstep» No code comes from'],
  ['signal SIGUSR1 at "test.sigstep":80', 'has no code at or after line 80'],
  [
    'title \u201cpasted\u201d',
    '«\u201c» Expected a straight double quote ("), but found a curly double quote (U+201C)',
  ],
  ['title "open', '«"open» The string has no closing quote'],
  ['title "a"\ntitle "b"', '«title "b"» This file already has a `title` line'],
  ['expect\u200b exit 0', 'a zero-width space (U+200B)'],
  ['again: nop', '«again: nop» Assembly belongs between'],
  ['asm { nop }', '«nop }» The assembly starts on the line after'],
  ['arch x86-64\nasm {\n}', '«arch x86-64» This says x86-64, but'],
  ['kernel linus', '«linus» There is no kernel `linus`'],
  ['kernel linux constructor', '«constructor» The linux kernel has no option'],
  ['use fx', '«fx» There is no library `fx` for arm64. There are fex'],
  ['sysroot "/"', '`sysroot` only goes with `program`'],
  ['thread a at main\nthread a at work', '«a» There is already a thread'],
  ['always buffer == 0', '«buffer» The size of `buffer` is not known. Write `u64[&buffer]`'],
  ['always $rax == 0', '«$rax» arm64 has no register'],
  ['always x0 == 0', '«x0» A register takes a dollar sign'],
  ['asm {\nsigint: ret\n}\nalways pending(sigint)', '«sigint» Here `sigint` is the symbol'],
  ['always &LIMIT', '«LIMIT» `LIMIT` is a constant'],
  ['always __proto__', '«__proto__» `__proto__` is not defined'],
  ['always pending(SIGRTMAX + 1)', '«SIGRTMAX + 1» The linux kernel has no signal `65`'],
  ['expect count( handled) == 0', '«handled» There is no event `handled`'],
  ['expect count(deferred_fault) == 0', 'there is no `fault_page` watch'],
  ['expect order arrived, deliverd', 'Did you mean `delivered`?'],
  ['expect exit == 0', '«=» Expected an exit status'],
  ['expect exit 256', 'at most 255'],
  ['expect exit 0\nexpect killed SIGINT', '«expect killed SIGINT» A process ends in one way'],
  ['expect failure crash\nexpect failure exit', 'contradicts `expect failure crash`'],
  ['watch a = b\nwatch b = 1 as siginfo[a]', 'circle: a → b → a'],
  ['watch a = a', '«a» Inside its own watch'],
  ['watch a = 1\nwatch a = 2', '«a» There is already a watch'],
  ['watch a = \nalways a', '«=» Expected a value'],
  ['region bump drop', '«drop» There is no macro or routine'],
  ['limit steps 0', 'at least 1'],
])('refuses %j', (lines, message) => {
  expect(errorsOf(BASE + lines)).toContainEqual(expect.stringContaining(message));
  if (!lines.startsWith('arch')) expect(errorsOf(BASE + lines)).toHaveLength(1);
});

test.each([
  ['', 'The scenario has no code'],
  ['asm {\nmain: ret\n}', '«asm» The scenario must name its architecture'],
  ['arch mips\nasm {\nmain: ret\n}', '«mips» Expected `arm64` or `x86-64`'],
  ['arch arm64\nasm {\nstart: ret\n}', 'There is no `main` label'],
  ['arch arm64\nasm {\nmain: ret\nexpect exit 0', '«asm {» This block is never closed'],
  ['arch arm64\nasm {\nmain: rett\n}\nsignal 1 at main', '«rett»'],
  ['arch arm64\nasm "absent.s"\nsignal 1 at main', '«"absent.s"» Cannot read /memory/absent.s'],
  ['arch x86-64\nasm {\nmain: mov $1, %eax\nret\n}\nsignal 1 at main+3', 'falls inside the instruction at `main+0`'],
  ['program "absent"\nsignal 1 at main', '«"absent"» '],
])('%j has one error', (text, message) => {
  expect(errorsOf(text)).toEqual(onlyError(message));
});

test('reports every error, in order', () => {
  const errors = errorsOf(`expect nothing\n${BASE.replace('nop', 'nope')}limit\nsignal SIGX at work`);
  expect(errors.map((error) => error.split(' ')[0])).toEqual(['«nothing»', '«nope»', '«limit»', '«SIGX»']);
});

describe('use', () => {
  test('assembles used files first and once each, with paths relative to each file', () => {
    const { code, limits, title } = loadText(
      'arch arm64\nlimit steps 5\nasm {\nmain: twice\n}\nuse "sub #1/a.sigstep"\nuse "sub #1\\b.sigstep"',
      {
        'sub #1/a.sigstep': 'title "Not this"\nuse "b.sigstep"\nlimit steps 9\nlimit timers 4',
        'sub #1/b.sigstep': 'asm "../код.s"',
        'код.s': '.macro twice\nnop\nnop\n.endm\nonce: ret',
      },
    );
    expect(code.image.symbols.find('main')!.address).toBe(code.image.symbols.find('once')!.address + 4);
    expect([limits, title]).toEqual([{ steps: 5, timers: 4 }, undefined]);
  });

  test('takes in a shipped library for the architecture', () => {
    expect(loadText('use FEX\narch amd64\nasm {\nmain: ret\n}').watches.map(({ name }) => name)).toContain('refcount');
  });

  test('refuses a circle', () => {
    expect(errorsOf(`${BASE}use "a"`, { a: 'use "test.sigstep"' })).toEqual(
      onlyError('«"test.sigstep"» These files use each other in a circle'),
    );
  });

  test('a missing file does not bring on errors for all its names', () => {
    expect(errorsOf('arch arm64\nuse "a"\nasm {\nmain: its_macro\n}\nalways its_watch')).toEqual(
      onlyError('Cannot read'),
    );
  });

  test('a missing scenario is a diagnostic', () => {
    expect(() => loadFile('/memory/absent', memoryFiles())).toThrow('/memory/absent:1:1: error: Cannot read');
  });
});

describe('limits', () => {
  const lines = (count: number, make: (index: number) => string) =>
    Array.from({ length: count }, (_, index) => make(index)).join('\n');
  const usedFiles = (count: number, make: (index: number) => string) =>
    Object.fromEntries(Array.from({ length: count }, (_, index) => [`f${index}`, make(index)]));

  test.each([
    ['a long line', `title "${'a'.repeat(200_000)}"`, {}, 'longer than the limit'],
    ['many words', '#\n'.repeat(600_000), {}, 'limit of 500000 words'],
    ['a chain of watches', `${lines(5000, (n) => `watch w${n} = w${n + 1}`)}\nwatch w5000 = 1`, {}, 'nests deeper'],
    [
      'a chain of watches, last first',
      `watch w0 = 1\n${lines(5000, (n) => `watch w${n + 1} = w${n}`)}`,
      {},
      'nests deeper',
    ],
    [
      'doubling watches',
      `watch w0 = 1\n${lines(60, (n) => `watch w${n + 1} = w${n} + w${n}`)}`,
      {},
      'limit of 100000 terms',
    ],
    ['deep use', 'use "f0"', usedFiles(100, (n) => `use "f${n + 1}"`), 'nests deeper than the limit of 64'],
    ['wide use', lines(1100, (n) => `use "f${n}"`), usedFiles(1100, () => ''), 'limit of 1000 files'],
  ])('%s', (_, text, others, message) => {
    expect(loadScenario(SCENARIO_PATH, filesWith(BASE + text, others)).diagnostics[0].message).toContain(message);
  });

  test('a flood of errors is cut short, and says so', () => {
    const { diagnostics } = loadScenario(SCENARIO_PATH, filesWith('?\n'.repeat(100_000)));
    expect(diagnostics.length).toBeLessThan(1010);
    expect(diagnostics.at(-1)!.message).toMatch(/1000/);
  });
});
