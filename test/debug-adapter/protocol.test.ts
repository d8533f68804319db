import { once } from 'node:events';
import fs from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { URI } from 'vscode-uri';
import { SourcePaths } from '../../debug-adapter/client/source-paths';
import { normalizePath } from '../../host/paths';
import { lineOf } from '../support/debug-client';
import { temporaryFile, temporaryFolder, writeIn } from '../support/folders';
import { atEntry, connect, example, fixture } from './fixtures';

const scenario = fixture('calls-arm64');
const source = fs.readFileSync(scenario, 'utf8');

test('requests out of order are refused, and the session goes on', async () => {
  const editor = connect();
  await expect(editor.ask('launch', { scenario })).rejects.toThrow('initialize request must come first');
  await editor.ask('initialize');
  await expect(editor.ask('initialize')).rejects.toThrow('only once');
  for (const command of ['continue', 'pause', 'stackTrace', 'restart']) {
    await expect(editor.ask(command, { threadId: 1 })).rejects.toThrow('No scenario has been launched');
  }
  expect(await editor.ask('threads')).toEqual({ threads: [] });
  await expect(editor.ask('constructor')).rejects.toThrow('does not support');
  await expect(editor.ask('attach')).rejects.toThrow('nothing to attach to');

  await editor.ask('configurationDone');
  expect(await editor.move('launch', { scenario })).toMatchObject({ reason: 'exception' });
  await expect(editor.ask('launch', { scenario })).rejects.toThrow('already been launched');
  expect(await editor.move('continue')).toBeUndefined();
  await expect(editor.ask('next', { threadId: 1 })).rejects.toThrow('The run is over');
});

test('a client may set its breakpoints before it launches', async () => {
  const editor = connect();
  await Promise.all([once(editor, 'initialized'), editor.ask('initialize')]);
  const [{ id, verified }] = await editor.breakAt(scenario, { at: 'again:' });
  expect(verified).toBe(false);
  const [[changed]] = await Promise.all([once(editor, 'breakpoint'), editor.ask('launch', { scenario })]);
  expect(changed.body.breakpoint).toEqual({ id, verified: true, line: lineOf(scenario, 'again:') + 1 });
  expect(await editor.move('configurationDone')).toMatchObject({ hitBreakpointIds: [id] });
});

test('a launch that cannot work says why, with file and line', async () => {
  const broken = temporaryFile('broken.sigstep', source.replace('cmp x19, #3', 'cmp x19, x99'));
  const editor = connect();
  await editor.ask('initialize');
  await expect(editor.ask('launch')).rejects.toThrow('needs "scenario"');
  await expect(editor.ask('launch', { scenario: 7 })).rejects.toThrow('scenario must be a string');
  await expect(editor.ask('launch', { scenario: `${broken}.missing` })).rejects.toThrow('no such file');
  await expect(editor.ask('launch', { scenario: broken })).rejects.toThrow(
    `${normalizePath(broken)}:${lineOf(broken, 'x99')}:`,
  );
  await expect(editor.ask('launch', { scenario, schedule: 'nonsense' })).rejects.toThrow(/schedule/i);
});

test('a restart reads the file again and keeps the breakpoints; a broken file leaves the old run as it was', async () => {
  const folder = temporaryFolder();
  const file = writeIn(folder, 'edited.sigstep', source);
  const editor = connect();
  await editor.launch({ scenario: file }, () => editor.breakAt(file, { at: 'cmp' }));
  writeIn(folder, 'edited.sigstep', source.replace('mov x19, #0', 'mov x19, #40'));
  await editor.move('restart');
  expect(await editor.evaluate('count')).toBe('41');
  writeIn(folder, 'edited.sigstep', 'nonsense');
  await expect(editor.ask('restart')).rejects.toThrow('error');
  expect(await editor.evaluate('count')).toBe('41');
});

test('noDebug runs to the verdict without a stop', async () => {
  const editor = connect();
  expect(
    await editor.launch({ scenario, noDebug: true, stopOnEntry: true }, () => editor.breakAt(scenario, { at: 'cmp' })),
  ).toBeUndefined();
  expect(editor.output('stdout')).toBe('hello\n');
  expect(editor.output('console')).toMatch(/^pass after \d+ steps\. The process exited with status 0\n$/);
  expect(editor.events.slice(-2)).toMatchObject([{ event: 'exited', body: { exitCode: 0 } }, { event: 'terminated' }]);
});

