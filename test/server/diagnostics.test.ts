import { expect, test } from 'vitest';
import type { CodeAction, Diagnostic } from 'vscode-languageserver';
import { BASE } from '../core/scenario/support';
import { client } from './fixture';

const CLEAN = `${BASE}expect exit 0\n`;
const some = (diagnostics: Diagnostic[]) => diagnostics.length > 0;
const none = (diagnostics: Diagnostic[]) => diagnostics.length === 0;
const markedIn = (name: string, diagnostics: Diagnostic[]) =>
  diagnostics.map(({ range }) => client.textIn(client.uri(name), range));

test('follow incremental edits', async () => {
  client.type('a.sigstep', CLEAN);
  expect(await client.diagnostics('a.sigstep')).toEqual([]);
  const end = { line: 7, character: 7 };
  client.change('a.sigstep', { range: { start: end, end }, text: 'e' });
  expect(await client.diagnostics('a.sigstep')).toMatchObject([
    { severity: 1, source: 'sigstep', range: { start: { line: 7, character: 4 }, end: { line: 7, character: 8 } } },
  ]);
  client.close('a.sigstep');
  await client.diagnostics('a.sigstep', none);
});

test.each([
  ['astral characters', (text: string) => text],
  ['CRLF and a byte-order mark', (text: string) => `\ufeff${text.replaceAll('\n', '\r\n')}`],
])('count columns in UTF-16, with %s', async (_, save) => {
  client.type('a.sigstep', save(`title "😀" extra\n${CLEAN.replace('nop', '/* 😀 */ b nowhere')}`));
  expect(markedIn('a.sigstep', await client.diagnostics('a.sigstep'))).toEqual(['extra', 'nowhere']);
});

test('include the warnings, in an untitled document too', async () => {
  client.type('untitled:Untitled-1', CLEAN.replace('nop', 'str x0, [sp, #-8]'));
  expect(await client.diagnostics('untitled:Untitled-1')).toMatchObject([
    { severity: 2, message: expect.stringContaining('below the stack') },
  ]);
});

test('show an error of an included file there, and on the line that leads to it', async () => {
  client.save({ 'lib.sigstep': 'asm {\n.include "deep/code.s"\n}', 'deep/code.s': 'helper: rett' });
  client.type('a.sigstep', `${CLEAN}use "lib.sigstep"`);
  const here = await client.diagnostics('a.sigstep');
  expect(markedIn('a.sigstep', here)).toEqual(['"lib.sigstep"']);
  expect(here).toMatchObject([{ relatedInformation: [{ location: { uri: client.uri('deep/code.s') } }] }]);
  expect(markedIn('deep/code.s', await client.diagnostics('deep/code.s'))).toEqual(['rett']);

  client.type('deep/code.s', 'helper: ret');
  await client.diagnostics('a.sigstep', none);
  expect(await client.diagnostics('deep/code.s')).toEqual([]);
  // Closing without saving brings the error back.
  client.close('deep/code.s');
  await client.diagnostics('a.sigstep', some);
  client.close('a.sigstep');
  await client.diagnostics('deep/code.s', none);
});

test('follow the disk, with no word from the client', async () => {
  client.type('a.sigstep', `${CLEAN}asm "code.s"\nassert 1 at helper`);
  expect((await client.diagnostics('a.sigstep'))[0].message).toContain('Cannot read');
  client.save({ 'code.s': 'helper: ret' });
  await client.diagnostics('a.sigstep', none);
  client.save({ 'code.s': 'other: ret' });
  expect(markedIn('a.sigstep', await client.diagnostics('a.sigstep', some))).toEqual(['helper']);
});

test('judge a part by a user that lies far off in the workspace', async () => {
  client.save({ 'x/y/z/a.sigstep': `${BASE}use "../../../p/q/part.sigstep"`, 'p/q/part.sigstep': '' });
  client.type('p/q/part.sigstep', 'assert flag at work\nassert flg at work');
  expect(markedIn('p/q/part.sigstep', await client.diagnostics('p/q/part.sigstep'))).toEqual(['flg']);
});

test('are silent on assembly that no scenario takes in', async () => {
  client.type('other.s', 'section .text ; NASM');
  expect(await client.diagnostics('other.s')).toEqual([]);
});

test.each([
  ['sig‸nl SIGUSR1 at work', 'signal SIGUSR1 at work'],
  ['signal SIGURS1‸ at work', 'signal SIGUSR1 at work'],
  ['signal SIGUSR1 at ‸wrok+4', 'signal SIGUSR1 at work+4'],
  ['expect count(arived‸) == 0', 'expect count(arrived) == 0'],
  ['always buffer‸ == 0', 'always u64[&buffer] == 0'],
  ['use fx‸', 'use fex'],
  ['asm {\n bl wrk‸\n}', 'asm {\n bl work\n}'],
])('a quick fix mends %j', async (broken, mended) => {
  const { textDocument, position } = client.type('a.sigstep', CLEAN + broken);
  const range = { start: position, end: position };
  const [fix] = await client.request<CodeAction[]>('codeAction', { textDocument, range, context: { diagnostics: [] } });
  expect(client.edited(textDocument.uri, fix.edit!.changes![textDocument.uri])).toBe(CLEAN + mended);
});
