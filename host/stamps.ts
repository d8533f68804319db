import fs from 'node:fs';
import type { Files, FileStatus } from '../core/support/files';

export const ABSENT = 'absent';

/** Differs whenever the file has been written, replaced, made or removed. It compares no clocks, so skew does no harm. */
export function stampOf(path: string): string {
  try {
    const stats = fs.statSync(path, { bigint: true });
    // A folder's dates move with every file in it, most of which were never looked at.
    return stats.isDirectory() ? `${stats.ino}` : `${stats.ino} ${stats.size} ${stats.mtimeNs} ${stats.ctimeNs}`;
  } catch {
    return ABSENT;
  }
}

/** `base`, but it names each file before it reads it, and each that it looks for in vain. */
export function notingFiles(base: Files, note: (path: string) => void): Files {
  return {
    ...base,
    read: (path) => (note(path), base.read(path)),
    readLink: (path) => (note(path), base.readLink(path)),
    status(path): FileStatus | undefined {
      const status = base.status(path);
      if (!status) note(path);
      return status;
    },
  };
}