test('references from an earlier stop are refused, and never reused', async () => {
  const editor = await atEntry(scenario);
  const [{ id: frameId }] = await editor.frames();
  const variablesReference = await editor.scopeReference('Registers');
  await editor.move('next');
  await editor.scope('Registers');
  await expect(editor.ask('scopes', { frameId })).rejects.toThrow('earlier stop');
  await expect(editor.variables(variablesReference)).rejects.toThrow('earlier stop');
  await expect(editor.ask('setVariable', { variablesReference, name: 'x0', value: '1' })).rejects.toThrow(
    'earlier stop',
  );
  await expect(editor.frames(9)).rejects.toThrow('no thread 9');
});

test('references from before a restart are refused', async () => {
  const editor = await atEntry(scenario);
  const [{ id: frameId }] = await editor.frames();
  const variablesReference = await editor.scopeReference('Registers');
  await editor.move('restart');
  await editor.scope('Registers');
  await expect(editor.ask('evaluate', { expression: 'x0', frameId })).rejects.toThrow('earlier stop');
  await expect(editor.variables(variablesReference)).rejects.toThrow('earlier stop');
});

test('frames and variables come in pages', async () => {
  const editor = await atEntry(scenario, 'delivered');
  await editor.move('continue');
  const page = (startFrame, levels) => editor.ask('stackTrace', { threadId: 1, startFrame, levels });
  expect(await page(1, 1)).toEqual({ stackFrames: [expect.objectContaining({ name: '<signal frame: SIGUSR1>' })] });
  expect(await page(2, 20)).toMatchObject({ stackFrames: [{ name: 'main (landing)' }], totalFrames: 3 });
  const registers = await editor.scopeReference('Registers');
  expect((await editor.variables(registers, { start: 2, count: 2 })).map(({ name }) => name)).toEqual(['x2', 'x3']);
  expect(await editor.variables(registers, { filter: 'indexed' })).toEqual([]);
});

test('a client may count from zero and speak in URIs, of a file with an odd name and encoding', async () => {
  const text = Buffer.from(`\ufeff${source.replaceAll('\n', '\r\n')}`, 'utf16le');
  const uri = URI.file(temporaryFile('a #1/сигнал 100%.sigstep', text)).toString();
  const line = lineOf(scenario, 'cmp') - 1;
  const editor = connect();
  const setBreakpoint = () => editor.ask('setBreakpoints', { source: { path: uri }, breakpoints: [{ line }] });
  await editor.launch({ scenario: uri }, setBreakpoint, {
    linesStartAt1: false,
    columnsStartAt1: false,
    pathFormat: 'uri',
  });
  expect((await editor.frames())[0]).toMatchObject({ line, column: 4, source: { path: uri } });
  expect((await editor.ask('completions', { text: '"😀" twi', column: 8 })).targets).toMatchObject([
    { label: 'twice', length: 3 },
  ]);
});

test.each([0, 1])('every line and column counts from %i if asked, in UTF-16 code units', async (first) => {
  const text = 'arch arm64\nasm {\n/*😀é*/ main: mov x1, #7\nret\n}\n';
  const file = temporaryFile('wide.sigstep', text);
  const editor = connect();
  const abilities = { linesStartAt1: first === 1, columnsStartAt1: first === 1 };
  await editor.launch({ scenario: file, stopOnEntry: true }, undefined, abilities);
  const [frame] = await editor.frames();
  const line = first + 2;
  expect(frame).toMatchObject({ line, column: first + '/*😀é*/ main: '.length });
  const set = await editor.ask('setBreakpoints', { source: { path: file }, breakpoints: [{ line: line + 1 }] });
  expect(set.breakpoints).toMatchObject([{ verified: true, line: line + 1 }]);
  const { values } = await editor.ask('sigstep/inlineValues', { frameId: frame.id, startLine: line, endLine: line });
  expect(values).toEqual([{ line, text: expect.stringMatching(/^x1 = /) }]);

  fs.writeFileSync(file, text.replace('mov', 'mvo'));
  await expect(editor.ask('restart')).rejects.toThrow('mvo');
  expect(editor.events.at(-1).body).toMatchObject({ category: 'stderr', line, column: frame.column });
});

