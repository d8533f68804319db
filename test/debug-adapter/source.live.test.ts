import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { lineOf } from '../support/debug-client';
import { temporaryFolder, writeIn } from '../support/folders';
import { connectToProcess } from './fixtures';

const source = path.join(__dirname, 'programs/ledger.c');
const folder = temporaryFolder();

function build(name, compiler, flags, file = source) {
  execFileSync(compiler, [...flags, '-o', path.join(folder, name), file]);
  writeIn(folder, `${name}.sigstep`, `program "./${name}"\n`);
  writeIn(
    folder,
    `${name}-race.sigstep`,
    `program "./${name}"\nsignal SIGUSR1 anywhere during work\nexpect failure exit\n`,
  );
}

async function launch(name, configure = undefined, options = {}) {
  const editor = connectToProcess();
  await editor.launch({ scenario: path.join(folder, `${name}.sigstep`), ...options }, configure);
  return editor;
}

const breakIn = (name) => (editor) => editor.ask('setFunctionBreakpoints', { breakpoints: [{ name }] });
const routines = async (editor) => (await editor.frames()).map(({ name }) => name);

async function linesOf(editor, command, count) {
  const lines = [];
  while (lines.length < count) {
    await editor.move(command);
    lines.push((await editor.frames())[0].line);
  }
  return lines;
}

describe.each(['aarch64-linux-gnu-gcc', 'gcc'])('built by %s', (compiler) => {
  const [plain, optimised] = [`${compiler}-O0`, `${compiler}-O2`];
  beforeAll(() => {
    build(plain, compiler, ['-g', '-O0', '-static']);
    build(optimised, compiler, ['-g', '-O2']);
  });

  test.each([plain, optimised])('%s: F5 on the failure shows source, signal frame and variables', async (name) => {
    const editor = await launch(`${name}-race`, (editor) => editor.breakAt(source, { at: 'torn = difference' }));
    const landing = editor.step;
    expect(await editor.line()).toMatch(/^target->/);

    await editor.move('continue');
    expect((await routines(editor)).slice(0, 4)).toEqual(['on_signal', '<signal frame: SIGUSR1>', 'work', 'main']);
    const { scopes } = await editor.ask('scopes', { frameId: (await editor.frames())[0].id });
    expect(scopes.map((scope) => scope.name).slice(4)).toEqual(['Locals', 'Globals']);
    expect(await editor.scope('Locals')).toEqual({ signo: '10', difference: '10' });
    expect(await editor.scope('Locals', 2)).toMatchObject({ amount: '10' });
    expect(await editor.evaluate('account.debit', 'hover')).toBe('10');
    expect(await editor.evaluate('account.debit - account.credit == difference')).toBe('1');

    await editor.move('continue');
    expect((await editor.ask('exceptionInfo', { threadId: 1 })).description).toMatch(/^exit/);
    expect(editor.output('stdout')).toBe('torn 10\n');
    await editor.breakAt(source);
    for (let steps = 0; steps < 40 && editor.step > landing; steps++) await editor.move('stepBack');
    expect(editor.step).toBe(landing);
  });

  test.each([plain, optimised])('%s: reverse steps retrace forward ones', async (name) => {
    const editor = await launch(name, breakIn('main'));
    await editor.ask('setFunctionBreakpoints', { breakpoints: [] });
    for (const [forward, backward] of [
      ['next', 'stepBack'],
      ['stepIn', 'sigstep/reverseStepIn'],
    ]) {
      const steps = [];
      while (!(await editor.line()).includes('give_up')) {
        steps.push(editor.step);
        await editor.move(forward);
      }
      expect(steps.length).toBeGreaterThan(3);
      for (const step of steps.reverse()) {
        await editor.move(backward);
        expect(editor.step).toBe(step);
      }
    }
  });

  test('steps enter a function past its prologue, pass the C library, and follow a longjmp', async () => {
    const editor = await launch(plain, (editor) =>
      editor.breakAt(source, { at: 'work(&account', condition: 'round == 2' }),
    );
    await editor.move('stepIn');
    expect([await editor.line(), await editor.evaluate('amount')]).toEqual(['target->debit += amount;', '30']);
    await editor.move('stepOut');
    expect((await routines(editor))[0]).toBe('main');

    await editor.breakAt(source, { at: '  give_up();' });
    await editor.move('continue');
    expect(await linesOf(editor, 'next', 2)).toEqual(['setjmp(escape)', 'printf('].map((text) => lineOf(source, text)));
    expect(await linesOf(editor, 'stepIn', 1)).toEqual([lineOf(source, 'return torn')]);
  });

  test('variables can be paged, set and watched', async () => {
    const editor = await launch(plain, breakIn('work'));
    const { variablesReference, indexedVariables } = await editor.ask('evaluate', { expression: 'target->history' });
    expect(indexedVariables).toBe(300);
    await editor.ask('setVariable', { variablesReference, name: '[299]', value: '7' });
    const page = await editor.variables(variablesReference, { filter: 'indexed', start: 298, count: 100 });
    expect(page.map(({ name, value }) => `${name} ${value}`)).toEqual(['[298] 0', '[299] 7']);
    const { targets } = await editor.ask('completions', { text: 'target->d', column: 10 });
    expect(targets.map(({ label }) => label)).toEqual(['debit']);

    await editor.ask('setExpression', { expression: 'amount', value: '5' });
    const { dataId } = await editor.ask('dataBreakpointInfo', { name: 'target->credit' });
    await editor.ask('setDataBreakpoints', { breakpoints: [{ dataId }] });
    await editor.move('continue');
    expect(editor.output('console')).toMatch('it was 0 and is 5');
    const line = lineOf(source, 'target->debit +=');
    const frameId = (await editor.frames())[0].id;
    const { values } = await editor.ask('sigstep/inlineValues', { frameId, startLine: line, endLine: line });
    expect(values).toEqual([{ line, text: expect.stringMatching(/^target = 0x.*, amount = 5$/) }]);
  });

  test("F5 on glibc's cancellation bug shows the read that the signal interrupts", async () => {
    const cancel = path.join(__dirname, '../../examples/programs/cancel-after-syscall.c');
    build('cancel', compiler, ['-g', '-O0', '-static', '-pthread'], cancel);
    writeIn(folder, 'cancel.sigstep', 'program "./cancel"\nexpect failure exit\n');
    const editor = await launch('cancel', (editor) => editor.filters('delivered', 'failure'));
    const names = await routines(editor);
    const reader = names.indexOf('reader');
    expect(names.slice(0, reader)).toEqual([
      'sigcancel_handler',
      expect.stringMatching(/^<signal frame/),
      expect.stringMatching(/read$/),
    ]);
    expect(await editor.line()).toMatch(/^received = read/);
    // The call has taken the byte, which is about to be lost.
    expect((await editor.scope('Locals', reader)).byte).toMatch("'x'");
    expect((await editor.move('continue')).text).toMatch(/^exit/);
  });

  test('a breakpoint in a shared library waits for it to be loaded', async () => {
    const editor = await launch(optimised, breakIn('printf'));
    expect((await routines(editor)).slice(0, 2)).toEqual([expect.stringMatching(/printf/), 'main']);
    await editor.move('next');
    expect(await editor.line()).toBe('return torn;');
  });
});

