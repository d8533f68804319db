import { type ElfImage, parseElf } from '../../../image/elf';
import type { ElfMachine } from '../../../image/elf/header';
import { InputError } from '../../../support/diagnostic';
import type { Files, FileStatus } from '../../../support/files';

/** As Linux's `MAXSYMLINKS`. */
const MAX_LINKS = 40;
const LIBRARY_NAME = /\.so(\.[^/]*)?$/;

/** The guest's only view of the host's files: the shared libraries for its architecture that lie under one folder. */
export class Sysroot {
  private readonly images = new Map<string, ElfImage | undefined>();
  /** With no slash at its end, so `/` is empty. */
  private readonly root: string;

  constructor(
    private readonly files: Files,
    root: string,
    private readonly machine: ElfMachine,
    known: readonly ElfImage[] = [],
  ) {
    this.root = root.replace(/\/+$/, '');
    for (const image of known) this.images.set(image.path, image);
  }

  /** Undefined for anything else, so that the guest cannot even tell whether it exists. */
  library(guestPath: string): ElfImage | undefined {
    const found = LIBRARY_NAME.test(guestPath) ? this.resolve(guestPath) : undefined;
    if (found?.kind !== 'file' || !LIBRARY_NAME.test(found.path)) return undefined;
    if (!this.images.has(found.path)) this.images.set(found.path, this.readLibrary(found.path));
    return this.images.get(found.path);
  }

  /** A loader gives up on a folder that it cannot see, so those with libraries in them are visible. */
  holdsLibraries(guestPath: string): boolean {
    const found = this.resolve(guestPath);
    return found?.kind === 'directory' && this.files.list(found.path || '/').some((name) => LIBRARY_NAME.test(name));
  }

  /** Whether anything is there, visible or not. It reads no file. */
  has(guestPath: string): boolean {
    return this.resolve(guestPath) !== undefined;
  }

  /** Undefined if the host's path lies outside. */
  guestPathOf(hostPath: string): string | undefined {
    return `${hostPath}/`.startsWith(`${this.root}/`) ? hostPath.slice(this.root.length) : undefined;
  }

  private readLibrary(hostPath: string): ElfImage | undefined {
    try {
      const image = parseElf(hostPath, this.files.read(hostPath), [this.machine]);
      return image.type === 'shared' ? image : undefined;
    } catch (error) {
      if (error instanceof InputError) return undefined;
      throw error;
    }
  }

  /** Walks a path as `chroot` would: `..` stops at the root, and a link to an absolute path starts again there. */
  private resolve(guestPath: string): { path: string; kind: FileStatus['kind'] } | undefined {
    const ahead = guestPath.split('/');
    let walked: string[] = [];
    let kind: FileStatus['kind'] = 'directory';
    let links = 0;
    for (let name; (name = ahead.shift()) !== undefined;) {
      // Windows takes a backslash as a separator, and strips the spaces from the end of `.. `.
      if (kind !== 'directory' || name.includes('\\') || name.endsWith(' ')) return undefined;
      if (name === '..') walked.pop();
      if (name === '' || name === '.' || name === '..') continue;
      const path = [this.root, ...walked, name].join('/');
      const status = this.files.status(path);
      if (!status) return undefined;
      if (status.kind === 'link') {
        const target = ++links > MAX_LINKS ? undefined : this.readLink(path);
        if (target === undefined) return undefined;
        if (target.startsWith('/')) walked = [];
        ahead.unshift(...target.split('/'));
      } else {
        walked.push(name);
        kind = status.kind;
      }
    }
    return { path: [this.root, ...walked].join('/'), kind };
  }

  private readLink(hostPath: string): string | undefined {
    try {
      return this.files.readLink(hostPath);
    } catch (error) {
      if (error instanceof InputError) return undefined;
      throw error;
    }
  }
}
