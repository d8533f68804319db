import { type Address, hex } from '../../../support/architecture';
import { EFD, F, FD, O, SEEK } from '../abi/constants';
import { fail } from '../abi/errno';
import { Struct } from '../abi/struct';
import { changeSharedSignals } from '../effects';
import { EMPTY_PIPE } from '../files/pipe-buffer';
import { PIPE_CAPACITY } from '../limits';
import { UNBLOCKABLE } from '../signals/actions';
import type { OpenFile } from '../state';
import { type Call, int, long, pointer, type Result, size, type SystemCalls, takes, uint } from './call';
import * as table from '../files/table';

const CREATION_FLAGS = O.NONBLOCK | O.CLOEXEC;
const STATUS_FLAGS = O.NONBLOCK | O.APPEND | O.NOATIME;
const SOCKET_TYPE_BITS = 0xf;
const AF_UNIX = 1;
const INTERNET_FAMILIES = [2, 10];
const SOCK_STREAM = 1;
const Shut = { Read: 0, Write: 1, Both: 2 } as const;
const CLOSE_RANGE_CLOEXEC = 4;
const Request = {
  TIOCOUTQ: 0x5411,
  FIONREAD: 0x541b,
  FIONBIO: 0x5421,
  FIONCLEX: 0x5450,
  FIOCLEX: 0x5451,
  FIOASYNC: 0x5452,
  FIOQSIZE: 0x5460,
} as const;
const TERMINAL_REQUESTS = 0x54;

export function fileOf({ system, process }: Call, descriptor: number): OpenFile {
  return table.fileAt(system, table.descriptorOf(process, descriptor).file);
}

function setCloseOnExec({ process }: Call, descriptor: number, closeOnExec: boolean): Result {
  table.setDescriptor(process, descriptor, { file: table.descriptorOf(process, descriptor).file, closeOnExec });
  return 0;
}

function duplicate({ system, process }: Call, from: number, to: number, closeOnExec: boolean): Result {
  const { file } = table.descriptorOf(process, from);
  if (to < 0 || to >= table.descriptorLimit(process)) fail('EBADF');
  table.setDescriptor(process, to, { file, closeOnExec });
  table.closeUnusedFiles(system);
  return to;
}

function dup(call: Call, from: number): Result {
  table.descriptorOf(call.process, from);
  return duplicate(call, from, table.freeDescriptor(call.process), false);
}

function dup2(call: Call, from: number, to: number): Result {
  table.descriptorOf(call.process, from);
  return from === to ? to : duplicate(call, from, to, false);
}

function dup3(call: Call, from: number, to: number, flags: number): Result {
  return flags & ~O.CLOEXEC || from === to ? fail('EINVAL') : duplicate(call, from, to, flags !== 0);
}

function close({ system, process }: Call, descriptor: number): Result {
  table.descriptorOf(process, descriptor);
  table.closeDescriptors(system, process, (_, number) => number === descriptor);
  return 0;
}

function closeRange(call: Call, first: number, last: number, flags: number): Result {
  if (first > last) fail('EINVAL');
  if (flags & ~CLOSE_RANGE_CLOEXEC) call.unsupported(`flags ${hex(flags)}`);
  const inRange = (number: number): boolean => number >= first && number <= last;
  if (flags)
    call.process.descriptors.forEach((one, number) => one && inRange(number) && setCloseOnExec(call, number, true));
  else table.closeDescriptors(call.system, call.process, (_, number) => inRange(number));
  return 0;
}

