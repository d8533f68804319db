import { basename } from 'pathe';
import { type ElfImage, isElfImage } from '../../image/elf';
import { holdsText } from '../../image/holds-text';
import { InputError } from '../../support/diagnostic';
import type { Files } from '../../support/files';
import { folderOf } from '../../support/paths';
import type { Program } from '../kernel';
import { GuestFileSystem, PROGRAM_FOLDER } from './files/file-system';
import { HiddenFiles } from './files/hidden-files';
import { Sysroot } from './files/sysroot';
import { MAPPINGS_TOP, POSITION_INDEPENDENT_BASE } from './layout';
import { MAX_ARGUMENT_BYTES, MAX_IMAGE_SPAN } from './limits';
import { cString, type Invocation, stackBytes } from './loading/initial-stack';
import { extentOf } from './loading/load';
import type { LinuxPort } from './port';

export interface ProgramOptions {
  /** Not counting the program's own name. */
  readonly arguments?: readonly string[];
  /** Each as `NAME=value`. None by default: the host's would make runs differ. */
  readonly environment?: readonly string[];
  readonly sysroot?: string;
  /** The host's folder that it would be run from. */
  readonly folder?: string;
}

/** glibc loads this one by itself, to unwind a thread that is cancelled. */
const UNWINDER = 'libgcc_s.so.1';

/** Finds what an executable needs. Throws an `InputError` that names the cause and the cure. */
export function linkProgram(files: Files, image: ElfImage, port: LinuxPort, options: ProgramOptions): Program {
  requireLoadable(image);
  if (options.sysroot !== undefined && files.list(options.sysroot).length === 0) {
    throw new InputError(
      `The sysroot ${options.sysroot} is not a folder, or is empty. Name the folder that holds lib/.`,
    );
  }
  const sysroot = options.sysroot ?? defaultSysroot(files, image, port);
  const { libraries, extraFolders } = findLibraries(files, image, port, sysroot);
  const environment = [...(options.environment ?? [])];
  if (extraFolders.length > 0 && !environment.some((entry) => entry.startsWith('LD_LIBRARY_PATH='))) {
    environment.push(`LD_LIBRARY_PATH=${extraFolders.join(':')}`);
  }
  const program = {
    image,
    arguments: options.arguments ?? [],
    environment,
    sysroot,
    libraries,
    folder: options.folder,
  };
  const invocation = invocationOf(program);
  if (stackBytes(invocation.arguments) + stackBytes(invocation.environment) > MAX_ARGUMENT_BYTES) {
    throw new InputError(
      `The arguments of ${image.path} take more than ${MAX_ARGUMENT_BYTES >> 20} MiB, which is the limit.`,
    );
  }
  return program;
}

export function invocationOf({ image, arguments: rest, environment }: Program): Invocation {
  const name = `${PROGRAM_FOLDER}/${basename(image.path)}`;
  return { arguments: [name, ...rest].map(cString), environment: environment.map(cString) };
}

export function fileSystemOf(
  files: Files,
  program: Pick<Program, 'image' | 'sysroot' | 'libraries' | 'folder'>,
): GuestFileSystem {
  const { image, libraries, folder } = program;
  if (!isElfImage(image)) throw new TypeError('A Linux program is an ELF image');
  const sysroot = new Sysroot(files, program.sysroot, image.machine, libraries.filter(isElfImage));
  const hidden = new HiddenFiles(files, [folderOf(image.path), ...(folder ? [folder] : [])], sysroot);
  return new GuestFileSystem(hidden, { image, sysroot });
}

/** Stripped and static, it goes by its strings: both start-up codes name `/dev/null`, and glibc's also `GCONV_PATH`. */
export function usesMusl({ image }: Program): boolean {
  if (!isElfImage(image)) return false;
  if (image.interpreter !== undefined) return image.interpreter.includes('musl');
  if (image.symbols.find('__libc_start_main')) return image.symbols.find('__init_libc') !== undefined;
  return !holdsText(image, 'GCONV_PATH') && holdsText(image, '/dev/null\0');
}

