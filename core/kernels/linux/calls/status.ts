import { PAGE_SIZE } from '../../../memory/address-space';
import type { Address } from '../../../support/architecture';
import { Hasher } from '../../../support/hasher';
import { AT } from '../abi/constants';
import { fail } from '../abi/errno';
import { USER_ID } from '../abi/signal-info';
import { Struct } from '../abi/struct';
import type { FileNode } from '../files/file-system';
import { descriptorOf } from '../files/table';
import { type Call, int, pointer, type Result, type SystemCall, type SystemCalls, takes } from './call';
import { fileOf } from './descriptors';
import { type GuestPath, isLink, nodeAt, pathAt, streamAt } from './lookup';

const Mode = {
  Fifo: 0o010600,
  Device: 0o020666,
  Directory: 0o040555,
  Program: 0o100555,
  Text: 0o100444,
  Link: 0o120777,
  Socket: 0o140777,
  Anonymous: 0o600,
} as const;
const DEVICE_NUMBERS = { null: 0x103, zero: 0x105, urandom: 0x109 } as const;
const STATX_SIZE = 256;
const STATX_BASIC_STATS = 0x7ff;
const AT_STATX_SYNC_TYPE = 0x6000;

interface Status {
  readonly mode: number;
  readonly inode: number;
  readonly device?: number;
  readonly size?: number;
}

function statusOfNode(node: FileNode): Status {
  if (node.kind === 'directory') return { mode: Mode.Directory, inode: 1, size: PAGE_SIZE };
  if (node.kind === 'device')
    return { mode: Mode.Device, inode: DEVICE_NUMBERS[node.device], device: DEVICE_NUMBERS[node.device] };
  // A loader tells by the inode whether it already has a library. This one is the same on every machine.
  const { bytes, image } = node;
  const path = image?.path ?? '';
  const [inode] = new Hasher()
    .text(path.slice(path.lastIndexOf('/')))
    .word(bytes.length)
    .words(bytes.subarray(0, PAGE_SIZE))
    .digest();
  return { mode: image ? Mode.Program : Mode.Text, inode: inode >>> 0, size: bytes.length };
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

function statusOfPath(call: Call, path: GuestPath, flags: number): Status {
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

function writeExtendedStatus(call: Call, address: Address, { mode, inode, device = 0, size = 0 }: Status): Result {
  const statx = new Struct(STATX_SIZE)
    .setInt(0, STATX_BASIC_STATS)
    .setInt(4, PAGE_SIZE)
    .setInt(16, 1)
    .setInt(20, USER_ID)
    .setInt(24, USER_ID)
    .setInt(28, mode)
    .setLong(32, inode)
    .setLong(40, size)
    .setLong(48, Math.ceil(size / 512))
    .setInt(128, device >> 8)
    .setInt(132, device & 0xff)
    .setInt(140, 1);
  call.write(address, statx);
  return 0;
}

function statusAt(call: Call, folder: number, path: Address, flags: number): Status {
  if (flags & ~(AT.SYMLINK_NOFOLLOW | AT.NO_AUTOMOUNT | AT.EMPTY_PATH | AT_STATX_SYNC_TYPE)) fail('EINVAL');
  if (!(flags & AT.EMPTY_PATH) || (path && call.readPath(path)))
    return statusOfPath(call, pathAt(call, folder, path), flags);
  return folder === AT.FDCWD ? statusOfNode({ kind: 'directory' }) : statusOfDescriptor(call, folder);
}

function fstatat(call: Call, folder: number, path: Address, address: Address, flags: number): Result {
  return writeStatus(call, address, statusAt(call, folder, path, flags));
}

const statWith = (flags: number): SystemCall =>
  takes([pointer, pointer], (call, path, address) => fstatat(call, AT.FDCWD, path, address, flags));

export const STATUS_CALLS: SystemCalls = {
  stat: statWith(0),
  lstat: statWith(AT.SYMLINK_NOFOLLOW),
  fstat: takes([int, pointer], (call, descriptor, address) =>
    writeStatus(call, address, statusOfDescriptor(call, descriptor)),
  ),
  newfstatat: takes([int, pointer, pointer, int], fstatat),
  statx: takes([int, pointer, int, int, pointer], (call, folder, path, flags, _mask, address) =>
    writeExtendedStatus(call, address, statusAt(call, folder, path, flags)),
  ),
};
