import { readFileSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { describe, expect, test } from 'vitest';
import { readElf } from '../../../core/architectures/parts';
import type { RegisterRule } from '../../../core/image/image';
import { binutil, type Build, compile, compileValues, MATRIX, tool } from '../inspect/builds';
import { temporaryFile } from '../../support/folders';

const open = (path: string) => readElf(path, readFileSync(path));
const matches = (text: string, pattern: RegExp) => [...text.matchAll(pattern)].map((match) => match.slice(1));
const LIBRARIES = ['/lib/x86_64-linux-gnu/libc.so.6', '/usr/aarch64-linux-gnu/lib/libc.so.6'];

describe.each(LIBRARIES)('%s', (path) => {
  const image = open(path);

  test('has the segments and dynamic entries that readelf lists', () => {
    const listing = tool('readelf', '-Wld', path);
    expect(image.segments.map(({ offset, address, bytes, size }) => [offset, address, bytes.length, size])).toEqual(
      matches(listing, /LOAD +(\w+) (\w+) \w+ (\w+) (\w+)/g).map((fields) => fields.map(Number)),
    );
    expect([image.interpreter, image.soname, ...image.needed]).toEqual(
      [/interpreter: (.*)]/g, /soname: \[(.*)]/g, /Shared library: \[(.*)]/g].flatMap((one) =>
        matches(listing, one).flat(),
      ),
    );
    expect(image.programHeaderAddress).toBe(Number(matches(listing, /PHDR +\w+ (\w+)/g)[0]));
  });

  test('has the symbols that readelf lists, by version', () => {
    const pattern = /: (\w+) +(\w+) (FUNC|IFUNC|OBJECT|TLS) +\w+ +\w+ +\d+ ([^@\s]+)(@@?\S+)/g;
    const listed = matches(tool('readelf', '-W', '--dyn-syms', path), pattern);
    expect(listed.length).toBeGreaterThan(2000);
    for (const [address, size, type, plain, version] of listed) {
      const name = plain + (type === 'IFUNC' ? '.resolver' : '') + (version.startsWith('@@') ? '' : version);
      const kind = type === 'TLS' ? 'thread-local' : type === 'OBJECT' ? 'data' : 'code';
      expect(image.symbols.find(name)).toEqual({
        name,
        kind,
        address: parseInt(address, 16),
        size: Number(size) || undefined,
      });
    }
    expect(image.symbols.nearest(image.symbols.find('__read')!.address + 4)?.name).toBe('read');
  });

  test('names the stubs as objdump does', () => {
    const listing = tool(binutil(image.architecture, 'objdump'), '-d', '-j', '.plt', path);
    const stubs = matches(listing, /^(\w+) <(\w+@plt)>:/gm).map(([address, name]) => [parseInt(address, 16), name]);
    expect(stubs.length).toBeGreaterThan(5);
    expect(
      image.symbols.all.filter(({ name }) => name.endsWith('@plt')).map(({ address, name }) => [address, name]),
    ).toEqual(stubs);
  });

  test('has the unwind rules that readelf works out', () => expect(compareRules(path)).toBeGreaterThan(10_000));
});

const X86_COLUMNS = 'rax rdx rcx rbx rsi rdi rbp rsp r8 r9 r10 r11 r12 r13 r14 r15'.split(' ');

/** Gives the number of rows compared. */
function compareRules(path: string): number {
  const image = open(path);
  const nameOf = (number: number) =>
    image.architecture === 'x86-64'
      ? X86_COLUMNS[number]
      : number === 31
        ? 'sp'
        : number < 64
          ? `x${number}`
          : `v${number - 64}`;
  const signed = (value: number) => (value < 0 ? `${value}` : `+${value}`);
  const ruleText = (rule: RegisterRule) => {
    if ('offset' in rule) return (rule.kind === 'offset' ? 'c' : 'v') + signed(rule.offset);
    if ('register' in rule) return `r${rule.register}`;
    return { undefined: 'u', same: 's', expression: 'exp', 'value-expression': 'vexp' }[rule.kind];
  };
  const [theirs, ours] = [new Map<number, string>(), new Map<number, string>()];
  for (const block of tool('readelf', '-W', '--debug-dump=no-follow-links,frames-interp', path).split('\n\n')) {
    const [title, heading, ...rows] = block.trim().split('\n');
    const end = /FDE.*\.\.(\w+)/.exec(title)?.[1];
    for (const row of end ? rows : []) {
      const [location, cfa, ...rules] = row
        .replace(/ \(\w+\)/g, '')
        .trim()
        .split(/ +/);
      const address = parseInt(location, 16);
      if (address >= parseInt(end!, 16)) continue;
      const columns = heading.trim().split(/ +/).slice(2);
      const text = (rule: string[]) =>
        rule
          .filter((one) => !one.endsWith('=u'))
          .sort()
          .join(' ');
      theirs.set(address, `${cfa} ${text(rules.map((rule, index) => `${columns[index]}=${rule}`))}`);
      const found = image.unwind.at(address)!;
      const own = [...found.registers].map(
        ([n, rule]) => `${n === found.returnColumn ? 'ra' : nameOf(n)}=${ruleText(rule)}`,
      );
      ours.set(
        address,
        `${'register' in found.cfa ? nameOf(found.cfa.register) + signed(found.cfa.offset) : 'exp'} ${text(own)}`,
      );
    }
  }
  expect([...theirs].filter(([address, text]) => ours.get(address) !== text)).toEqual([]);
  return theirs.size;
}

