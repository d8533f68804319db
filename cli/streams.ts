import fs from 'node:fs';
import { getSystemErrorMap } from 'node:util';
import { printable } from './display';
import { EXIT_STATUS } from './status';

const STDOUT = 1;

let isFile: boolean | undefined;
let hasLostOutput = false;

export function print(text: string): void {
  isFile ??= fs.fstatSync(STDOUT).isFile();
  if (!isFile) return void process.stdout.write(text);
  try {
    // Node's stream takes no notice when a file has room for only part of a write.
    fs.writeFileSync(STDOUT, text);
  } catch (error) {
    loseOutput('standard output', error);
  }
}

export function printLines(lines: readonly string[]): void {
  if (lines.length > 0) print(`${lines.join('\n')}\n`);
}

export function complain(message: string): void {
  console.error(printable(`sigstep: ${message}`));
}

export function cannotWrite(target: string, error: unknown): string {
  const { errno = 0, code, message } = error as NodeJS.ErrnoException;
  const cause = code === 'EPIPE' ? 'its reader has closed it' : (getSystemErrorMap().get(errno)?.[1] ?? message);
  return `Cannot write ${target}: ${cause}`;
}

/** A stream that fails ends no work, since a report may still be due to a file. A server's client may just leave. */
export function watchStreams({ isServer }: { readonly isServer: boolean }): void {
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (!isServer || error.code !== 'EPIPE') loseOutput('standard output', error);
  });
  process.stderr.on('error', (error) => isServer || loseOutput('standard error', error));
}

/** The status then stands for no verdict, whenever the loss comes to light. */
function loseOutput(stream: string, error: unknown): void {
  if (hasLostOutput) return;
  hasLostOutput = true;
  process.on('exit', () => (process.exitCode = EXIT_STATUS.invalid));
  complain(cannotWrite(`to ${stream}`, error));
}
