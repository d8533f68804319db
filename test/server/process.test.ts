import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { CancellationTokenSource, LSPErrorCodes } from 'vscode-languageserver';
import { SIGSTEP } from '../support/command-line';
import { LspClient } from './client';

function start(...args) {
  const server = spawn(process.execPath, [SIGSTEP, 'lsp', ...args], { stdio: ['pipe', 'pipe', 'inherit'] });
  onTestFinished(() => void server.kill('SIGKILL'));
  const status = once(server, 'exit').then(([code]) => code);
  return { server, client: new LspClient(server.stdout, server.stdin, status) };
}

test('the process ends with its input', async () => {
  const { server, client } = start('--stdio');
  await client.initialize();
  server.stdin.end();
  expect(await client.ended).toBe(1);
});

test('the process ends when nobody reads its output', async () => {
  const { server, client } = start();
  await client.initialize();
  server.stdout.destroy();
  client.type('a.sigstep', 'nonsense');
  expect(await client.ended).toBe(1);
});

test('the process ends with the one that --clientProcessId names, and still tells of a shutdown', async () => {
  const editor = spawn(process.execPath, ['-e', 'process.stdin.resume()']);
  const { client } = start(`--clientProcessId=${editor.pid}`);
  await client.initialize();
  await client.connection.sendRequest('shutdown');
  editor.stdin.end();
  expect(await client.ended).toBe(0);
});

/** Starts a rename that has to assemble 150 scenarios, each of them slowly. */
async function startLongRename(client) {
  await client.initialize();
  client.save({ 'shared.s': 'main: ret\nhelper: ret\n' });
  const light = 'arch arm64\nasm "shared.s"\n';
  for (let index = 0; index < 150; index++)
    client.save({ [`${index}.sigstep`]: `${light}asm {\n.rept 20000\nadd x0, x0, #1\n.endr\n}` });
  const params = { ...client.type('a.sigstep', `${light}assert 1 at hel‸per`), newName: 'other' };
  await client.diagnostics('a.sigstep');
  const cancellation = new CancellationTokenSource();
  const renamed = client.connection.sendRequest('textDocument/rename', params, cancellation.token);
  // Time for it to leave the queue, where a cancellation has a test of its own.
  await sleep(300);
  return { params, renamed, cancellation };
}

test('a request is cancelled in the middle of its work, and the next is served', async () => {
  const { client } = start();
  const { params, renamed, cancellation } = await startLongRename(client);
  cancellation.cancel();
  await expect(renamed).rejects.toMatchObject({ code: LSPErrorCodes.RequestCancelled });
  expect(await client.request('definition', params)).toMatchObject([{ uri: client.uri('shared.s') }]);
});

test('the process leaves a long request unfinished when its client hangs up', async () => {
  const { server, client } = start();
  const { renamed } = await startLongRename(client);
  server.stdin.end();
  expect(await Promise.race([client.ended, renamed])).toBe(1);
});

test('the process ends with an input that breaks off inside a message', async () => {
  const { server, client } = start();
  await client.initialize();
  server.stdin.end('Content-Length: 99\r\n\r\n{"jsonrpc"');
  expect(await client.ended).toBe(1);
});
