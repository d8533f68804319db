import { ARCHITECTURES } from '../architectures';
import { InputError } from '../support/diagnostic';
import type { Files } from '../support/files';
import { entryOf, folderOf } from '../support/paths';
import { readText } from '../support/text';
import { libraryPath } from './libraries';
import { startOf } from './reporter';
import { isScenarioPath, resolvePath } from './sources';

export const MAX_SEARCHED_ENTRIES = 20_000;

const INCLUSION = /^[^\S\n]*(?:(?:use|asm|\.include)[^\S\n]*"([^"\n]+)"|use[^\S\n]+([\w-]+))/gim;
const UNSEARCHED_FOLDER = /^(?:\.|node_modules$)/;

/** The scenario files in a folder and down to `depth` levels below it, shallowest first. */
export function scenariosUnder(root: string, files: Files, depth: number): string[] {
  const found: string[] = [];
  const folders = [{ folder: root, level: 0 }];
  let entries = 0;
  for (const { folder, level } of folders) {
    for (const name of files.list(folder)) {
      if (++entries > MAX_SEARCHED_ENTRIES) return found;
      const path = entryOf(folder, name);
      if (isScenarioPath(name)) found.push(path);
      else if (level < depth && !UNSEARCHED_FOLDER.test(name) && files.status(path)?.kind === 'directory') {
        folders.push({ folder: path, level: level + 1 });
      }
    }
  }
  return found;
}

/** Where the users of a file are likely to be: in its folder, the one above, and those just below either. */
export function scenariosNear(path: string, files: Files): string[] {
  return [...new Set([folderOf(path), folderOf(folderOf(path))].flatMap((folder) => scenariosUnder(folder, files, 1)))];
}

/** Those of `candidates` that take in this file, directly or not. It reads lines alone, and assembles nothing. */
export function usersOf(path: string, candidates: readonly string[], files: Files): string[] {
  const includers = new Map<string, string[]>();
  const sources = new Set(candidates);
  for (const source of sources) {
    if (sources.size > MAX_SEARCHED_ENTRIES + candidates.length) break;
    for (const included of inclusionsIn(source, files)) {
      if (!includers.get(included)?.push(source)) includers.set(included, [source]);
      sources.add(included);
    }
  }
  const users = new Set([path]);
  for (const user of users) for (const includer of includers.get(user) ?? []) users.add(includer);
  return candidates.filter((candidate) => candidate !== path && users.has(candidate));
}

function inclusionsIn(file: string, files: Files): string[] {
  try {
    return [...readText(files, file).matchAll(INCLUSION)].flatMap(([, text, library]) =>
      text
        ? resolvePath({ text, span: startOf(file) })
        : ARCHITECTURES.map((each) => libraryPath(files, library.toLowerCase(), each)),
    );
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return [];
  }
}
