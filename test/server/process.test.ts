import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect, onTestFinished, test } from 'vitest';
import { SIGSTEP } from '../support/command-line';
import { Client } from './client';

function start(...args) {
  const server = spawn(process.execPath, [SIGSTEP, 'lsp', ...args], { stdio: ['pipe', 'pipe', 'inherit'] });
  onTestFinished(() => void server.kill('SIGKILL'));
  const status = once(server, 'exit').then(([code]) => code);
  return { server, client: new Client(server.stdout, server.stdin, status) };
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
