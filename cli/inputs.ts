import fs from 'node:fs';
import nodePath from 'node:path';
import { review } from '../core/scenario/lint';
import { loadScenario } from '../core/scenario/load';
import { InputError } from '../core/support/diagnostic';
import type { Files } from '../core/support/files';
import { nativePath, normalizePath } from '../host/paths';

/** A path as the user would type it: relative if it lies under the working folder. */
export function displayPath(path: string): string {
  const relative = nodePath.relative(process.cwd(), nativePath(path));
  return relative === '' || relative.startsWith(`..${nodePath.sep}`) ? nativePath(path) : relative;
}

/**
 * The files named, and the scenarios in the folders named, each once. `keep` filters those found in folders. A folder with
 * none is an error, since checking nothing would pass.
 */
export function expandPaths(paths: readonly string[], keep: (path: string) => boolean = () => true): string[] {
  const found = paths.flatMap((given) => {
    const path = normalizePath(given);
    if (!fs.statSync(path, { throwIfNoEntry: false })?.isDirectory()) return [path];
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

/** Links to folders are not followed, because they can form loops. */
function scenariosIn(folder: string): string[] {
  const entries = fs.readdirSync(folder, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1));
  return entries.flatMap((entry) => {
    const path = normalizePath(entry.name, folder);
    if (!entry.isDirectory()) return /\.sigstep$/i.test(entry.name) ? [path] : [];
    return entry.name.startsWith('.') || entry.name === 'node_modules' ? [] : scenariosIn(path);
  });
}
