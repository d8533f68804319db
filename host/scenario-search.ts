import fs from 'node:fs';
import { review } from '../core/scenario/lint';
import { loadScenario } from '../core/scenario/load';
import { isScenarioPath } from '../core/scenario/sources';
import type { Files } from '../core/support/files';
import { normalizePath } from './paths';

/* Which scenarios a folder holds, for the command line and the editor alike. */

export const SKIP_MARKER = '.sigstepskip';

export interface FolderNote {
  readonly folder: string;
  readonly why: string;
}

export interface FolderContents {
  /** Every `.sigstep` file, whether or not it can be run. */
  readonly paths: string[];
  /** Folders that are checked only when they are named. The first line of their marker says why. */
  readonly skipped: FolderNote[];
  readonly unreadable: FolderNote[];
}

/** Links to folders are not followed, because they can form loops. */
export function searchFolder(root: string): FolderContents {
  const found: FolderContents = { paths: [], skipped: [], unreadable: [] };
  const visit = (folder: string): void => {
    try {
      const why = folder === root ? undefined : reasonToSkip(folder);
      if (why !== undefined) return void found.skipped.push({ folder, why });
      for (const entry of fs.readdirSync(folder, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1))) {
        const path = normalizePath(entry.name, folder);
        if (entry.isDirectory()) {
          if (isSearched(entry.name)) visit(path);
        } else if (isScenarioPath(entry.name)) found.paths.push(path);
      }
    } catch (error) {
      found.unreadable.push({ folder, why: (error as Error).message });
    }
  };
  visit(root);
  return found;
}

export function isSearched(folderName: string): boolean {
  return !folderName.startsWith('.') && folderName !== 'node_modules';
}

/** A file that is only meant to be taken in by `use` is checked through the scenarios that use it. */
export function isRunnable(path: string, files: Files): boolean {
  return loadScenario(path, files).scenario !== undefined || !review(path, files).isPart;
}

function reasonToSkip(folder: string): string | undefined {
  const marker = `${folder}/${SKIP_MARKER}`;
  if (!fs.statSync(marker, { throwIfNoEntry: false })?.isFile()) return undefined;
  return fs.readFileSync(marker, 'utf8').trim().split(/\r?\n/)[0] || `it holds a ${SKIP_MARKER} file`;
}
