import nodePath from 'node:path';
import { nativePath } from '../host/paths';

/** A path as the user would type it: relative if it lies under the working folder. */
export function displayPath(path: string): string {
  const relative = nodePath.relative(process.cwd(), nativePath(path));
  return relative === '' || relative.startsWith(`..${nodePath.sep}`) ? nativePath(path) : relative;
}

/** Users' text must not drive the terminal. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, (character) => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`);
}