const VARIANTS: Build[] = [
  { architecture: 'x86-64', compiler: 'gcc', flags: '-O2 -g -gz=zlib' },
  { architecture: 'x86-64', compiler: 'gcc', flags: '-O2 -gdwarf-4 -gz=zlib-gnu' },
  { architecture: 'x86-64', compiler: 'gcc', flags: '-O2 -g -Wl,--compress-debug-sections=zstd' },
  { architecture: 'x86-64', compiler: 'gcc', flags: '-O2 -g -fno-asynchronous-unwind-tables' },
  { architecture: 'x86-64', compiler: 'clang', flags: '-O2 -g -gdwarf64' },
  { architecture: 'arm64', compiler: 'clang', flags: '-O2 -g -ffunction-sections' },
];

test.each([...MATRIX, ...VARIANTS])(
  'lines, inlined calls and unwind rules of $architecture $compiler $flags',
  (build) => {
    const path = compileValues(build, temporaryFile());
    const { lines } = open(path);
    expect(compareRules(path)).toBeGreaterThan(5);

    const rows = matches(tool('readelf', '-W', '--debug-dump=decodedline', path), /^values\.c +(\d+) +(0x\w+)(.*)$/gm)
      .map(([line, address, rest]) => ({
        line: Number(line),
        address: Number(address),
        isStatement: rest.includes('x'),
      }))
      .filter(({ line }) => line > 0);
    const addresses = [...new Set(rows.map(({ address }) => address))];
    expect(addresses.length).toBeGreaterThan(40);
    const chains = tool(
      binutil(build.architecture, 'addr2line'),
      '-aifs',
      '-e',
      path,
      ...addresses.map((one) => one.toString(16)),
    )
      .split(/^0x\w+\n/m)
      .slice(1)
      .map((text) => matches(text, /(\S+)\n\S+:(\d+|\?)/g));

    addresses.forEach((address, index) => {
      const here = rows.filter((row) => row.address === address);
      const chain = lines.at(address);
      expect(lines.startsStatement(address)).toBe(here.some((row) => row.isStatement));
      expect([here.at(-1)!.line, here.findLast((row) => row.isStatement)?.line]).toContain(chain[0].line);
      const statement = here.findLast((row) => row.isStatement);
      if (statement && chain.length === 1 && lines.at(address - 1).length <= 1)
        expect(chain[0].line).toBe(statement.line);
      expect(basename(chain[0].file)).toBe('values.c');
      // The binutils do not follow clang's indexed range lists, so gdb is the judge of those.
      if (build.compiler === 'clang' && !build.flags.includes('dwarf-4')) return;
      expect(chain.slice(1).map(({ line }, depth) => [chain[depth].inlined, line])).toEqual(
        chains[index].slice(1).map(([, line], depth) => [chains[index][depth][0], Number(line)]),
      );
    });
  },
);

test('a function that the linker discards leaves no lines behind', () => {
  const flags =
    '-g -ffunction-sections -Wl,--gc-sections -static-pie -nostdlib -Wl,-z,noseparate-code -Wl,-e,checkpoint';
  const { lines, symbols } = open(
    compile(
      { architecture: 'x86-64', compiler: 'gcc', flags },
      temporaryFile(),
      '-Dmain=unused',
      '-D__asm__(text)=',
      'values.c',
    ),
  );
  expect(lines.at(symbols.find('checkpoint')!.address)).toHaveLength(1);
  expect(lines.at(8)).toEqual([]);
  expect(lines.find('values.c', 70)).toBeUndefined();
});

test('ARM64 mapping symbols are dropped, and run paths are read', () => {
  const build: Build = { architecture: 'arm64', compiler: 'gcc', flags: '-shared -fPIC -Wl,-rpath,$ORIGIN/a:/b' };
  const path = compile(build, temporaryFile(), 'library.c');
  expect(tool('readelf', '-s', path)).toContain('$x');
  expect(open(path).symbols.all.filter(({ name }) => name.startsWith('$'))).toEqual([]);
  expect(open(path).runPaths).toEqual(['$ORIGIN/a', '/b']);
});

test.each(['-g', '-g -O2 -O0', '-g -gno-record-gcc-switches'])(
  'gcc %s has prologues, and one place a line',
  (flags) => {
    // A conditional expression gives even unoptimised code some rows that are not statements.
    const source = temporaryFile('loop.c');
    writeFileSync(
      source,
      `int f(int a) {
      for (int i = 0; i < a; i++) if (i) a--;
      return a;
    }
    static volatile int flag;
    void g(int a, long b) {
      flag = b != 0 ? a : 0;
    }`,
    );
    const path = compile({ architecture: 'x86-64', compiler: 'gcc', flags }, temporaryFile(), '-shared', source);
    expect(tool('readelf', '-W', '--debug-dump=decodedline', path)).toMatch(/^loop\.c +\d+ +0x\w+ *$/m);
    const { lines, symbols } = open(path);
    const [[breakpoint]] = matches(tool('gdb-multiarch', '-nx', '-batch', '-ex', 'break f', path), /at (0x\w+)/g);
    expect(lines.afterPrologue(symbols.find('f')!.address)).toBe(Number(breakpoint));
    expect(lines.find('loop.c', 2)?.addresses).toEqual([Number(breakpoint)]);
  },
);
