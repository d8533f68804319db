import type { Files } from '../../../support/files';
import { pathFrom } from '../../../support/paths';
import { PROGRAM_FOLDER, tidyPath } from './file-system';
import type { Sysroot } from './sysroot';

/** Linux has these, whatever the host is. */
const ALWAYS_THERE =
  /^\/(?:(?:proc|sys|dev(?!\/shm\/))(?:\/.*)?|(?:var\/)?tmp|etc(?:\/(?:passwd|group|hosts))?|home|run|usr|var|(?:usr\/)?bin(?:\/(?:sh|env))?)$/s;
/** A sysroot stands in for the host's own folders of libraries. */
const LIBRARY_FOLDERS = /^\/(?:usr\/(?:local\/)?)?lib[^/]*(?:\/|$)/;

/** What a program would find on a real machine. This decides what is a gap, and never what the guest is told. */
export class HiddenFiles {
  constructor(
    private readonly files: Files,
    /** The host's folders that the guest's working directory stands for. */
    private readonly workingFolders: readonly string[] = [],
    private readonly sysroot?: Sysroot,
  ) {}

  /** `path` is absolute, and not visible to the guest. No file is read. */
  has(path: string): boolean {
    // Windows would take a backslash for a separator, and two for the name of a server.
    if (path.includes('\\')) return false;
    if (path.startsWith(`${PROGRAM_FOLDER}/`)) {
      const relative = `.${path.slice(PROGRAM_FOLDER.length)}`;
      return this.workingFolders.some((folder) => this.files.status(pathFrom(folder, relative)));
    }
    const tidy = tidyPath(path);
    if (ALWAYS_THERE.test(tidy) || this.sysroot?.has(path)) return true;
    return !(this.sysroot && LIBRARY_FOLDERS.test(tidy)) && this.files.status(tidy) !== undefined;
  }
}
