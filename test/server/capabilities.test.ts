import { expect, test } from 'vitest';
import { CompletionItemKind, SymbolKind } from 'vscode-languageserver';
import { BASE } from '../core/scenario/support';
import { initialized } from './connect';

const TEXT = `${BASE}thread worker at work\nevent seen at work\nsignal SIGUSR1 at wrok‸\n`;
const LITERALS = { codeActionLiteralSupport: { codeActionKind: { valueSet: ['quickfix'] } } };

async function ask(capabilities, method, text = TEXT, more = {}) {
  const client = await initialized({ capabilities });
  const params = client.type('a.sigstep', text);
  const range = { start: params.position, end: params.position };
  return client.request(method, { ...params, range, context: { diagnostics: [] }, ...more });
}

test('offers neither a rename that is prepared nor code actions to a client that cannot take them', async () => {
  const { offer } = await initialized({ capabilities: {} });
  expect(offer).toMatchObject({ renameProvider: true, codeActionProvider: false });
});

test('counts in UTF-16, which every client must take, whatever else it prefers', async () => {
  const { offer } = await initialized({ capabilities: { general: { positionEncodings: ['utf-8'] } } });
  expect(offer.positionEncoding).toBe('utf-16');
});

test.each([
  [undefined, expect.stringMatching(/^```/)],
  [['plaintext', 'markdown'], { kind: 'plaintext', value: expect.stringMatching(/^watch/) }],
  [['asciidoc', 'markdown'], { kind: 'markdown', value: expect.stringMatching(/^```/) }],
])('a hover for the formats %j', async (contentFormat, contents) => {
  const hover = await ask({ textDocument: { hover: { contentFormat } } }, 'hover', 'wat‸ch w = 1');
  expect(hover.contents).toEqual(contents);
});

test.each(['assert ‸', 'expect order ‸', 'asm {\n‸', 'use "../‸'])(
  'the newer kinds of completion go only to a client that lists kinds: %j',
  async (line) => {
    const newest = async (completion) =>
      Math.max(
        ...(await ask({ textDocument: { completion } }, 'completion', BASE + line)).items.map(({ kind }) => kind),
      );
    expect(await newest({})).toBeLessThanOrEqual(CompletionItemKind.Reference);
    expect(await newest({ completionItemKind: { valueSet: [1] } })).toBeGreaterThan(CompletionItemKind.Reference);
  },
);

test('the newer kinds of symbol, and their tree, go only to a client that asks', async () => {
  const flat = await ask({}, 'documentSymbol');
  expect(Math.max(...flat.map(({ kind }) => kind))).toBeLessThanOrEqual(SymbolKind.Array);
  expect(flat).toContainEqual(expect.objectContaining({ name: 'main', location: expect.anything() }));
  const documentSymbol = { hierarchicalDocumentSymbolSupport: true, symbolKind: { valueSet: [1] } };
  const tree = await ask({ textDocument: { documentSymbol } }, 'documentSymbol');
  expect(tree.map(({ kind }) => kind)).toEqual([
    SymbolKind.Namespace,
    SymbolKind.Object,
    SymbolKind.Event,
    SymbolKind.Event,
  ]);
});

test.each([false, true])('related information, if supported: %s', async (relatedInformation) => {
  const client = await initialized({ capabilities: { textDocument: { publishDiagnostics: { relatedInformation } } } });
  client.save({ 'code.s': 'rett' });
  client.type('a.sigstep', `${BASE}asm "code.s"`);
  const [diagnostic] = await client.diagnostics('a.sigstep');
  expect('relatedInformation' in diagnostic).toBe(relatedInformation);
});

test.each([false, true])('a preferred fix, if supported: %s', async (isPreferredSupport) => {
  const [fix] = await ask({ textDocument: { codeAction: { ...LITERALS, isPreferredSupport } } }, 'codeAction');
  expect('isPreferred' in fix).toBe(isPreferredSupport);
});

test('edits carry versions for a client that takes them, and null for a file on disk', async () => {
  const capabilities = { workspace: { workspaceEdit: { documentChanges: true } } };
  const [{ edit }] = await ask(capabilities, 'codeAction');
  expect(edit).toMatchObject({ documentChanges: [{ textDocument: { version: 1 }, edits: [{ newText: 'work' }] }] });

  const client = await initialized({ capabilities });
  client.save({ 'code.s': 'helper: ret' });
  const params = client.type('a.sigstep', `${BASE}asm "code.s"\nassert 1 at hel‸per`);
  // A version can rise with no change of text.
  client.change('a.sigstep');
  const renaming = await client.request('rename', { ...params, newName: 'other' });
  expect(renaming.changes).toBeUndefined();
  expect(renaming.documentChanges.map(({ textDocument }) => textDocument)).toEqual([
    { uri: client.uri('code.s'), version: null },
    { uri: client.uri('a.sigstep'), version: 2 },
  ]);
});

test('semantic tokens keep to the types and modifiers that the client knows', async () => {
  const semanticTokens = { tokenTypes: ['variable', 'class'], tokenModifiers: ['readonly'] };
  const client = await initialized({ capabilities: { textDocument: { semanticTokens } } });
  expect(client.offer.semanticTokensProvider.legend).toEqual({
    tokenTypes: ['variable'],
    tokenModifiers: ['readonly'],
  });
  const { data } = await client.request('semanticTokens/full', client.type('a.sigstep', 'arch arm64\nalways EINTR'));
  expect(data).toEqual([1, 7, 5, 0, 1]);
});
