import { isElfImage } from '../../../image/elf';
import { holdsText } from '../../../image/holds-text';
import { moduleAt } from '../../../image/modules';
import type { Address } from '../../../support/architecture';
import { AT } from '../abi/constants';
import { fail } from '../abi/errno';
import { type FileNode, OWN_EXECUTABLE, tidyPath } from '../files/file-system';
import { descriptorOf } from '../files/table';
import { threadOf } from '../system';
import type { Call } from './call';

const NAME_MAX = 255;
const STANDARD_STREAMS = ['/dev/stdin', '/dev/stdout', '/dev/stderr'];
/** A C library does without these: it searches its usual folders, and keeps UTC. */
const OPTIONAL_SETTINGS = /^\/etc\/(?:ld\.so\.(?:cache|preload|nohwcap)|ld-musl-\w+\.path|localtime)$/;

/** A path that a call was given. */
export interface GuestPath {
  readonly absolute: string;
  /** As a report and `allow missing` spell it. */
  readonly written: string;
  readonly address: Address;
}

/** No folder can be opened, so a path is never relative to a descriptor. */
export function pathAt(call: Call, folder: number, address: Address): GuestPath {
  const written = call.readPath(address) || fail('ENOENT');
  const isAbsolute = written.startsWith('/');
  if (!isAbsolute && folder !== AT.FDCWD) {
    descriptorOf(call.process, folder);
    fail('ENOTDIR');
  }
  const absolute = isAbsolute ? written : `${call.process.directory}/${written}`;
  checkFolders(call, absolute);
  return { absolute, written, address };
}

/** What a slash follows must not be a file. */
function checkFolders({ system }: Call, path: string): void {
  const names = path.split('/');
  if (names.some((name) => name.length > NAME_MAX)) fail('ENAMETOOLONG');
  for (let count = 2; count < names.length; count++) {
    if (system.fileSystem.isFile(names.slice(0, count).join('/'))) fail('ENOTDIR');
  }
}

/** The descriptor that a path such as `/dev/stdout` stands for. */
export function streamAt(call: Call, { absolute }: GuestPath): number | undefined {
  const descriptor = STANDARD_STREAMS.indexOf(tidyPath(absolute));
  if (descriptor < 0) return undefined;
  return call.process.descriptors[descriptor] ? descriptor : fail('ENOENT');
}

export function isLink(call: Call, { absolute }: GuestPath): boolean {
  const tidy = tidyPath(absolute);
  return STANDARD_STREAMS.includes(tidy) || (tidy === OWN_EXECUTABLE && call.system.fileSystem.isFile(tidy));
}

/** The guest is told the same of a hidden file as of an absent one. Only the machine hears of the difference. */
export function nodeAt(call: Call, path: GuestPath): FileNode {
  const { fileSystem, host } = call.system;
  const node = fileSystem.lookup(path.absolute);
  if (node) return node;
  if (!isProbe(call, path) && fileSystem.hidden.has(path.absolute)) {
    host.unsupported(`the hidden file "${path.written}"`, path.written);
  }
  return fail('ENOENT');
}

export function findNode(call: Call, folder: number, address: Address): FileNode {
  return nodeAt(call, pathAt(call, folder, address));
}

/** Whether a runtime asks this of its own accord, and goes on as well without it. */
function isProbe({ system, task, name }: Call, { absolute, address }: GuestPath): boolean {
  const { process, registers } = threadOf(system, task);
  if (absolute === '/proc/self/maps') {
    // Rust has glibc find the main stack, to word the message of an overflow. Its own calls pass a copy of their path.
    return moduleAt(process.modules, address) !== undefined && holdsText(process.modules[0].image, 'RUST_BACKTRACE');
  }
  // glibc's loader asks whether each folder on its search path is there.
  const caller = name.includes('stat') ? moduleAt(process.modules, registers.pc)?.image : undefined;
  return (
    OPTIONAL_SETTINGS.test(absolute) || Boolean(caller && isElfImage(caller) && caller.soname?.startsWith('ld-linux'))
  );
}
