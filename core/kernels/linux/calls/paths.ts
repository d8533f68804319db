import { PAGE_SIZE } from '../../../memory/address-space';
import type { Address } from '../../../support/architecture';
import { Hasher } from '../../../support/hasher';
import { AT, O } from '../abi/constants';
import { fail } from '../abi/errno';
import { USER_ID } from '../abi/signal-info';
import { Struct } from '../abi/struct';
import { type FileNode, OWN_EXECUTABLE, tidyPath } from '../files/file-system';
import { descriptorOf, install } from '../files/table';
import { cString } from '../loading/initial-stack';
import { type Call, int, pointer, type Result, size, type SystemCall, type SystemCalls, takes } from './call';
import { fileOf } from './descriptors';

const Mode = {
  Fifo: 0o010600,
  Device: 0o020666,
  Directory: 0o040555,
  Regular: 0o100555,
  Link: 0o120777,
  Socket: 0o140777,
  Anonymous: 0o600,
} as const;
const KEPT_FLAGS = O.ACCMODE | O.APPEND | O.NONBLOCK | O.CLOEXEC | O.SYNC | O.NOATIME | O.ASYNC;
/** `O_TMPFILE`, without the `O_DIRECTORY` that goes with it. */
const TEMPORARY_FILE = 0x40_0000;
const NAME_MAX = 255;
const STANDARD_STREAMS = ['/dev/stdin', '/dev/stdout', '/dev/stderr'];
const Access = { Execute: 1, Write: 2, All: 7 } as const;
const DEVICE_NUMBERS = { null: 0x103, zero: 0x105, urandom: 0x109 } as const;

interface Status {
  readonly mode: number;
  readonly inode: number;
  readonly device?: number;
  readonly size?: number;
}

/** No folder can be opened, so a path is never relative to a descriptor. */
function absolutePath(call: Call, folder: number, address: Address): string {
  const path = call.readPath(address) || fail('ENOENT');
  if (path.startsWith('/')) return checkFolders(call, path);
  if (folder === AT.FDCWD) return checkFolders(call, `${call.process.directory}/${path}`);
  descriptorOf(call.process, folder);
  return fail('ENOTDIR');
}

/** What a slash follows must not be a file. */
function checkFolders({ system }: Call, path: string): string {
  const names = path.split('/');
  if (names.some((name) => name.length > NAME_MAX)) fail('ENAMETOOLONG');
  for (let count = 2; count < names.length; count++) {
    if (system.fileSystem.isFile(names.slice(0, count).join('/'))) fail('ENOTDIR');
  }
  return path;
}

/** The descriptor that a path such as `/dev/stdout` stands for. */
function streamAt(call: Call, path: string): number | undefined {
  const descriptor = STANDARD_STREAMS.indexOf(tidyPath(path));
  if (descriptor < 0) return undefined;
  return call.process.descriptors[descriptor] ? descriptor : fail('ENOENT');
}

function isLink(call: Call, path: string): boolean {
  const tidy = tidyPath(path);
  return STANDARD_STREAMS.includes(tidy) || (tidy === OWN_EXECUTABLE && call.system.fileSystem.isFile(tidy));
}

function nodeAt({ system }: Call, path: string): FileNode {
  return system.fileSystem.lookup(path) ?? fail('ENOENT');
}

export function findNode(call: Call, folder: number, address: Address): FileNode {
  return nodeAt(call, absolutePath(call, folder, address));
}

/** As through `/proc/self/fd`, which gives a new description of the same file. */
function reopen(call: Call, descriptor: number, flags: number): Result {
  const file = fileOf(call, descriptor);
  if (!['console', 'pipe', 'device'].includes(file.kind) || (file.flags ^ flags) & O.ACCMODE) fail('EACCES');
  return install(call.system, call.process, { ...file, flags: flags & KEPT_FLAGS });
}

function openat(call: Call, folder: number, address: Address, flags: number): Result {
  const { system, process } = call;
  const own = system.port.openFlags;
  if (flags & O.CREAT && flags & own.DIRECTORY) fail('EINVAL');
  const path = absolutePath(call, folder, address);
  if (flags & own.NOFOLLOW && isLink(call, path)) fail('ELOOP');
  const stream = streamAt(call, path);
  if (stream !== undefined) return reopen(call, stream, flags);
  const node = system.fileSystem.lookup(path) ?? fail(flags & O.CREAT ? 'EROFS' : 'ENOENT');
  const writes = (flags & O.ACCMODE) !== O.RDONLY;
  if (flags & O.CREAT && flags & O.EXCL) fail('EEXIST');
  if (node.kind === 'directory')
    fail(flags & TEMPORARY_FILE ? 'EROFS' : writes || flags & O.CREAT ? 'EISDIR' : 'EACCES');
  if (flags & own.DIRECTORY) fail('ENOTDIR');
  if (flags & O.PATH) call.unsupported('O_PATH');
  if (flags & own.DIRECT) return node.kind === 'device' ? fail('EINVAL') : call.unsupported('O_DIRECT');
  const kept = (flags & (KEPT_FLAGS | own.NOFOLLOW)) | own.LARGEFILE;
  if (node.kind === 'device') return install(system, process, { ...node, flags: kept });
  if (writes || flags & O.TRUNC) fail('EROFS');
  return install(system, process, { kind: 'regular', path, position: 0, flags: kept });
}

