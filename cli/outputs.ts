import fs from 'node:fs';
import nodePath from 'node:path';
import { InputError } from '../core/support/diagnostic';

/** Opens the file that a flag names. If the name was left out, the next argument is a scenario, which must not be lost. */
export function openForWriting(flag: string, path: string): number {
  if (/\.sigstep$/i.test(path))
    throw new InputError(`${flag} takes the file to write, and ${path} looks like a scenario`);
  try {
    fs.mkdirSync(nodePath.dirname(path), { recursive: true });
    return fs.openSync(path, 'w');
  } catch (error) {
    throw new InputError(`Cannot write ${path}: ${(error as Error).message}`);
  }
}
