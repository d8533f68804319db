import fs from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { startDebugAdapter } from '../../debug-adapter';
import { SIGSTEP } from '../support/command-line';
import { Editor } from '../support/debug-client';
import { temporaryFile } from '../support/folders';
import { departuresIn } from './conformance';

export const fixture = (name) => path.join(__dirname, 'scenarios', `${name}.sigstep`);
export const example = (name) => path.join(__dirname, '../../examples', `${name}.sigstep`);

/** A launch whose schedule fits, but only after days. */
export const distantLaunch = () => ({
  scenario: temporaryFile(
    'distant.sigstep',
    'arch arm64\nasm {\nmain: add x0, x0, #1\nb main\n}\nlimit steps 9000000000000',
  ),
  schedule: 'v1:send=SIGURG:main@main/main/add#999999999999',
});

/** When the test ends the editor hangs up, and all that it was sent must fit the protocol. */
function supervised(editor) {
  onTestFinished(async () => {
    await editor.close();
    expect(departuresIn(editor.received.map((json) => JSON.parse(json)))).toEqual([]);
  });
  return editor;
}

export const connect = () => supervised(Editor.inProcess(startDebugAdapter));
/** To `sigstep dap` in a process of its own. */
export const connectToProcess = (cwd = undefined) => supervised(Editor.spawn(SIGSTEP, cwd));

/** Stopped before the first instruction, with these filters alone. */
export async function atEntry(scenario, ...filters) {
  const editor = connect();
  await editor.launch({ scenario, stopOnEntry: true }, () => editor.filters(...filters));
  return editor;
}

/** A record of what a user would do and see. `UPDATE_TRANSCRIPTS=1` rewrites the kept ones, to be read before a commit. */
export class Transcript {
  private readonly lines = [];

  constructor(private readonly editor) {}

  heading(text) {
    this.lines.push('', `# ${text}`);
  }

  /** Makes each move in turn, and notes where it stops. */
  async moves(...commands) {
    for (const command of commands) {
      const stop = await this.editor.move(command);
      const frames = stop && (await this.editor.frames()).map(({ name }) => name).join(' < ');
      const seen = stop ? `${stop.reason.padEnd(10)} ${(await this.editor.line()).padEnd(34)} ${frames}` : 'ended';
      this.lines.push(`${command.replace('sigstep/', '').padEnd(16)} ${seen}`);
    }
  }

  async evaluations(context, ...expressions) {
    for (const expression of expressions) {
      const result = await this.editor.evaluate(expression, context).catch(({ message }) => `error: ${message}`);
      this.lines.push(`> ${expression}`, ...result.split('\n').map((line) => `  ${line}`));
    }
  }

  check(name) {
    const file = path.join(__dirname, 'transcripts', `${name}.txt`);
    const text = `${this.lines.join('\n').trim()}\n`;
    if (process.env.UPDATE_TRANSCRIPTS) fs.writeFileSync(file, text);
    expect(text).toBe(fs.readFileSync(file, 'utf8'));
  }
}