function fcntl(call: Call, descriptor: number, command: number, argument: number): Result {
  const { process } = call;
  const file = fileOf(call, descriptor);
  switch (command) {
    case F.DUPFD:
    case F.DUPFD_CLOEXEC:
      if (argument < 0 || argument >= table.descriptorLimit(process)) fail('EINVAL');
      return duplicate(call, descriptor, table.freeDescriptor(process, argument), command === F.DUPFD_CLOEXEC);
    case F.GETFD:
      return table.descriptorOf(process, descriptor).closeOnExec ? FD.CLOEXEC : 0;
    case F.SETFD:
      return setCloseOnExec(call, descriptor, (argument & FD.CLOEXEC) !== 0);
    case F.GETFL:
      return file.flags;
    case F.SETFL:
      if (argument & (O.ASYNC | call.system.port.openFlags.DIRECT)) call.unsupported('O_ASYNC or O_DIRECT');
      file.flags = (file.flags & ~STATUS_FLAGS) | (argument & STATUS_FLAGS);
      return 0;
    case F.GETPIPE_SZ:
      return file.kind === 'pipe' || file.kind === 'console' ? PIPE_CAPACITY : fail('EBADF');
    default:
      return call.unsupported(`command ${command}`);
  }
}

/** A few requests in the terminals' range mean something to other files too. */
function isForTerminal(request: number, { kind }: OpenFile): boolean {
  if (request === Request.TIOCOUTQ) return kind !== 'socket';
  if (request === Request.FIOQSIZE) return kind !== 'regular';
  return request >> 8 === TERMINAL_REQUESTS && request !== Request.FIOASYNC;
}

function ioctl(call: Call, descriptor: number, request: number, argument: Address): Result {
  const file = fileOf(call, descriptor);
  if (request === Request.FIOCLEX || request === Request.FIONCLEX) {
    return setCloseOnExec(call, descriptor, request === Request.FIOCLEX);
  } else if (request === Request.FIONBIO) {
    file.flags = call.read(argument, 4).int(0) ? file.flags | O.NONBLOCK : file.flags & ~O.NONBLOCK;
  } else if (request === Request.FIONREAD) {
    call.writeInt(argument, bytesWaiting(call, file));
  } else if (isForTerminal(request, file)) {
    fail('ENOTTY');
  } else {
    call.unsupported(`request ${hex(request)}`, 'ENOTTY');
  }
  return 0;
}

function bytesWaiting({ system }: Call, file: OpenFile): number {
  if (file.kind === 'regular') return system.fileSystem.contents(file.path).length - file.position;
  if (file.kind === 'console') return 0;
  if (!('sink' in file)) fail('ENOTTY');
  const pipe = file.kind === 'pipe' ? (file.source ?? file.sink) : file.source;
  return pipe === undefined ? 0 : system.state.pipes[pipe]!.bytes.length;
}

function lseek(call: Call, descriptor: number, offset: bigint, whence: number): Result {
  const file = fileOf(call, descriptor);
  if (whence < SEEK.SET || whence > SEEK.HOLE) fail('EINVAL');
  if (file.kind === 'console' || 'sink' in file) fail('ESPIPE');
  if (file.kind !== 'regular') return 0;
  const end = call.system.fileSystem.contents(file.path).length;
  // No file has a hole but the one at its end.
  if (whence >= SEEK.DATA && (offset < 0n || offset >= end)) fail('ENXIO');
  const base = whence === SEEK.CUR ? file.position : whence === SEEK.END ? end : 0;
  const position = whence === SEEK.HOLE ? end : base + Number(offset);
  if (position < 0 || !Number.isSafeInteger(position)) fail('EINVAL');
  return (file.position = position);
}

/** Opens two files at once, or neither. */
function installPair(call: Call, address: Address, create: (newPipe: () => number) => [OpenFile, OpenFile]): Result {
  const { system, process } = call;
  table.requireRoom(system, process, 2);
  const first = table.freeDescriptor(process);
  call.write(address, new Struct(8).setInt(0, first).setInt(4, table.freeDescriptor(process, first + 1)));
  const files = create(() => table.occupy(system.state.pipes, EMPTY_PIPE));
  const ids = files.map((file) => table.descriptorOf(process, table.install(system, process, file)).file);
  for (const [index, file] of files.entries()) if (file.kind === 'socket') file.peer = ids[1 - index];
  return 0;
}

