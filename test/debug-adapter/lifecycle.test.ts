import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { SIGSTEP } from '../support/command-line';
import { Editor } from '../support/debug-client';
import { temporaryFile } from '../support/folders';
import { atEntry, connect, connectToProcess, distantLaunch, fixture } from './fixtures';

const scenario = fixture('calls-arm64');
const endless = fixture('endless');
const bodiesOf = (editor, name) => editor.events.filter(({ event }) => event === name).map(({ body }) => body);

describe('initialize', () => {
  test('no event comes before its response, even about a message that is not JSON', async () => {
    const log = vi.spyOn(console, 'error').mockImplementation(() => {});
    onTestFinished(() => log.mockRestore());
    const editor = connect();
    editor.toAdapter.write('Content-Length: 5\r\n\r\n{oops');
    expect(await editor.send('initialize', {})).toMatchObject({ seq: 1 });
    expect(log).toHaveBeenCalledWith(expect.stringMatching(/JSON/));
  });

  test("a client's capability of the wrong type is refused at once, and it may try again", async () => {
    const editor = connect();
    await expect(editor.ask('initialize', { supportsInvalidatedEvent: 'yes' })).rejects.toThrow('true or false');
    await editor.ask('initialize');
  });

  test.each(['terminate', 'disconnect'])('no invitation to configure follows a %s', async (command) => {
    const editor = connect();
    await Promise.all([editor.ask('initialize'), editor.ask(command)]);
    await setTimeout(150);
    expect(bodiesOf(editor, 'initialized')).toEqual([]);
  });
});

test('each progress has an id of its own, names its request, and ends when it is cancelled', async () => {
  const editor = connect();
  await editor.ask('initialize', { supportsProgressReporting: true });
  for (let round = 0; round < 2; round++) {
    const requestId = editor.sequence;
    const started = once(editor, 'progressStart');
    const launch = expect(editor.ask('launch', distantLaunch())).rejects.toThrow('cancelled');
    const [{ body }] = await started;
    expect(body).toMatchObject({ requestId, cancellable: true });
    await editor.ask('cancel', { progressId: body.progressId });
    await launch;
  }
  const ids = (name) => bodiesOf(editor, name).map(({ progressId }) => progressId);
  expect(new Set(ids('progressStart')).size).toBe(2);
  expect(ids('progressEnd')).toEqual(ids('progressStart'));
});

test("an error's text is not marked as free of the user's data", async () => {
  const editor = await atEntry(scenario);
  const response = new Promise((resolve) => editor.doSend('launch{secret}', {}, resolve));
  expect((await response).body.error).toMatchObject({
    format: '{text}',
    variables: { text: expect.stringContaining('launch{secret}') },
  });
});

describe('pause and continue', () => {
  test('a pause before the run has started stops it at its start', async () => {
    const editor = connect();
    const stop = await editor.launch({ scenario: endless }, () => editor.ask('pause', { threadId: 1 }));
    expect([stop.reason, editor.step]).toEqual(['pause', 0]);
  });

  test('once the run is over, there is no thread and nothing to pause', async () => {
    const editor = await atEntry(endless);
    await editor.move('terminate');
    expect(await editor.ask('threads')).toEqual({ threads: [] });
    await expect(editor.ask('pause', { threadId: 1 })).rejects.toThrow('The run is over');
  });

  test('a continue is acknowledged during a continue, and refused during any other move', async () => {
    const editor = await atEntry(endless);
    await editor.ask('continue');
    await editor.ask('continue');
    await editor.move('pause');
    await editor.ask('sigstep/goToStep', { step: 1e15 });
    await expect(editor.ask('continue')).rejects.toThrow('notStopped');
  });

  test('singleThread, which is not advertised, starts no new future', async () => {
    const editor = await atEntry(fixture('threads'));
    await editor.move('next', { threadId: 2, singleThread: true });
    expect(bodiesOf(editor, 'sigstep/position').map(({ revision }) => revision)).toEqual([0, 0]);
  });
});

describe('restart', () => {
  test('the old run cannot end the session while the new one is prepared, and goes on if that fails', async () => {
    const editor = await atEntry(scenario);
    const requestId = editor.sequence + 1;
    const continued = editor.ask('continue');
    const restart = expect(editor.ask('restart', { arguments: distantLaunch() })).rejects.toThrow('cancelled');
    await continued;
    await setTimeout(100);
    expect(bodiesOf(editor, 'terminated')).toEqual([]);
    expect(await editor.move('cancel', { requestId })).toBeUndefined();
    await restart;
    expect(editor.output('console')).toMatch(/^pass/);
  });

  test('a pause during it stops the new run', async () => {
    const editor = await atEntry(endless);
    await editor.ask('continue');
    const [, stop] = await Promise.all([
      editor.ask('restart', { arguments: { scenario: endless } }),
      editor.move('pause'),
    ]);
    expect([stop.reason, editor.step]).toEqual(['pause', 0]);
  });

  test('a thread that the new run lacks has exited, and none starts twice', async () => {
    const editor = await atEntry(fixture('threads'));
    await editor.move('restart', { arguments: { scenario, stopOnEntry: true } });
    expect(bodiesOf(editor, 'thread').map(({ reason, threadId }) => `${reason} ${threadId}`)).toEqual([
      'started 1',
      'started 2',
      'exited 2',
    ]);
  });

  test('breakpoints are unverified without debugging, and verified again with it', async () => {
    const editor = connect();
    await editor.ask('initialize');
    await editor.ask('launch', { scenario, noDebug: true });
    expect(await editor.breakAt(scenario, { at: 'cmp' })).toMatchObject([{ verified: false, reason: 'failed' }]);
    await editor.ask('restart', { arguments: { scenario } });
    expect(bodiesOf(editor, 'breakpoint')).toMatchObject([{ breakpoint: { verified: true } }]);
  });
});

describe('the end of the process', () => {
  test('a request that a disconnect cuts short still gets its response', async () => {
    const text = `${fs.readFileSync(endless, 'utf8')}signal SIGURG anywhere during main\nexpect failure exit\n`;
    const editor = connectToProcess();
    await editor.ask('initialize');
    const launch = editor.ask('launch', { scenario: temporaryFile('search.sigstep', text) });
    await Promise.all([expect(launch).rejects.toThrow('cancelled'), editor.ask('disconnect')]);
    expect(await editor.gone).toBe(0);
  });

  test.each([
    ['a run', () => ({ scenario: endless })],
    ['a launch', distantLaunch],
  ])('it comes when the client is killed during %s', async (_, configuration) => {
    // The adapter shares the client's standard error, which closes only when both have gone.
    const program = `
      const adapter = child_process.spawn(process.execPath, [process.argv[1], 'dap'], { stdio: ['pipe', 'pipe', 2] });
      process.stdin.on('data', (data) => adapter.stdin.write(data));
      adapter.stdout.pipe(process.stdout);`;
    const client = spawn(process.execPath, ['-e', program, SIGSTEP]);
    const editor = new Editor(client.stdout, client.stdin, once(client.stderr.resume(), 'close'));
    await editor.ask('initialize');
    await editor.ask('configurationDone');
    editor.ask('launch', configuration()).catch(() => {});
    await editor.ask('threads');
    expect(client.stderr.closed).toBe(false);
    client.kill('SIGKILL');
    await editor.gone;
  });
});
