import { basename } from 'pathe';
import type { ElfImage } from '../../../image/elf';
import { folderOf } from '../../../support/paths';
import type { HiddenFiles } from './hidden-files';
import type { Sysroot } from './sysroot';

/** The guest finds its executable here wherever the host keeps it, so that a run is the same on every machine. */
export const PROGRAM_FOLDER = '/sigstep';
export const OWN_EXECUTABLE = '/proc/self/exe';

export type FileNode =
  | { readonly kind: 'directory' }
  | { readonly kind: 'device'; readonly device: 'null' | 'zero' | 'urandom' }
  | { readonly kind: 'regular'; readonly bytes: Uint8Array; readonly image?: ElfImage; readonly executable?: boolean };

const DIRECTORY: FileNode = { kind: 'directory' };

const textFile = (text: string): FileNode => ({ kind: 'regular', bytes: new TextEncoder().encode(text) });

const VIRTUAL_NODES = new Map<string, FileNode>([
  ['/', DIRECTORY],
  ['/dev', DIRECTORY],
  [PROGRAM_FOLDER, DIRECTORY],
  ['/dev/null', { kind: 'device', device: 'null' }],
  ['/dev/zero', { kind: 'device', device: 'zero' }],
  ['/dev/random', { kind: 'device', device: 'urandom' }],
  ['/dev/urandom', { kind: 'device', device: 'urandom' }],
  // glibc's malloc and sysconf read these.
  ['/sys/devices/system/cpu/online', textFile('0-1\n')],
  ['/sys/devices/system/cpu/possible', textFile('0-1\n')],
  ['/proc/sys/vm/overcommit_memory', textFile('0\n')],
  ['/sys/kernel/mm/transparent_hugepage/enabled', textFile('always madvise [never]\n')],
]);

/** Takes out `.`, `..` and doubled slashes, without looking at any file. */
export function tidyPath(path: string): string {
  const names: string[] = [];
  for (const name of path.split('/')) {
    if (name === '..') names.pop();
    else if (name !== '' && name !== '.') names.push(name);
  }
  return `/${names.join('/')}`;
}

/** All the files that a guest can see. None can be written. An assembly scenario has the virtual ones alone. */
export class GuestFileSystem {
  readonly executableName: string;
  readonly executablePath: string | undefined;
  /** So that a file, once seen, stays as it was for the whole run. */
  private readonly found = new Map<string, FileNode>();

  constructor(
    readonly hidden: HiddenFiles,
    private readonly program?: { readonly image: ElfImage; readonly sysroot: Sysroot },
  ) {
    this.executableName = basename(program?.image.path ?? '');
    this.executablePath = program && `${PROGRAM_FOLDER}/${this.executableName}`;
  }

  /** `path` is absolute. A folder of the sysroot is found only by listing it, which is slow. */
  lookup(path: string, listsFolders = true): FileNode | undefined {
    const tidy = tidyPath(path);
    const virtual = VIRTUAL_NODES.get(tidy);
    if (virtual || !this.program) return virtual;
    const { image, sysroot } = this.program;
    if (tidy === this.executablePath || tidy === OWN_EXECUTABLE)
      return { kind: 'regular', bytes: image.bytes, image, executable: true };

    let node = this.found.get(path);
    const inSysroot = this.pathInSysroot(path, image, sysroot);
    if (node || inSysroot === undefined) return node;
    const library = sysroot.library(inSysroot);
    if (library) node = { kind: 'regular', bytes: library.bytes, image: library };
    else if (listsFolders && sysroot.holdsLibraries(inSysroot)) node = DIRECTORY;
    if (node) this.found.set(path, node);
    return node;
  }

  isFile(path: string): boolean {
    return (this.lookup(path, false) ?? DIRECTORY).kind !== 'directory';
  }

  /** Of a regular file that has been found before. */
  contents(path: string): Uint8Array {
    return (this.lookup(path) as Extract<FileNode, { kind: 'regular' }>).bytes;
  }

  /** The shared library or executable at this path. */
  image(path: string): ElfImage | undefined {
    const node = this.lookup(path);
    return node?.kind === 'regular' ? node.image : undefined;
  }

  /** Libraries beside the program, as `$ORIGIN` finds them, are there only if its real folder is under the sysroot. */
  private pathInSysroot(path: string, executable: ElfImage, sysroot: Sysroot): string | undefined {
    if (!path.startsWith(`${PROGRAM_FOLDER}/`)) return path;
    const folder = sysroot.guestPathOf(folderOf(executable.path));
    return folder === undefined ? undefined : folder + path.slice(PROGRAM_FOLDER.length);
  }
}