test('Step In passes a long library call to its callback and out again, and so does Reverse Step In', async () => {
  const text = `#include <stdio.h>
    #include <stdlib.h>
    static char digits[30000];
    static int compare(const void *a, const void *b) {
      return *(const char *)a - *(const char *)b;
    }
    int main(void) {
      snprintf(digits, sizeof digits, "%.9000f", 1e300);
      qsort(digits, 2, 1, compare);
      return 0;
    }`;
  build('library', 'gcc', ['-g', '-static'], writeIn(folder, 'library.c', text));
  const editor = await launch('library', breakIn('main'));
  await editor.ask('setFunctionBreakpoints', { breakpoints: [] });
  const start = editor.step;
  expect(await linesOf(editor, 'stepIn', 4)).toEqual([9, 5, 6, 10]);
  expect(editor.step - start).toBeGreaterThan(100_000);
  expect(await linesOf(editor, 'sigstep/reverseStepIn', 4)).toEqual([6, 5, 9, 8]);
  expect(editor.step).toBe(start);
});

test('sourceFileMap finds sources that have moved', async () => {
  build('moved', 'gcc', ['-g', '-static', `-fdebug-prefix-map=${path.dirname(source)}=/build/elsewhere`]);
  const lost = await launch('moved', breakIn('work'));
  expect((await lost.frames())[0].source).toMatchObject({
    path: '/build/elsewhere/ledger.c',
    presentationHint: 'deemphasize',
  });

  const copy = writeIn(folder, 'src/ledger.c', fs.readFileSync(source));
  const sourceFileMap = { '/build/elsewhere': 'src' };
  const editor = await launch('moved', (editor) => editor.breakAt(copy, { at: 'target->credit' }), { sourceFileMap });
  expect((await editor.frames())[0]).toMatchObject({ source: { path: copy }, line: lineOf(copy, 'target->credit') });
});

test('without debug information, steps go by instruction and frames by symbol', async () => {
  build('bare', 'aarch64-linux-gnu-gcc', ['-O2', '-static']);
  const editor = await launch('bare', breakIn('work'));
  const start = editor.step;
  expect((await editor.frames()).slice(0, 2)).toMatchObject([{ name: 'work', line: 0 }, { name: 'main' }]);
  await editor.move('next');
  await editor.move('stepIn');
  await editor.move('stepBack');
  expect(editor.step).toBe(start + 1);
});
