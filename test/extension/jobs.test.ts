import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect, onTestFinished, test } from 'vitest';
import { bundle } from '../../extension/bundles';
import { temporaryFile } from '../support/folders';

const ENDLESS = `arch arm64
asm {
main: add x0, x0, #1
  b main
}
signal SIGURG anywhere during main
limit steps 9000000000000`;

/** Stands in for the extension host. The job shares its output, which therefore closes only when both have gone. */
const HOST = `
const [job, message] = process.argv.slice(1);
const child = require('node:child_process').fork(job, [process.pid], { execArgv: [], serialization: 'advanced' });
child.send(JSON.parse(message), () => console.log(child.pid));
child.on('message', ({ kind }) => ['progress', 'dependency'].includes(kind) || console.log('ended by itself'));`;

test.each([
  ['judge', { depth: 'all' }],
  // It replays up to the decision without a pause.
  [
    'explain',
    { route: { turns: true, decisions: [{ step: 1e12, decision: { kind: 'signal', line: 0 } }], unsent: [] } },
  ],
])('the %s job does not outlive an extension host that is killed', async (name, request) => {
  const path = temporaryFile('endless.sigstep', ENDLESS);
  const message = JSON.stringify({ kind: 'start', name, request: { path, ...request } });
  const host = spawn(process.execPath, ['-e', HOST, bundle('job'), message], { stdio: ['ignore', 'pipe', 'inherit'] });
  let output = '';
  let isOver = false;
  host.stdout.on('data', (data) => (output += data)).on('close', () => (isOver = true));
  await once(host.stdout, 'data');
  onTestFinished(() => void (isOver || process.kill(parseInt(output), 'SIGKILL')));
  await new Promise((resolve) => setTimeout(resolve, 1000));
  host.kill('SIGKILL');
  await expect.poll(() => isOver, { timeout: 20_000 }).toBe(true);
  expect(output).toMatch(/^\d+\n$/);
});
