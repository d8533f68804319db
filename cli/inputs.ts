import fs from 'node:fs';
import { InputError } from '../core/support/diagnostic';
import { normalizePath } from '../host/paths';
import { searchFolder } from '../host/scenario-search';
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

/** What cannot be looked at is taken for a file, and reported when it is read. */
function isFolder(path: string): boolean {
  try {
    return fs.statSync(path).isDirectory();
  } catch {
    return false;
  }
}

/** What is left out is always said. */
function scenariosIn(root: string): string[] {
  const { paths, skipped, unreadable } = searchFolder(root);
  for (const { folder, why } of skipped) console.error(printable(`sigstep: skipping ${displayPath(folder)}: ${why}`));
  const [first] = unreadable;
  if (first) throw new InputError(`Cannot read the folder ${displayPath(first.folder)}: ${first.why}`);
  return paths;
}