test('a file is the same through a link', async () => {
  const link = `${temporaryFolder()}/link`;
  fs.symlinkSync(`${__dirname}/scenarios`, link, 'junction');
  const editor = await atEntry(`${link}/calls-arm64.sigstep`);
  expect(await editor.breakAt(scenario, { at: 'cmp' })).toMatchObject([{ verified: true }]);
});

test('Windows paths match in any case and with either slash', () => {
  const paths = new SourcePaths();
  const spellings = [
    'c:\\Work\\Race.sigstep',
    'C:/work/race.SIGSTEP',
    'file:///c%3A/Work/Race.sigstep',
    'c:\\Work\\sub\\..\\Race.sigstep',
  ];
  for (const spelling of spellings)
    expect(paths.isSameSource('C:/Work/Race.sigstep', paths.fromClient(spelling))).toBe(true);
  expect(paths.isSameSource('D:/Work/Race.sigstep', paths.fromClient(spellings[0]))).toBe(false);

  paths.setMappings(
    [
      ['d:\\build\\', 'src'],
      ['/build', 'e:\\here'],
      ['/build/deep', 'e:\\there'],
    ],
    'C:/Work',
  );
  expect(['D:\\Build\\a.c', '/build/a.c', '/build/deep/a.c', '/builder/a.c'].map((file) => paths.locate(file))).toEqual(
    ['C:/Work/src/a.c', 'E:/here/a.c', 'E:/there/a.c', '/builder/a.c'],
  );
});

test('a message that is not JSON is reported, and the next is served', async () => {
  const editor = await atEntry(scenario);
  editor.toAdapter.write('Content-Length: 5\r\n\r\n{oopsContent-Length: 4\r\n\r\nnull');
  expect((await editor.ask('threads')).threads).toEqual([{ id: 1, name: 'main' }]);
  expect(editor.output('important')).toMatch(/JSON/);
});

test('wild arguments get an answer or a refusal, never a fault of the adapter', async () => {
  const words = [
    'x0',
    '$pc',
    '%rax',
    'refcount',
    'queue',
    'SIGUSR1',
    'main',
    'dump',
    'set',
    'u64',
    '__proto__',
    'fs',
    'ptr',
    '0x400000',
  ];
  const text = fc
    .array(fc.constantFrom(...words, ...'[](),.&*#:=+-!{}1 \n', '->', 'lsl'), { maxLength: 7 })
    .map((parts) => parts.join(''));
  const number = fc.oneof(fc.integer({ min: -2, max: 40 }), fc.constantFrom(1.5, 2 ** 31, 2 ** 48, 2 ** 53 - 1));
  const fields = (names, value) =>
    Object.fromEntries(
      names.split(' ').map((name) => [name, fc.oneof({ arbitrary: value, weight: 30 }, fc.jsonValue({ maxDepth: 1 }))]),
    );
  const item = fc.record({
    ...fields('expression text name value condition hitCondition logMessage dataId filterId data', text),
    ...fields(
      'line column count offset instructionOffset instructionCount bytes startLine endLine variablesReference',
      number,
    ),
    ...fields('memoryReference instructionReference', fc.constantFrom('0x0', '0x400000', '0xffffffffffffffff', '1@7')),
    context: fc.constantFrom('hover', 'repl'),
  });
  const command = fc.constantFrom(
    ...[
      'evaluate',
      'evaluate',
      'completions',
      'setExpression',
      'setVariable',
      'variables',
      'readMemory',
      'writeMemory',
    ],
    ...['disassemble', 'dataBreakpointInfo', 'setBreakpoints', 'setFunctionBreakpoints', 'setInstructionBreakpoints'],
    ...['setDataBreakpoints', 'setExceptionBreakpoints', 'sigstep/inlineValues'],
  );
  for (const architecture of ['arm64', 'x86-64']) {
    const file = example(`fex/${architecture}/deferred`);
    const editor = await atEntry(file, 'deferred_fault');
    await editor.move('continue');
    const answers = fc.asyncProperty(command, item, async (name, args) => {
      const lists = { source: { path: file }, breakpoints: [args], filterOptions: [args] };
      await editor
        .ask(name, { ...args, ...lists })
        .catch(({ message }) => expect(message).not.toMatch(/fault of its own/));
    });
    await fc.assert(answers, { seed: 2, numRuns: 600 });
  }
});
