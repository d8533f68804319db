import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { temporaryFolder } from '../support/folders';
import { connect } from './fixtures';

const source = path.join(__dirname, 'programs/oddities.c');

describe.each([
  ['gcc', ['0.33333333333333333334', '1.0000000000000000001', '0.1', '1.189731495357231765e+4932', '4e-4951']],
  [
    'aarch64-linux-gnu-gcc',
    [
      '0.3333333333333333333333333333333333',
      '1.0000000000000000000000000000000002',
      '0.1',
      '1.189731495357231765085759326628007e+4932',
      '6e-4966',
    ],
  ],
])('built by %s', (compiler, reals) => {
  const folder = temporaryFolder({ 'oddities.sigstep': 'program "./oddities"\n' });
  beforeAll(() => void execFileSync(compiler, ['-g', '-static', '-o', path.join(folder, 'oddities'), source]));

  async function stoppedAt(...lines) {
    const editor = connect();
    const scenario = path.join(folder, 'oddities.sigstep');
    await editor.launch({ scenario }, () => editor.breakAt(source, ...lines.map((at) => ({ at }))));
    return editor;
  }

  test('a long double shows all its digits, and setting them gives the bits that the compiler made', async () => {
    const editor = await stoppedAt('return level');
    for (const [index, value] of [...reals, '-1e-4000'].entries()) {
      expect(await editor.evaluate(`reals[${index}]`)).toBe(value);
      await editor.ask('setExpression', { expression: 'copy', value });
      const words = [0, 8].map((offset) => `u64[&copy + ${offset}] == u64[&reals + ${16 * index + offset}]`);
      expect(await editor.evaluate(words.join(' && '))).toBe('1');
    }
  });

  test('a column counts UTF-16 code units, where the compiler counted bytes', async () => {
    const [{ line, column }] = await (await stoppedAt('look(-2')).frames();
    const text = fs.readFileSync(source, 'utf8').split('\n')[line - 1];
    expect(text.slice(column - 1)).toBe('look(-2, "word");');
  });

  test('without a frame, a global is not hidden by a local', async () => {
    const editor = await stoppedAt('return level');
    expect(await editor.evaluate('level')).toBe('-2');
    expect((await editor.ask('evaluate', { expression: 'level + 0' })).result).toBe('1');
  });

  test("a frame's name has the parameters that its format asks for", async () => {
    const editor = await stoppedAt('return level');
    const nameIn = async (format) =>
      (await editor.ask('stackTrace', { threadId: 1, format: { parameters: true, ...format } })).stackFrames[0].name;
    expect(await nameIn({})).toBe('look(level, word)');
    expect(await nameIn({ parameterTypes: true })).toBe('look(int, const char *)');
    expect(await nameIn({ parameterNames: true, parameterValues: true, hex: true })).toMatch(
      /^look\(level = 0xfffffffe, word = 0x\w+ "word"\)$/,
    );
  });

  test('an array that is too long for one request says so', async () => {
    const editor = await stoppedAt('return level');
    const { variablesReference } = await editor.ask('evaluate', { expression: 'many' });
    expect((await editor.variables(variablesReference)).slice(9999)).toMatchObject([
      { name: '[9999]' },
      { value: expect.stringMatching(/^5 more/) },
    ]);
    expect((await editor.variables(variablesReference, { start: 5 })).at(-1).name).toBe('[10004]');
    expect(await editor.variables(variablesReference, { start: 20_000 })).toEqual([]);
  });

  test("each variable's evaluateName gives its value", async () => {
    const editor = await stoppedAt('return level');
    const [{ id: frameId }] = await editor.frames();
    const [shown, evaluated] = [{}, {}];
    const walk = async (reference, depth) => {
      for (const { evaluateName, value, variablesReference } of await editor.variables(reference, { count: 40 })) {
        if (evaluateName) {
          shown[evaluateName] = value;
          const args = { expression: evaluateName, frameId, context: 'clipboard' };
          evaluated[evaluateName] = (await editor.ask('evaluate', args)).result;
        }
        if (variablesReference && depth < 2) await walk(variablesReference, depth + 1);
      }
    };
    for (const scope of (await editor.ask('scopes', { frameId })).scopes) await walk(scope.variablesReference, 0);
    expect(shown).toMatchObject({ 'point.self->y': '-4' });
    expect(evaluated).toEqual(shown);
  });

  test('a memory reference keeps to its process, whichever the run stops in', async () => {
    const editor = await stoppedAt('fork()', '_exit(0)');
    const reference = async () => (await editor.ask('evaluate', { expression: 'level' })).memoryReference;
    const read = async (memoryReference) => (await editor.ask('readMemory', { memoryReference, count: 1 })).data;
    const parents = await reference();
    expect(await editor.move('continue')).toMatchObject({ threadId: 2 });
    expect([await read(parents), await read(await reference())]).toEqual([btoa('\x01'), btoa('\x07')]);
  });
});
