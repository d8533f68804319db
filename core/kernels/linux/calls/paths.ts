import type { Address } from '../../../support/architecture';
import { AT, O } from '../abi/constants';
import { fail } from '../abi/errno';
import { OWN_EXECUTABLE, tidyPath } from '../files/file-system';
import { install } from '../files/table';
import { cString } from '../loading/initial-stack';
import { type Call, int, pointer, type Result, size, type SystemCalls, takes } from './call';
import { fileOf } from './descriptors';
import { findNode, type GuestPath, isLink, nodeAt, pathAt, streamAt } from './lookup';

const KEPT_FLAGS = O.ACCMODE | O.APPEND | O.NONBLOCK | O.CLOEXEC | O.SYNC | O.NOATIME | O.ASYNC;
/** `O_TMPFILE`, without the `O_DIRECTORY` that goes with it. */
const TEMPORARY_FILE = 0x40_0000;
const AT_EACCESS = 0x200;
const Access = { Execute: 1, Write: 2, All: 7 } as const;

/** As through `/proc/self/fd`, which gives a new description of the same file. */
function reopen(call: Call, descriptor: number, flags: number): Result {
  const file = fileOf(call, descriptor);
  if (!['console', 'pipe', 'device'].includes(file.kind) || (file.flags ^ flags) & O.ACCMODE)
    call.unsupported('a standard stream of another kind or mode', 'EACCES');
  return install(call.system, call.process, { ...file, flags: flags & KEPT_FLAGS });
}

function refuseWrite({ system }: Call, { written }: GuestPath): never {
  system.host.unsupported(`writing to "${written}"`);
  return fail('EROFS');
}

function openat(call: Call, folder: number, address: Address, flags: number): Result {
  const { system, process } = call;
  const own = system.port.openFlags;
  if (flags & O.CREAT && flags & own.DIRECTORY) fail('EINVAL');
  const path = pathAt(call, folder, address);
  if (flags & own.NOFOLLOW && isLink(call, path)) fail('ELOOP');
  const stream = streamAt(call, path);
  if (stream !== undefined) return reopen(call, stream, flags);
  if (flags & O.CREAT && !system.fileSystem.lookup(path.absolute)) refuseWrite(call, path);
  const node = nodeAt(call, path);
  const writes = (flags & O.ACCMODE) !== O.RDONLY;
  if (flags & O.CREAT && flags & O.EXCL) fail('EEXIST');
  if (node.kind === 'directory') {
    if (flags & TEMPORARY_FILE) refuseWrite(call, path);
    if (writes || flags & O.CREAT) fail('EISDIR');
    system.host.unsupported(`opening the folder "${path.written}"`);
    fail('EACCES');
  }
  if (flags & own.DIRECTORY) fail('ENOTDIR');
  if (flags & O.PATH) call.unsupported('O_PATH');
  if (flags & own.DIRECT) return node.kind === 'device' ? fail('EINVAL') : call.unsupported('O_DIRECT');
  const kept = (flags & (KEPT_FLAGS | own.NOFOLLOW)) | own.LARGEFILE;
  if (node.kind === 'device') return install(system, process, { ...node, flags: kept });
  if (writes || flags & O.TRUNC) refuseWrite(call, path);
  return install(system, process, { kind: 'regular', path: path.absolute, position: 0, flags: kept });
}

function faccessat(call: Call, folder: number, address: Address, mode: number, flags = 0): Result {
  if (flags & AT.EMPTY_PATH) call.unsupported('AT_EMPTY_PATH');
  if (mode & ~Access.All || flags & ~(AT.SYMLINK_NOFOLLOW | AT_EACCESS)) fail('EINVAL');
  const path = pathAt(call, folder, address);
  const isDevice = streamAt(call, path) !== undefined || nodeAt(call, path).kind === 'device';
  if (mode & Access.Write && !isDevice) refuseWrite(call, path);
  return mode & Access.Execute && isDevice ? fail('EACCES') : 0;
}

function readlinkat(call: Call, folder: number, address: Address, buffer: Address, length: number): Result {
  if (length <= 0) fail('EINVAL');
  findNode(call, folder, address);
  if (tidyPath(pathAt(call, folder, address).absolute) !== OWN_EXECUTABLE) fail('EINVAL');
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
  call.process.directory = tidyPath(pathAt(call, AT.FDCWD, path).absolute);
  return 0;
}

export const PATH_CALLS: SystemCalls = {
  open: takes([pointer, int], (call, path, flags) => openat(call, AT.FDCWD, path, flags)),
  creat: takes([pointer], (call, path) => openat(call, AT.FDCWD, path, O.CREAT | O.WRONLY | O.TRUNC)),
  openat: takes([int, pointer, int], openat),
  access: takes([pointer, int], (call, path, mode) => faccessat(call, AT.FDCWD, path, mode)),
  faccessat: takes([int, pointer, int], faccessat),
  faccessat2: takes([int, pointer, int, int], faccessat),
  readlink: takes([pointer, pointer, int], (call, path, buffer, length) =>
    readlinkat(call, AT.FDCWD, path, buffer, length),
  ),
  readlinkat: takes([int, pointer, pointer, int], readlinkat),
  getcwd: takes([pointer, size], getcwd),
  chdir: takes([pointer], chdir),
};
