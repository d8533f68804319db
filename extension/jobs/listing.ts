import { loadScenario } from '../../core/scenario/load';
import { InputError } from '../../core/support/diagnostic';
import type { Files } from '../../core/support/files';
import { readText } from '../../core/support/text';
import { type FolderNote, isRunnable, searchFolder } from '../../host/scenario-search';
import { notingFiles, stampOf } from '../../host/stamps';
import { type Outline, outlineOf } from '../outline';

export interface ListedScenario extends Outline {
  readonly path: string;
  /** Of the files that it loaded from, if it did. While they stay so, it need not be loaded again. */
  readonly stamps?: ReadonlyMap<string, string>;
}

export interface Listing {
  /** What `sigstep check` takes from the folder, and from each skipped one if that is named. */
  readonly scenarios: readonly ListedScenario[];
  readonly skipped: readonly FolderNote[];
  readonly unreadable: readonly FolderNote[];
}

export function listFolder(root: string, files: Files, earlier: readonly ListedScenario[]): Listing {
  const searches = [searchFolder(root)];
  for (const { skipped } of searches) searches.push(...skipped.map(({ folder }) => searchFolder(folder)));
  const unchanged = new Map(earlier.filter(isUnchanged).map((scenario) => [scenario.path, scenario]));
  return {
    scenarios: searches
      .flatMap(({ paths }) => paths)
      .flatMap((path) => unchanged.get(path) ?? listed(path, files) ?? []),
    skipped: searches.flatMap(({ skipped }) => skipped),
    unreadable: searches.flatMap(({ unreadable }) => unreadable),
  };
}

function isUnchanged({ stamps }: ListedScenario): boolean {
  return stamps !== undefined && [...stamps].every(([path, stamp]) => stampOf(path) === stamp);
}

function listed(path: string, files: Files): ListedScenario | undefined {
  const stamps = new Map<string, string>();
  const { scenario } = loadScenario(
    path,
    notingFiles(files, (each) => stamps.set(each, stampOf(each))),
  );
  if (!scenario && !isRunnable(path, files)) return undefined;
  return { path, stamps: scenario && stamps, ...outlineOf(textOf(path, files)) };
}

function textOf(path: string, files: Files): string {
  try {
    return readText(files, path);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    // It is listed all the same, and running it says what is wrong.
    return '';
  }
}
