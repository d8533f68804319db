import { UNPRINTABLE } from './display';

/* Nothing says which shell a line will be pasted into, so on Windows it has to suit both PowerShell and cmd. */

/** The command that replays a schedule: one line, or one for each shell where no spelling suits them all. */
export function replayLines(file: string, schedule: string, platform = process.platform): string[] {
  const path = file.startsWith('-') ? `./${file}` : file;
  const commandFor = (quote: (word: string) => string): string =>
    `sigstep run ${quote(path)} --schedule ${quote(schedule)}`;
  if (platform !== 'win32') return [`replay: ${commandFor(forPosix)}`];
  const [powerShell, cmd] = [commandFor(forPowerShell), commandFor(forCmd)];
  return powerShell === cmd ? [`replay: ${cmd}`] : [`replay in PowerShell: ${powerShell}`, `replay in cmd: ${cmd}`];
}

function forPosix(word: string): string {
  if (/^[\w@%+:,./-][\w@%+=:,./#-]*$/.test(word)) return word;
  const octal = (byte: number): string => `\\${byte.toString(8).padStart(3, '0')}`;
  const spelledOut = (character: string): string => `'$'${Array.from(Buffer.from(character), octal).join('')}''`;
  return `'${word.replaceAll("'", `'\\''`).replace(UNPRINTABLE, spelledOut)}'`;
}

/** A Windows path has no `"`, and that of a file does not end in `\`. */
const PLAIN_ON_WINDOWS = /^[\w./-]+$/;

/** It takes curly quotes for straight ones. */
function forPowerShell(word: string): string {
  return PLAIN_ON_WINDOWS.test(word) ? word : `"${word.replace(/[$`\u201c-\u201e]/g, '`$&')}"`;
}

/** Quotes do not stop `%NAME%` from being replaced, but a quote within it makes it the name of no variable. */
function forCmd(word: string): string {
  if (PLAIN_ON_WINDOWS.test(word)) return word;
  // Backslashes before a quote count half.
  return `"${/%.+%/.test(word) ? word.replace(/(\\*)(%+)/g, '$1$1"$2"') : word}"`;
}
