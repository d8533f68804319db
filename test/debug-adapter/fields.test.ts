import { once } from 'node:events';
import fs from 'node:fs';
import { pathToFileURL } from 'node:url';
import { describe, expect, test } from 'vitest';
import { ARCHITECTURES } from '../../core/architectures';
import { lineOf } from '../support/debug-client';
import { temporaryFile } from '../support/folders';
import { atEntry, connect, example, fixture } from './fixtures';

/* What the Debug Adapter Protocol says of single fields. */

const scenario = fixture('calls-arm64');

async function clientWith(abilities, file = scenario) {
  const editor = connect();
  await editor.launch({ scenario: file, stopOnEntry: true }, undefined, abilities);
  return editor;
}

test('a client gets no field or event that it has not claimed', async () => {
  const editor = await clientWith({ supportsVariableType: false, supportsMemoryReferences: false });
  expect(await editor.ask('evaluate', { expression: 'count' })).toEqual({ result: '0', variablesReference: 0 });
  await editor.ask('readMemory', { memoryReference: await editor.evaluate('&total'), count: 8 });
  editor.events.length = 0;
  await editor.ask('setExpression', { expression: 'count', value: '1' });
  await editor.move('next');
  expect(editor.events.map(({ event }) => event)).not.toEqual(
    expect.arrayContaining([expect.stringMatching(/^(memory|invalidated)$/)]),
  );
});

describe('memory', () => {
  test('a value that is set makes the client read again what it shows', async () => {
    const editor = await clientWith({ supportsMemoryEvent: true });
    const { memoryReference } = await editor.ask('evaluate', { expression: 'count' });
    await editor.ask('readMemory', { memoryReference, offset: -8, count: 8 });
    await editor.ask('readMemory', { memoryReference, count: 4 });
    const [[{ body }]] = await Promise.all([once(editor, 'memory'), editor.evaluate('set count = 1')]);
    expect(body).toEqual({ memoryReference, offset: -8, count: 12 });
  });

  test('a read is short only where memory ends', async () => {
    const large = temporaryFile('large.sigstep', 'arch arm64\nasm {\nmain: ret\n.bss\nlarge: .zero 5 << 20\n}');
    const editor = await atEntry(large);
    const memoryReference = await editor.evaluate('&large');
    await expect(editor.ask('readMemory', { memoryReference, count: 5 << 20 })).rejects.toThrow('at most 4 MiB');
    const end = await editor.ask('readMemory', { memoryReference, offset: (5 << 20) - 3, count: 2 ** 53 - 1 });
    expect(atob(end.data)).toHaveLength(3);
    expect(end.unreadableBytes).toBeGreaterThan(0);
  });

  test('addresses and offsets are exact over their whole range', async () => {
    const editor = await atEntry(scenario);
    const memoryReference = '0xffffffffffffff00';
    expect(await editor.ask('readMemory', { memoryReference, offset: 1, count: 16 })).toEqual({
      address: '0xffffffffffffff01',
      data: '',
      unreadableBytes: 16,
    });
    const { instructions } = await editor.ask('disassemble', { memoryReference, instructionCount: 2 });
    expect(instructions.map(({ address }) => address)).toEqual([memoryReference, '0xffffffffffffff04']);
    const far = String(BigInt(await editor.evaluate('&greeting')) + 2n ** 53n - 1n);
    const { data } = await editor.ask('readMemory', { memoryReference: far, offset: 1 - 2 ** 53, count: 5 });
    expect(atob(data)).toBe('hello');
  });

  test('a partial write says where it began and how far it came', async () => {
    const editor = await atEntry(scenario);
    const address = Number(await editor.evaluate('&total'));
    const offset = 4096 - (address % 4096) - 2;
    const write = { memoryReference: String(address), offset, data: btoa('abcd') };
    await expect(editor.ask('writeMemory', write)).rejects.toThrow('nothing was written');
    expect(await editor.ask('writeMemory', { ...write, allowPartial: true })).toEqual({ offset, bytesWritten: 2 });
  });
});

