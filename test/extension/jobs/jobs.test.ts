import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import { expect, onTestFinished, test } from 'vitest';
import { bundle } from '../../../extension/bundles';
import { JobWorker } from '../../../host/jobs/job-worker';
import { startProcess } from '../../../host/jobs/ports';
import { normalizePath } from '../../../host/paths';
import { temporaryFile } from '../../support/folders';

const ENDLESS = `arch arm64
asm {
main: add x0, x0, #1
  cbnz x0, main
  ret
}
signal SIGURG anywhere during main
limit steps 9000000000000`;

/** It replays up to the decision without a pause. */
const UNHEARING = {
  route: { turns: true, decisions: [{ step: 1e12, decision: { kind: 'signal', line: 0 } }], unsent: [] },
};

test.each([
  ['judge', { depth: 'all', searchers: 2 }],
  ['explain', UNHEARING],
])('the %s job does not outlive an extension host that is killed', async (name, request) => {
  const path = temporaryFile('endless.sigstep', ENDLESS);
  const args = ['--require', createRequire(__filename).resolve('tsx/cjs'), `${__dirname}/host.ts`, name];
  const host = spawn(process.execPath, [...args, JSON.stringify({ path, ...request })], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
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

/** As desktop VS Code starts it. */
function jobProcess({ onStart = (_port) => undefined, onDependency = undefined, preload = [] } = {}) {
  const options = {
    execArgv: [`${__dirname}/../../desktop/electron.cjs`, ...preload].flatMap((file) => ['--require', file]),
    env: { ...process.env, ELECTRON_RUN_AS_NODE: '1' },
  };
  const start = () => {
    const port = startProcess(bundle('job'), options);
    onStart(port);
    return port;
  };
  const worker = new JobWorker(start, onDependency);
  onTestFinished(() => worker.close());
  return worker;
}

const scenarioFile = (text) => normalizePath(temporaryFile('a.sigstep', text));
const LONG = `arch arm64
asm {
main: mov x1, #0x4000000
1: subs x1, x1, #1
  b.ne 1b
  mov x0, #0
  ret
}
signal SIGURG anywhere during main
`;

test('a long check takes a second thread, and when stopped says what it covered and read', async () => {
  const path = scenarioFile(LONG);
  const stop = new AbortController();
  const read = [];
  const log = temporaryFile('threads.log', '');
  // A thread learns its script's name only after this is loaded.
  const logsThread = `setInterval(() => require('fs').appendFileSync(${JSON.stringify(log)}, String(process.argv[1])), 100)`;
  const hasSearcher = () => fs.readFileSync(log, 'utf8').includes('sigstep.js');
  const worker = jobProcess({
    preload: [temporaryFile('log.cjs', logsThread)],
    onDependency: (dependency) => read.push(dependency.path),
  });
  const options = { signal: stop.signal, onProgress: () => void (hasSearcher() && stop.abort()) };
  const { report, exhaustive } = await worker.perform('judge', { path, depth: 'all', searchers: 2 }, options);
  expect([report.verdict, report.reason, exhaustive]).toEqual(['incomplete', 'It was interrupted', false]);
  expect(report.states).toBeGreaterThan(0);
  expect(read).toEqual([path]);
});

test('a job that does not hear that it is to stop is ended', async () => {
  const request = { path: scenarioFile(ENDLESS), ...UNHEARING };
  const job = jobProcess().performAndClose('explain', request, { signal: AbortSignal.abort() });
  await expect(job).rejects.toThrow(/ended early/);
});

test('a process that dies fails its job, and the next job gets another', async () => {
  let port;
  const worker = jobProcess({ onStart: (started) => (port = started) });
  const path = scenarioFile(ENDLESS);
  const job = worker.perform('explain', { path, ...UNHEARING });
  port.kill();
  await expect(job).rejects.toThrow(/ended early/);
  expect(await worker.perform('isScenario', { path, text: ENDLESS })).toBe(true);
});

test("a job's error says whose fault it is, and the worker goes on", async () => {
  const worker = jobProcess();
  const path = scenarioFile('nonsense');
  await expect(worker.perform('timeline', { path, steps: 1 })).rejects.toThrow(/^\S*a.sigstep:1:1: error/);
  await expect(worker.perform('list', { path })).rejects.toThrow(/^Sigstep met an internal error: TypeError/);
});
