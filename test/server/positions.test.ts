import { beforeEach, expect, test } from 'vitest';
import { Range } from 'vscode-languageserver';
import { client } from './fixture';
import { decodeTokens } from './tokens';

/*
 * Lines count from 0, and columns in UTF-16 code units: `😀` and `𝑥` take two, and `é` one.
 * The separators in the first line end no line.
 */
const TEXT = [
  'arch arm64 # \u2028 \u2029 \u0085 \f',
  'asm {',
  '/*😀é*/ main: bl 𝑥y',
  '/*😀é*/ 𝑥y: ret',
  '/*😀é*/ .include "😀.s"',
  '}',
  'assert &𝑥y != &mian at 𝑥y',
].join('\n');
const CALL = Range.create(2, 17, 2, 20);
const LABEL = Range.create(3, 8, 3, 11);
const EVERY_USE = [LABEL, CALL, Range.create(6, 8, 6, 11), Range.create(6, 24, 6, 27)];
const TYPO = Range.create(6, 16, 6, 20);

let textDocument;
beforeEach(() => {
  client.save({ '😀.s': '' });
  ({ textDocument } = client.type('a.sigstep', TEXT));
});

const ask = (method, more = {}) => client.request(method, { textDocument, position: CALL.start, ...more });
const rangesOf = (items) => items.map(({ range }) => range);

test.each([
  ['hover', {}, (hover) => [hover.range], [CALL]],
  ['prepareRename', {}, (range) => [range], [CALL]],
  ['definition', {}, rangesOf, [LABEL]],
  ['references', { context: { includeDeclaration: true } }, rangesOf, EVERY_USE],
  ['documentHighlight', {}, rangesOf, EVERY_USE],
  ['documentLink', {}, rangesOf, [Range.create(4, 17, 4, 23)]],
  ['completion', { position: CALL.end }, ({ items }) => [items[0].textEdit.range], [CALL]],
  ['documentSymbol', {}, ([block]) => [block.children[1].selectionRange], [LABEL]],
  ['codeAction', { range: TYPO }, ([fix]) => rangesOf(fix.edit.changes[textDocument.uri]), [TYPO]],
])('%s', async (method, more, rangesIn, expected) => {
  expect(rangesIn(await ask(method, more))).toEqual(expected);
});

test('rename', async () => {
  const { changes } = await ask('rename', { newName: 'z' });
  expect(client.edited(textDocument.uri, changes[textDocument.uri])).toBe(TEXT.replaceAll('𝑥y', 'z'));
});

test('semantic tokens', async () => {
  const { data } = await ask('semanticTokens/full');
  expect(rangesOf(decodeTokens(data))).toEqual(expect.arrayContaining(EVERY_USE));
});

test('diagnostics, and an edit at their range', async () => {
  const errors = async () => (await client.diagnostics('a.sigstep')).filter(({ severity }) => severity === 1);
  expect(rangesOf(await errors())).toEqual([TYPO]);
  client.change('a.sigstep', { range: TYPO, text: 'main' });
  expect(await errors()).toEqual([]);
});