describe.each(ARCHITECTURES)('on %s', (architecture) => {
  test('a listing names addresses if asked, and is served though a move is asked for straight after', async () => {
    const editor = await atEntry(fixture(`calls-${architecture}`));
    const memoryReference = await editor.evaluate('&landing');
    const call = async (resolveSymbols) => {
      const args = { memoryReference, instructionOffset: -1, instructionCount: 1, resolveSymbols };
      return (await editor.ask('disassemble', args)).instructions[0].instruction;
    };
    const [plain, named] = await Promise.all([call(false), call(true), editor.move('continue')]);
    expect(named).toBe(`${plain} <twice>`);
  });

  test('at a handled stop, the frame that an editor shows is the call of the handler', async () => {
    const editor = await atEntry(example(`fex/${architecture}/deferred`), 'handled');
    const hints = async () => (await editor.frames()).slice(0, 2).map(({ presentationHint }) => presentationHint);
    await editor.move('continue');
    expect(await editor.line()).toMatch(/^(blr|call) /);
    expect(await hints()).toEqual([undefined, undefined]);
    await editor.move('stepIn');
    expect(await hints()).toEqual([undefined, 'subtle']);
  });
});

test('a completion says where the word that it replaces starts, but not to VS Code', async () => {
  const complete = async (abilities, column) =>
    (await (await clientWith(abilities)).ask('completions', { text: '"😀" twi + 1', column })).targets;
  expect(await complete({}, 9)).toMatchObject([{ label: 'twice', start: 6, length: 3 }]);
  expect(await complete({ columnsStartAt1: false }, 8)).toMatchObject([{ start: 5, length: 3 }]);
  expect((await complete({ clientID: 'vscode' }, 9))[0]).not.toHaveProperty('start');
});

test('a frame has the details that its format asks for', async () => {
  const editor = await atEntry(scenario);
  const format = { module: true, line: true, parameters: true };
  const { stackFrames } = await editor.ask('stackTrace', { threadId: 1, format });
  expect(stackFrames[0].name).toBe(`calls-arm64.sigstep!main, line ${lineOf(scenario, 'stp x29')}`);
});

test('a negative value in hexadecimal is as wide as its memory', async () => {
  const editor = await atEntry(scenario);
  const args = { expression: 'i16[&total]', value: '-2', format: { hex: true } };
  expect((await editor.ask('setExpression', args)).value).toBe('0xfffe');
});

test('a breakpoint that can lie nowhere is unverified, and the others are set', async () => {
  const editor = await atEntry(scenario);
  const { dataId } = await editor.ask('dataBreakpointInfo', { name: 'count' });
  const data = await editor.ask('setDataBreakpoints', { breakpoints: [{ dataId: 'old' }, { dataId }] });
  const references = ['nowhere', await editor.evaluate('&greet')];
  const code = await editor.ask('setInstructionBreakpoints', {
    breakpoints: references.map((instructionReference) => ({ instructionReference })),
  });
  for (const { breakpoints } of [data, code]) {
    expect(breakpoints).toMatchObject([{ verified: false, reason: 'failed' }, { verified: true }]);
  }
  expect(await editor.move('continue')).toMatchObject({ hitBreakpointIds: [data.breakpoints[1].id] });
});

test('dataBreakpointInfo says why there can be none, and reads an address as decimal', async () => {
  const editor = await atEntry(scenario);
  const info = (args) => editor.ask('dataBreakpointInfo', args);
  expect(await info({ name: 'totl' })).toEqual({ dataId: null, description: expect.stringMatching(/named totl/) });
  expect((await info({ name: '010', asAddress: true })).description).toMatch(/^0xa /);
  const variablesReference = await editor.scopeReference('Deferral');
  const [, refused] = await Promise.all([
    editor.move('next'),
    info({ variablesReference, name: 'count' }).catch(String),
  ]);
  expect(refused).toMatch('notStopped');
});

test("source gives the text of the scenario's own files, and of no other", async () => {
  const editor = await atEntry(scenario);
  const source = (path) => editor.ask('source', { source: { path }, sourceReference: 0 });
  expect(await source(scenario)).toEqual({ content: fs.readFileSync(scenario, 'utf8') });
  await expect(source(__filename)).rejects.toThrow('No code of this scenario');
  await expect(source(`${scenario}.gone`)).rejects.toThrow('not on this machine');
});

test.each(['file:', 'file://localhost'])('a URI may start with %s', async (prefix) => {
  const editor = await clientWith({ pathFormat: 'uri' }, prefix + pathToFileURL(scenario).pathname);
  expect((await editor.frames())[0].source.name).toBe('calls-arm64.sigstep');
});
