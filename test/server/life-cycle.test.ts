import { spawnSync } from 'node:child_process';
import { PassThrough } from 'node:stream';
import { expect, onTestFinished, test } from 'vitest';
import { ErrorCodes, LSPErrorCodes } from 'vscode-languageserver';
import { startLanguageServer } from '../../server';
import { Client } from './client';

function connect(): Client {
  const client = Client.connect();
  onTestFinished(() => client.dispose());
  return client;
}

const frame = (body: string) => `Content-Length: ${Buffer.byteLength(body)}\r\n\r\n${body}`;
const message = (fields: object) => frame(JSON.stringify({ jsonrpc: '2.0', ...fields }));

/** Writes all the input at once and closes it, as a pipe from a file would. */
async function replay(...frames: string[]) {
  const [input, output] = [new PassThrough(), new PassThrough()];
  input.end(frames.join(''));
  const status = await startLanguageServer(input, output);
  const bodies = String(output.read()).split(/Content-Length: \d+\r\n\r\n/);
  return { status, replies: bodies.slice(1).map((body) => JSON.parse(body)) };
}

const INITIALIZE = message({
  id: 0,
  method: 'initialize',
  params: { processId: null, rootUri: null, capabilities: {} },
});

test('refuses requests out of order, with the codes of the specification', async () => {
  const client = connect();
  const hover = () => client.request('hover', client.type('a.sigstep', '‸'));
  await expect(hover()).rejects.toMatchObject({ code: ErrorCodes.ServerNotInitialized });
  await client.initialize();
  await expect(client.initialize()).rejects.toMatchObject({ code: ErrorCodes.InvalidRequest });
  await expect(client.request('unheardOf', {})).rejects.toMatchObject({ code: ErrorCodes.MethodNotFound });
  await expect(client.request('hover', {})).rejects.toMatchObject({ code: ErrorCodes.InvalidParams });
  const nowhere = { textDocument: { uri: client.uri('a.sigstep') } };
  await expect(client.request('hover', nowhere)).rejects.toMatchObject({ code: ErrorCodes.InvalidParams });
  expect(await client.connection.sendRequest('shutdown')).toBeNull();
  await expect(hover()).rejects.toMatchObject({ code: ErrorCodes.InvalidRequest });
  await client.connection.sendNotification('exit');
  expect(await client.ended).toBe(0);
});

test('an exit without a shutdown has status 1', async () => {
  expect((await replay(INITIALIZE, message({ method: 'exit' }))).status).toBe(1);
});

test('answers what it has read before its input ended, a malformed message too', async () => {
  const { status, replies } = await replay(INITIALIZE, frame('{ not json'), message({ id: 1, method: 'shutdown' }));
  expect(status).toBe(0);
  expect(replies).toHaveLength(3);
  expect(replies).toContainEqual(
    expect.objectContaining({ id: null, error: expect.objectContaining({ code: ErrorCodes.ParseError }) }),
  );
});

test('leaves when the process that started it has gone', async () => {
  const client = connect();
  await client.initialize({ processId: spawnSync(process.execPath, ['-v']).pid });
  expect(await client.ended).toBe(1);
});

test('a request that is cancelled while it waits is refused, and the next is served', async () => {
  const params = { textDocument: { uri: 'untitled:a' }, position: { line: 0, character: 0 } };
  const hover = (id: number) => message({ id, method: 'textDocument/hover', params });
  const cancel = (id: number) => message({ method: '$/cancelRequest', params: { id } });
  const { replies } = await replay(INITIALIZE, hover(1), hover(2), cancel(1), cancel(99));
  expect(replies.slice(1).sort((a, b) => a.id - b.id)).toMatchObject([
    { id: 1, error: { code: LSPErrorCodes.RequestCancelled } },
    { id: 2, result: null },
  ]);
});

test('gives a client of few capabilities only what it can take', async () => {
  const client = connect();
  const { capabilities } = await client.initialize({ capabilities: {} });
  expect(capabilities).toMatchObject({ renameProvider: true, codeActionProvider: false });
  const params = client.type('a.sigstep', 'wat‸ch w = 1');
  expect(await client.request('hover', params)).toMatchObject({ contents: { kind: 'plaintext' } });
  expect(await client.request('documentSymbol', params)).toMatchObject([
    { name: 'w', location: { uri: params.textDocument.uri } },
  ]);
});

test('answers for a position past the end, and for a document that is not open', async () => {
  const client = connect();
  await client.initialize();
  client.save({ 'saved.sigstep': 'watch w = 1' });
  const params = { textDocument: { uri: client.uri('saved.sigstep') }, position: { line: 99, character: 99 } };
  expect(await client.request('hover', params)).toBeNull();
  expect(await client.request('documentSymbol', params)).toHaveLength(1);
});