function pipe2(call: Call, address: Address, flags: number): Result {
  if (flags & call.system.port.openFlags.DIRECT) call.unsupported('O_DIRECT');
  if (flags & ~CREATION_FLAGS) fail('EINVAL');
  return installPair(call, address, (newPipe) => {
    const pipe = newPipe();
    return [
      { kind: 'pipe', source: pipe, sink: undefined, flags: flags | O.RDONLY },
      { kind: 'pipe', source: undefined, sink: pipe, flags: flags | O.WRONLY },
    ];
  });
}

function socketpair(call: Call, family: number, type: number, protocol: number, address: Address): Result {
  if (type & ~(SOCKET_TYPE_BITS | CREATION_FLAGS)) fail('EINVAL');
  if (family !== AF_UNIX) fail(INTERNET_FAMILIES.includes(family) ? 'EOPNOTSUPP' : 'EAFNOSUPPORT');
  if (protocol !== 0 && protocol !== AF_UNIX) fail('EPROTONOSUPPORT');
  if ((type & ~CREATION_FLAGS) !== SOCK_STREAM) call.unsupported('a type other than SOCK_STREAM');
  const flags = (type & CREATION_FLAGS) | O.RDWR;
  return installPair(call, address, (newPipe) => {
    const [there, back] = [newPipe(), newPipe()];
    return [
      { kind: 'socket', source: back, sink: there, peer: undefined, reset: false, flags },
      { kind: 'socket', source: there, sink: back, peer: undefined, reset: false, flags },
    ];
  });
}

function shutdown(call: Call, descriptor: number, how: number): Result {
  const file = fileOf(call, descriptor);
  if (file.kind !== 'socket') fail('ENOTSOCK');
  if (how < Shut.Read || how > Shut.Both) fail('EINVAL');
  if (how !== Shut.Write && bytesWaiting(call, file) > 0) call.unsupported('unread data');
  for (const pipe of [file.source, file.sink]) table.stirPipe(call.system, pipe);
  if (how !== Shut.Write) file.source = undefined;
  if (how !== Shut.Read) file.sink = undefined;
  return 0;
}

function eventfd({ system, process }: Call, count: number, flags: number): Result {
  if (flags & ~(CREATION_FLAGS | EFD.SEMAPHORE)) fail('EINVAL');
  const body = { kind: 'eventfd', count: BigInt(count), semaphore: (flags & EFD.SEMAPHORE) !== 0 } as const;
  return table.install(system, process, { ...body, flags: (flags & CREATION_FLAGS) | O.RDWR });
}

function signalfd(call: Call, descriptor: number, address: Address, setSize: number, flags: number): Result {
  changeSharedSignals(call.system);
  const set = call.readSet(address, setSize) & ~UNBLOCKABLE;
  if (flags & ~CREATION_FLAGS) fail('EINVAL');
  if (descriptor === -1)
    return table.install(call.system, call.process, { kind: 'signalfd', set, flags: flags | O.RDWR });
  const file = fileOf(call, descriptor);
  if (file.kind !== 'signalfd') fail('EINVAL');
  file.set = set;
  table.stirFiles(call.system, (other) => other === file);
  return descriptor;
}

export const DESCRIPTOR_CALLS: SystemCalls = {
  close: takes([int], close),
  close_range: takes([uint, uint, uint], closeRange),
  dup: takes([int], dup),
  dup2: takes([int, int], dup2),
  dup3: takes([int, int, int], dup3),
  fcntl: takes([int, int, int], fcntl),
  ioctl: takes([int, uint, pointer], ioctl),
  lseek: takes([int, long, int], lseek),
  pipe: takes([pointer], (call, address) => pipe2(call, address, 0)),
  pipe2: takes([pointer, int], pipe2),
  socketpair: takes([int, int, int, pointer], socketpair),
  shutdown: takes([int, int], shutdown),
  eventfd: takes([uint], (call, count) => eventfd(call, count, 0)),
  eventfd2: takes([uint, int], eventfd),
  signalfd: takes([int, pointer, size], (call, descriptor, set, setSize) =>
    signalfd(call, descriptor, set, setSize, 0),
  ),
  signalfd4: takes([int, pointer, size, int], signalfd),
};
