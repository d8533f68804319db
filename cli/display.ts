import nodePath from 'node:path';
import { nativePath } from '../host/paths';

/** What drives a terminal, ends a line for some reader, or reorders the text around it. A tab does none of these. */
export const UNPRINTABLE = /[^\P{Cc}\t]|[\u2028-\u202e\u2066-\u2069]/gu;

/** A path as the user would type it: relative if it lies under the working folder. */
export function displayPath(path: string): string {
  const relative = nodePath.relative(process.cwd(), nativePath(path));
  return relative === '' || relative.startsWith(`..${nodePath.sep}`) ? nativePath(path) : relative;
}

/** Users' text as part of one line, which it can neither end nor use to drive the terminal. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (character) => {
    const code = character.charCodeAt(0).toString(16);
    return code.length > 2 ? `\\u${code}` : `\\x${code.padStart(2, '0')}`;
  });
}

export function printableLines(text: string): string[] {
  return text.split('\n').map(printable);
}

/** Users' text of several lines, behind a margin that no line of a report has. */
export function behindMargin(text: string): string {
  return printableLines(text.replace(/\n$/, ''))
    .map((line) => `| ${line}`)
    .join('\n');
}
