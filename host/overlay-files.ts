import type { Files, FileStatus } from '../core/support/files';

/** `base`, but with the unsaved text of each file for which `textOf` has one. */
export function overlayFiles(base: Files, textOf: (path: string) => string | undefined): Files {
  const bytesOf = (path: string): Uint8Array | undefined => {
    const text = textOf(path);
    return text === undefined ? undefined : new TextEncoder().encode(text);
  };
  return {
    libraryRoot: base.libraryRoot,
    read: (path) => bytesOf(path) ?? base.read(path),
    status(path): FileStatus | undefined {
      const bytes = bytesOf(path);
      return bytes ? { kind: 'file', size: bytes.length } : base.status(path);
    },
    readLink: (path) => base.readLink(path),
    list: (path) => base.list(path),
  };
}
