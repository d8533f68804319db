import { statSync } from 'node:fs';
import type { Files, FileStatus } from '../core/support/files';

/** Notes all that a check looks at, so that it can be told when the check is out of date. */
export class Dependencies {
  readonly files: Files;
  private readonly stamps = new Map<string, string>();

  constructor(base: Files) {
    // The stamp is taken before the read, so a change between the two is not lost.
    const noting =
      <T>(action: (path: string) => T) =>
      (path: string): T => (this.note(path), action(path));
    this.files = {
      libraryRoot: base.libraryRoot,
      read: noting((path) => base.read(path)),
      readLink: noting((path) => base.readLink(path)),
      list: noting((path) => base.list(path)),
      status: (path): FileStatus | undefined => {
        const status = base.status(path);
        if (!status && !this.stamps.has(path)) this.stamps.set(path, MISSING);
        return status;
      },
    };
  }

  has(path: string): boolean {
    return this.stamps.has(path);
  }

  changedOnDisk(): boolean {
    for (const [path, stamp] of this.stamps) if (stampOf(path) !== stamp) return true;
    return false;
  }

  private note(path: string): void {
    if (!this.stamps.has(path)) this.stamps.set(path, stampOf(path));
  }
}

const MISSING = 'missing';

function stampOf(path: string): string {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    return stats ? `${stats.ino} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}` : MISSING;
  } catch {
    return MISSING;
  }
}
