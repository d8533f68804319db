// Runs the built command line through its usual work, so that the code for it goes into the compile cache.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { ROOT } from './tools.mjs';

const TIMEOUT_MS = 120_000;
const IS_LINUX = process.platform === 'linux';
const example = (architecture) => path.join(ROOT, `examples/fex/${architecture}/no-deferral.sigstep`);

/** What the examples lack: ARM64's vector instructions, which every C library uses, and the symbols of an ELF file. */
const SCENARIOS = {
  vectors: 'arch arm64\nasm {\nmain:\n  dup v0.16b, w1\n  cmeq v1.16b, v0.16b, #0\n  mov x0, #0\n  ret\n}\n',
  ...(IS_LINUX && { program: 'program "/bin/true"\nsignal SIGURG anywhere during _exit\n' }),
};

/** Launches, asks what an editor asks at the first stop, and leaves. */
function debug({ stdin, stdout }) {
  let seq = 0;
  const ask = (command, args) => {
    const body = JSON.stringify({ seq: ++seq, type: 'request', command, arguments: args });
    stdin.write(`Content-Length: ${Buffer.byteLength(body)}\r\n\r\n${body}`);
  };
  const replies = [
    ['"command":"initialize"', () => ask('launch', { scenario: example('arm64'), stopOnEntry: true })],
    ['"event":"initialized"', () => ask('configurationDone', {})],
    ['"event":"stopped"', () => ask('stackTrace', { threadId: 1 })],
    ['"command":"stackTrace"', () => stdin.end()],
  ];
  let heard = '';
  stdin.on('error', () => {});
  stdout.on('data', (text) => {
    heard += text;
    while (replies.length > 0 && heard.includes(replies[0][0])) replies.shift()[1]();
    if (/"success":false|"event":"terminated"/.test(heard)) stdin.end();
  });
  ask('initialize', { adapterID: 'sigstep', pathFormat: 'path' });
}

/** Each run adds to what the last one saved. The cache only saves time, so nothing depends on how they end. */
export async function warmUp(commandLine) {
  const run = (args, talk) => {
    const env = { ...process.env, SIGSTEP_SAVE_CODE_CACHE: '1' };
    const stdio = talk ? ['pipe', 'pipe', 'ignore'] : 'ignore';
    const child = spawn(process.execPath, [commandLine, ...args], { env, stdio, timeout: TIMEOUT_MS });
    talk?.(child);
    return once(child, 'close');
  };
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'sigstep-warm-up-'));
  for (const [name, text] of Object.entries(SCENARIOS)) fs.writeFileSync(path.join(folder, `${name}.sigstep`), text);
  await run(['check', '--workers=1', example('arm64'), example('x86-64'), folder]);
  fs.rmSync(folder, { recursive: true });
  if (IS_LINUX) await run(['exec', '/bin/true']);
  await run(['dap'], debug);
}
