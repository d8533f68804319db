import { expect, test } from 'vitest';
import { Range } from 'vscode-languageserver';
import { fileUri, pathOf } from '../../server/uris';
import { BASE } from '../core/scenario/support';
import { needs } from '../support/posix';
import { connect, initialized } from './connect';

const CLEAN = `${BASE}expect exit 0\n`;
const LINE_ENDS = ['\n', '\r\n', '\r'];
const namesIn = async (client, textDocument) =>
  (await client.request('documentSymbol', { textDocument })).map(({ name }) => name);

test.each(LINE_ENDS)('a position past the end of a line or of the text stands for that end: %j', async (lineEnd) => {
  const client = await initialized();
  const { textDocument } = client.type(
    'a.sigstep',
    `${CLEAN}assert 1 at work\nassert 1 at wrok`.replaceAll('\n', lineEnd),
  );
  const past = { line: 17, character: 99 };
  expect(await client.request('definition', { textDocument, position: past })).toMatchObject([
    { range: Range.create(8, 0, 8, 4) },
  ]);
  const position = { line: 99, character: 0 };
  const { items } = await client.request('completion', { textDocument, position });
  expect(items[0].textEdit.range).toEqual(Range.create(18, 12, 18, 16));
  const range = { start: { line: 18, character: 99 }, end: position };
  expect(await client.request('codeAction', { textDocument, range, context: { diagnostics: [] } })).not.toEqual([]);
});

test.each(LINE_ENDS)('changes apply in their order, also where they run past an end: %j', async (lineEnd) => {
  const client = await initialized();
  const { textDocument } = client.type('a.sigstep', ['watch a = 1', 'watch b = 1', 'watch c = 1'].join(lineEnd));
  client.change(
    'a.sigstep',
    { range: Range.create(2, 0, 3, 0), text: `watch d = 1${lineEnd}` },
    { range: Range.create(9, 0, 9, 0), text: `watch e = 1${lineEnd}watch f = 1` },
    { range: Range.create(4, 6, 4, 7), text: 'g' },
    { range: Range.create(0, 6, 0, 99), text: 'h = 1' },
  );
  expect(await namesIn(client, textDocument)).toEqual(['h', 'b', 'd', 'e', 'g']);
});

test('answers for a document that is not open', async () => {
  const client = await initialized();
  client.save({ 'saved.sigstep': 'watch w = 1' });
  expect(await namesIn(client, { uri: client.uri('saved.sigstep') })).toEqual(['w']);
});

test.for([
  ['file:///c:/project/a.s', 'C:/project/a.s'],
  ['file:///C%3A/project/a.s', 'C:/project/a.s'],
  ['file:/home/a%20%231/б.s', '/home/a #1/б.s'],
  ['FILE://localhost/home/%61.s', '/home/a.s'],
])('%s names %s', ([uri, path], context) => {
  if (path.startsWith('/')) needs(context, 'paths');
  expect(pathOf(uri)).toBe(path);
  expect(pathOf(fileUri(path))).toBe(path);
});

test("diagnostics move to the client's spelling of a file when it opens it", async () => {
  const client = await initialized();
  client.save({ 'code.s': 'rett' });
  client.type('a.sigstep', `${CLEAN}asm "code.s"`);
  await client.diagnostics('code.s');
  const uri = client.uri('code.s').replace('code.s', '%63ode.s');
  await client.connection.sendNotification('textDocument/didOpen', {
    textDocument: { uri, languageId: 'asm', version: 7, text: 'rett' },
  });
  await expect.poll(() => client.published.get(uri)).toMatchObject({ version: 7, diagnostics: [{ severity: 1 }] });
  expect(client.published.get(client.uri('code.s')).diagnostics).toEqual([]);
});

test('an untitled document keeps its address, and its diagnostics go when it closes', async () => {
  const client = await initialized();
  const uri = 'untitled:Untitled-1';
  const params = client.type(uri, `${BASE}signal SIGKILL at wo‸rk+nonsense`);
  expect(await client.request('definition', params)).toMatchObject([{ uri }]);
  expect(await client.diagnostics(uri)).not.toEqual([]);
  client.close(uri);
  expect(await client.diagnostics(uri)).toEqual([]);
});

const FAR_USER = { 'x/y/z/a.sigstep': `${BASE}use "../../../p/q/part.sigstep"`, 'p/q/part.sigstep': '' };
const PART = 'assert flg at work';
const knowsUser = (diagnostics) => diagnostics.some(({ message }) => message.includes('flag'));

test('follows the workspace as folders come and go', async () => {
  const client = await initialized({ workspaceFolders: [], capabilities: { workspace: { workspaceFolders: true } } });
  const folders = [{ uri: client.uri(''), name: 'work' }];
  const change = (event) => client.connection.sendNotification('workspace/didChangeWorkspaceFolders', { event });
  client.save(FAR_USER);
  client.type('p/q/part.sigstep', PART);
  expect(knowsUser(await client.diagnostics('p/q/part.sigstep'))).toBe(false);
  await change({ added: folders, removed: [] });
  await client.diagnostics('p/q/part.sigstep', knowsUser);
  await change({ added: [], removed: folders });
  await client.diagnostics('p/q/part.sigstep', (diagnostics) => !knowsUser(diagnostics));
});

test('takes the workspace from rootPath, if that is all it is given', async () => {
  const client = connect();
  await client.initialize({ rootUri: null, rootPath: client.folder });
  client.save(FAR_USER);
  client.type('p/q/part.sigstep', PART);
  expect(knowsUser(await client.diagnostics('p/q/part.sigstep'))).toBe(true);
});

test('an edit waits for the rename that was asked before it', async () => {
  const client = await initialized({ capabilities: { workspace: { workspaceEdit: { documentChanges: true } } } });
  const text = 'arch arm64\nasm "shared.s"\nassert 1 at helper';
  client.save({ 'shared.s': 'main: ret\nhelper: ret\n' });
  for (let index = 0; index < 10; index++) client.save({ [`${index}.sigstep`]: text });
  const params = client.type('a.sigstep', `${text}‸`);
  const renamed = client.request('rename', { ...params, newName: 'other' });
  client.type('a.sigstep', `\n${text}`);
  expect((await renamed).documentChanges).toContainEqual({
    textDocument: { ...params.textDocument, version: 1 },
    edits: [{ range: Range.create(2, 12, 2, 18), newText: 'other' }],
  });
});