function statusOfNode(node: FileNode): Status {
  if (node.kind === 'directory') return { mode: Mode.Directory, inode: 1, size: PAGE_SIZE };
  if (node.kind === 'device')
    return { mode: Mode.Device, inode: DEVICE_NUMBERS[node.device], device: DEVICE_NUMBERS[node.device] };
  // A loader tells by the inode whether it already has a library. This one is the same on every machine.
  const { bytes, path } = node.image;
  const [inode] = new Hasher()
    .text(path.slice(path.lastIndexOf('/')))
    .word(bytes.length)
    .words(bytes.subarray(0, PAGE_SIZE))
    .digest();
  return { mode: Mode.Regular, inode: inode >>> 0, size: bytes.length };
}

function statusOfDescriptor(call: Call, descriptor: number): Status {
  const file = fileOf(call, descriptor);
  if (file.kind === 'regular') return statusOfNode(call.system.fileSystem.lookup(file.path)!);
  if (file.kind === 'device') return statusOfNode(file);
  const inode = 0x1000 + descriptorOf(call.process, descriptor).file;
  if (file.kind === 'pipe') return { mode: Mode.Fifo, inode: 0x1_0000 + (file.source ?? file.sink)! };
  if (file.kind === 'console') return { mode: Mode.Fifo, inode };
  return { mode: file.kind === 'socket' ? Mode.Socket : Mode.Anonymous, inode };
}

function statusOfPath(call: Call, path: string, flags: number): Status {
  if (flags & AT.SYMLINK_NOFOLLOW && isLink(call, path)) return { mode: Mode.Link, inode: 2 };
  const stream = streamAt(call, path);
  if (stream !== undefined) return statusOfDescriptor(call, stream);
  return statusOfNode(nodeAt(call, path));
}

function writeStatus(call: Call, address: Address, { mode, inode, device = 0, size = 0 }: Status): Result {
  const layout = call.system.port.statLayout;
  const stat = new Struct(layout.size)
    .setLong(0, 1)
    .setLong(8, inode)
    .setInt(layout.links, 1)
    .setInt(layout.mode, mode);
  stat
    .setInt(layout.user, USER_ID)
    .setInt(layout.user + 4, USER_ID)
    .setLong(layout.device, device);
  call.write(
    address,
    stat
      .setLong(48, size)
      .setInt(56, PAGE_SIZE)
      .setLong(64, Math.ceil(size / 512)),
  );
  return 0;
}

function fstatat(call: Call, folder: number, path: Address, address: Address, flags: number): Result {
  if (flags & ~(AT.SYMLINK_NOFOLLOW | AT.NO_AUTOMOUNT | AT.EMPTY_PATH)) fail('EINVAL');
  if (!(flags & AT.EMPTY_PATH) || call.readPath(path))
    return writeStatus(call, address, statusOfPath(call, absolutePath(call, folder, path), flags));
  return writeStatus(
    call,
    address,
    folder === AT.FDCWD ? statusOfNode({ kind: 'directory' }) : statusOfDescriptor(call, folder),
  );
}

function faccessat(call: Call, folder: number, address: Address, mode: number): Result {
  if (mode & ~Access.All) fail('EINVAL');
  const path = absolutePath(call, folder, address);
  const isDevice = streamAt(call, path) !== undefined || nodeAt(call, path).kind === 'device';
  if (mode & Access.Write && !isDevice) fail('EROFS');
  return mode & Access.Execute && isDevice ? fail('EACCES') : 0;
}

function readlinkat(call: Call, folder: number, address: Address, buffer: Address, length: number): Result {
  if (length <= 0) fail('EINVAL');
  findNode(call, folder, address);
  if (tidyPath(absolutePath(call, folder, address)) !== OWN_EXECUTABLE) fail('EINVAL');
  const bytes = cString(call.system.fileSystem.executablePath!).subarray(0, -1).subarray(0, length);
  call.write(buffer, { bytes });
  return bytes.length;
}

function getcwd(call: Call, buffer: Address, length: number): Result {
  const bytes = cString(call.process.directory);
  if (bytes.length > length) fail('ERANGE');
  call.write(buffer, { bytes });
  return bytes.length;
}

function chdir(call: Call, path: Address): Result {
  if (findNode(call, AT.FDCWD, path).kind !== 'directory') fail('ENOTDIR');
  call.process.directory = tidyPath(absolutePath(call, AT.FDCWD, path));
  return 0;
}

const statWith = (flags: number): SystemCall =>
  takes([pointer, pointer], (call, path, address) => fstatat(call, AT.FDCWD, path, address, flags));

export const PATH_CALLS: SystemCalls = {
  open: takes([pointer, int], (call, path, flags) => openat(call, AT.FDCWD, path, flags)),
  creat: takes([pointer], (call, path) => openat(call, AT.FDCWD, path, O.CREAT | O.WRONLY | O.TRUNC)),
  openat: takes([int, pointer, int], openat),
  stat: statWith(0),
  lstat: statWith(AT.SYMLINK_NOFOLLOW),
  fstat: takes([int, pointer], (call, descriptor, address) =>
    writeStatus(call, address, statusOfDescriptor(call, descriptor)),
  ),
  newfstatat: takes([int, pointer, pointer, int], fstatat),
  access: takes([pointer, int], (call, path, mode) => faccessat(call, AT.FDCWD, path, mode)),
  faccessat: takes([int, pointer, int], faccessat),
  readlink: takes([pointer, pointer, int], (call, path, buffer, length) =>
    readlinkat(call, AT.FDCWD, path, buffer, length),
  ),
  readlinkat: takes([int, pointer, pointer, int], readlinkat),
  getcwd: takes([pointer, size], getcwd),
  chdir: takes([pointer], chdir),
};
