import fs from 'node:fs';

import { review } from '../core/scenario/lint';
import { loadScenario } from '../core/scenario/load';
import { InputError } from '../core/support/diagnostic';
import type { Files } from '../core/support/files';
import { normalizePath } from '../host/paths';
import { displayPath, printable } from './display';

/**
 * The files named, and the scenarios in the folders named, each once. `keep` filters those found in folders. A folder with
 * none is an error, since checking nothing would pass.
 */
export function expandPaths(paths: readonly string[], keep: (path: string) => boolean = () => true): string[] {
  const found = paths.flatMap((given) => {
    const path = normalizePath(given);
    if (!isFolder(path)) return [path];
    const inside = scenariosIn(path).filter(keep);
    if (inside.length === 0) throw new InputError(`There is no .sigstep scenario in ${given}`);
    return inside;
  });
  return [...new Set(found)];
}

/** A file that is only meant to be taken in by `use` is checked through the scenarios that use it. */
export function isRunnable(path: string, files: Files): boolean {
  return loadScenario(path, files).scenario !== undefined || !review(path, files).isPart;
}

/** What cannot be looked at is taken for a file, and reported when it is read. */
function isFolder(path: string): boolean {
  try {
    return fs.statSync(path).isDirectory();
  } catch {
    return false;
  }
}

/** Links to folders are not followed, because they can form loops. */
function scenariosIn(folder: string): string[] {
  return entriesOf(folder).flatMap((entry) => {
    const path = normalizePath(entry.name, folder);
    if (!entry.isDirectory()) return /\.sigstep$/i.test(entry.name) ? [path] : [];
    return entry.name.startsWith('.') || entry.name === 'node_modules' || asksToBeSkipped(path)
      ? []
      : scenariosIn(path);
  });
}

function entriesOf(folder: string): fs.Dirent[] {
  try {
    return fs.readdirSync(folder, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1));
  } catch (error) {
    throw new InputError(`Cannot read the folder ${displayPath(folder)}: ${(error as Error).message}`);
  }
}

/** A folder with this file is checked only when it is named. The file's first line says why, and that is always shown. */
function asksToBeSkipped(folder: string): boolean {
  const marker = `${folder}/.sigstepskip`;
  if (!fs.statSync(marker, { throwIfNoEntry: false })?.isFile()) return false;
  const [why] = fs.readFileSync(marker, 'utf8').trim().split(/\r?\n/);
  console.error(printable(`sigstep: skipping ${displayPath(folder)}: ${why || 'it holds a .sigstepskip file'}`));
  return true;
}
