import { ARCHITECTURES } from '../architectures';
import type { Architecture } from '../support/architecture';
import type { Files } from '../support/files';

export function libraryPath(files: Files, name: string, architecture: Architecture): string {
  return `${files.libraryRoot}/${name}/${architecture}.sigstep`;
}

/** The libraries for one architecture, or for any. */
export function libraryNames(files: Files, architecture?: Architecture): string[] {
  const wanted = architecture ? [architecture] : ARCHITECTURES;
  return files
    .list(files.libraryRoot)
    .filter((name) => wanted.some((each) => files.status(libraryPath(files, name, each))));
}

export function isShipped(files: Files, path: string): boolean {
  return path.startsWith(`${files.libraryRoot}/`);
}
