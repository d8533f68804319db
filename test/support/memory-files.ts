import { InputError } from '../../core/support/diagnostic';
import type { Files } from '../../core/support/files';
import { nodeFiles } from '../../host/node-files';

/** Files under `/memory` come from `contents`, whose keys may be relative to it. All others come from the disk. */
export function memoryFiles(contents: Record<string, string | Uint8Array> = {}): Files {
  const disk = nodeFiles();
  const entries = new Map(
    Object.entries(contents).map(([path, content]) => [
      path.startsWith('/') ? path : `/memory/${path}`,
      typeof content === 'string' ? new TextEncoder().encode(content) : content,
    ]),
  );
  const childrenOf = (folder: string) =>
    [...entries.keys()]
      .filter((path) => path.startsWith(`${folder}/`))
      .map((path) => path.slice(folder.length + 1).split('/')[0]);

  return {
    libraryRoot: disk.libraryRoot,
    read(path) {
      const bytes = entries.get(path);
      if (!bytes && path.startsWith('/memory/')) throw new InputError(`Cannot read ${path}: there is no such file`);
      return bytes ?? disk.read(path);
    },
    status(path) {
      const bytes = entries.get(path);
      if (bytes) return { kind: 'file', size: bytes.length };
      return childrenOf(path).length > 0 ? { kind: 'directory', size: 0 } : disk.status(path);
    },
    readLink: disk.readLink,
    list: (path) => [...new Set([...childrenOf(path), ...disk.list(path)])].sort(),
  };
}
