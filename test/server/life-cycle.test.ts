import { spawnSync } from 'node:child_process';
import { PassThrough } from 'node:stream';
import { expect, test } from 'vitest';
import { ErrorCodes, LSPErrorCodes } from 'vscode-languageserver';
import { startLanguageServer } from '../../server';
import { connect, initialized } from './connect';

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

test('drops a notification that comes before initialize, but for exit', async () => {
  const textDocument = { uri: 'untitled:a', languageId: 'sigstep', version: 1, text: 'watch w = 1' };
  const open = message({ method: 'textDocument/didOpen', params: { textDocument } });
  const outline = message({ id: 1, method: 'textDocument/documentSymbol', params: { textDocument } });
  expect((await replay(open, INITIALIZE, outline)).replies).toMatchObject([{ id: 0 }, { id: 1, result: [] }]);
  const client = connect();
  await client.connection.sendNotification('exit');
  expect(await client.ended).toBe(1);
});

test('an initialize that is refused can be sent again', async () => {
  const { replies } = await replay(message({ id: 1, method: 'initialize', params: {} }), INITIALIZE);
  expect(replies).toMatchObject([{ error: { code: ErrorCodes.InvalidParams } }, { result: { capabilities: {} } }]);
});

test('answers a shutdown that exit follows at once, even with null for its parameters', async () => {
  const shutdown = message({ id: 1, method: 'shutdown', params: null });
  const { status, replies } = await replay(INITIALIZE, shutdown, message({ method: 'exit' }));
  expect(status).toBe(0);
  expect(replies).toMatchObject([{ id: 0 }, { id: 1, result: null }]);
});

test.each([
  ['null', null],
  ['[]', null],
  ['{"id":7}', 7],
  ['{"id":"a","method":1}', 'a'],
  ['{"id":null,"method":"shutdown"}', null],
])('%s is an invalid request', async (body, id) => {
  expect((await replay(frame(body))).replies).toMatchObject([{ id, error: { code: ErrorCodes.InvalidRequest } }]);
});

test('ignores a $/ notification that it cannot use, and refuses such a request', async () => {
  const { replies } = await replay(
    INITIALIZE,
    message({ method: '$/cancelRequest' }),
    message({ method: '$/unheardOf' }),
    message({ id: 'é', method: '$/unheardOf' }),
  );
  expect(replies).toMatchObject([{ id: 0 }, { id: 'é', error: { code: ErrorCodes.MethodNotFound } }]);
});

test.each(['utf-8', 'utf8'])('takes a Content-Type of %s', async (charset) => {
  const { replies } = await replay(`Content-Type: application/vscode-jsonrpc; charset=${charset}\r\n${INITIALIZE}`);
  expect(replies).toMatchObject([{ result: { capabilities: {} } }]);
});

test.each([
  ['hover', { position: { line: 0.5, character: 0 } }],
  ['hover', { position: { line: 0, character: -1 } }],
  ['references', {}],
  ['rename', {}],
  ['formatting', {}],
  ['codeAction', {}],
])('%s with %j has invalid parameters', async (method, more) => {
  const client = await initialized();
  await expect(client.request(method, { ...client.type('a.sigstep', 'watch ‸w = 1'), ...more })).rejects.toMatchObject({
    code: ErrorCodes.InvalidParams,
  });
});