function requireLoadable(image: ElfImage): void {
  const { path, type, entry } = image;
  if (type === 'shared' && entry === 0) {
    throw new InputError(`${path} is a shared library, with no entry point. Name a program that uses it.`);
  }
  const { start, end } = extentOf(image);
  if (
    end - start > MAX_IMAGE_SPAN ||
    end > (type === 'shared' ? POSITION_INDEPENDENT_BASE : MAPPINGS_TOP - MAX_IMAGE_SPAN)
  ) {
    throw new InputError(
      `${path} does not fit: its segments span more than ${MAX_IMAGE_SPAN / 2 ** 40} TiB, or lie where the stack and the libraries go. Link it at a lower address.`,
    );
  }
}

/** This machine's own libraries if its C library is for the program's architecture, or else Debian's cross root. */
function defaultSysroot(files: Files, image: ElfImage, port: LinuxPort): string {
  const crossRoot = `/usr/${port.machineName}-linux-gnu`;
  const { interpreter, machine } = image;
  if (interpreter !== undefined && new Sysroot(files, '/', machine).library(interpreter)) return '/';
  return files.list(`${crossRoot}/lib`).some((name) => name.startsWith('ld-')) ? crossRoot : '/';
}

function findLibraries(
  files: Files,
  image: ElfImage,
  port: LinuxPort,
  sysroot: string,
): { libraries: ElfImage[]; extraFolders: string[] } {
  const { interpreter, architecture, path } = image;
  if (interpreter === undefined) return { libraries: [], extraFolders: [] };
  const fileSystem = fileSystemOf(files, { image, sysroot, libraries: [] });
  const missing = (what: string, user: string): InputError =>
    new InputError(
      `${user} needs ${what}, and there is none for ${architecture} under the sysroot ${sysroot}. ` +
        `Set the sysroot to a folder that has it${what.includes('ld-linux') ? ` (Debian's ${port.crossPackage} installs one)` : ''}, or link the program with -static.`,
    );
  const loader = fileSystem.image(interpreter);
  if (!loader || loader === image) throw missing(`the loader ${interpreter}`, path);
  requireLoadable(loader);

  const triplet = `${port.machineName}-linux-gnu`;
  const standard = [`/lib/${triplet}`, `/usr/lib/${triplet}`, '/lib', '/usr/lib'];
  // The loader would find these by its cache, which the guest cannot read.
  const cached = ['/lib64', '/usr/lib64', `/usr/local/lib/${triplet}`, '/usr/local/lib'];
  const extraFolders = new Set<string>();
  const found = new Map([
    [image, `${PROGRAM_FOLDER}`],
    [loader, '/lib'],
  ]);

  function search(name: string, user: ElfImage): boolean {
    const runPaths = [user, image].flatMap((owner) =>
      owner.runPaths.map((folder) => folder.replace(/\$ORIGIN|\$\{ORIGIN\}/g, () => found.get(owner)!)),
    );
    for (const folder of name.includes('/') ? [''] : [...runPaths, ...standard, ...cached]) {
      const relative = folder ? `${folder}/${name}` : name;
      const guestPath = relative.startsWith('/') ? relative : `${PROGRAM_FOLDER}/${relative}`;
      const library = fileSystem.image(guestPath);
      if (!library) continue;
      if (!found.has(library)) found.set(library, guestPath.slice(0, guestPath.lastIndexOf('/')));
      if (cached.includes(folder)) extraFolders.add(folder);
      return true;
    }
    return false;
  }

  // musl's loader is its whole C library.
  const isLoader = (name: string): boolean =>
    name === loader.soname || (interpreter.includes('musl') && /^lib(c|pthread|rt|m|dl|util)\./.test(name));
  for (const user of found.keys()) {
    for (const name of user.needed)
      if (!isLoader(name) && !search(name, user)) throw missing(`the library ${name}`, user.path);
  }
  if (!interpreter.includes('musl')) search(UNWINDER, image);
  return { libraries: [...found.keys()].slice(1), extraFolders: [...extraFolders] };
}
