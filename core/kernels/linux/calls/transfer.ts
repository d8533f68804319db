import { type Address, hex } from '../../../support/architecture';
import { Signal } from '../../common/posix-signals';
import { allFlags, O, POLL, SI } from '../abi/constants';
import { fail } from '../abi/errno';
import { infoFromProcess, SIGINFO_SIZE } from '../abi/signal-info';
import { signalfdRecord } from '../abi/signalfd-record';
import { Struct } from '../abi/struct';
import { afterRead, afterWrite, CAPACITIES } from '../files/pipe-buffer';
import { hasEnd, MAX_EVENTFD_COUNT, TROUBLE } from '../files/readiness';
import { descriptorOf, fileAt, stirFiles, stirPipe } from '../files/table';
import { MAX_TRANSFER } from '../limits';
import { randomBytes } from '../random';
import { allPending, dequeue } from '../signals/pending';
import { sendToThread } from '../signals/send';
import type { FileOf, FileWatch, OpenFile } from '../state';
import { Buffers } from './buffers';
import { type Call, int, long, pointer, type Result, size, type SystemCall, type SystemCalls, takes } from './call';
import { fileOf } from './descriptors';

const GRND = { NONBLOCK: 1, RANDOM: 2, INSECURE: 4 } as const;
/** The most that Linux moves in one call. */
const MAX_RW_COUNT = 0x7fff_f000;
const Message = { DontWait: 0x40, NoSignal: 0x4000 } as const;

/** One `read` or `write`, or a call of their families. */
interface Transfer {
  readonly call: Call;
  readonly id: number;
  readonly file: OpenFile;
  readonly buffers: Buffers;
  /** `MSG_*` flags. */
  readonly options: number;
}

/** A sleeper goes on with the file that it started with, even if its descriptor has been closed. */
function begin(call: Call, descriptor: number, forbiddenMode: number, buffers: () => Buffers, options = 0): Transfer {
  const wait = call.woken?.wait;
  const id = wait?.kind === 'files' ? wait.watches[0].file : descriptorOf(call.process, descriptor).file;
  const file = fileAt(call.system, id);
  const mode = file.flags & O.ACCMODE;
  if (mode === forbiddenMode || mode === O.ACCMODE) fail('EBADF');
  return { call, id, file, buffers: buffers(), options };
}

/** A write that has moved some bytes reports them, rather than an error. */
function block({ call, id, file, options }: Transfer, watch: Omit<FileWatch, 'file'>, progress = 0): Result {
  if (file.flags & O.NONBLOCK || options & Message.DontWait) return progress || fail('EAGAIN');
  if (call.signalled && progress) return progress;
  const watches = [{ ...watch, file: id, events: watch.events | TROUBLE }];
  return call.sleep({ kind: 'files', watches }, 'if-asked', undefined, progress);
}

function withinLimit({ system, name }: Call, length: number): number {
  if (length > MAX_TRANSFER) system.host.unsupported(`${name} of more than ${MAX_TRANSFER >> 20} MiB, the limit`);
  return Math.min(length, MAX_TRANSFER);
}

function read(transfer: Transfer): Result {
  const { call, file, buffers } = transfer;
  switch (file.kind) {
    case 'pipe':
    case 'socket':
      return readStream(transfer, file);
    case 'eventfd':
      return readEventfd(transfer, file);
    case 'signalfd':
      return readSignalfd(transfer, file);
    case 'regular': {
      const count = readRegular(transfer, file, file.position);
      file.position += count;
      return count;
    }
    case 'device': {
      if (file.device === 'null') return 0;
      const length = withinLimit(call, buffers.length);
      return buffers.scatter(file.device === 'zero' ? new Uint8Array(length) : randomBytes(call.system.state, length));
    }
    case 'console':
      return 0;
    case 'epoll':
      return fail('EINVAL');
  }
}

function readRegular({ call, buffers }: Transfer, { path }: FileOf<'regular'>, position: number): number {
  const bytes = call.system.fileSystem.contents(path);
  return buffers.scatter(bytes.subarray(position, position + buffers.length));
}

/** The error is reported once. */
function takeReset(file: OpenFile): boolean {
  if (file.kind !== 'socket' || !file.reset) return false;
  file.reset = false;
  return true;
}

/** A sleeper that has both data and a signal takes the data, as on Linux. */
function readStream(transfer: Transfer, { kind, source }: FileOf<'pipe' | 'socket'>): Result {
  const { call, buffers } = transfer;
  const { pipes } = call.system.state;
  if (buffers.length === 0 && call.name !== 'recvfrom') return 0;
  if ((source === undefined || pipes[source]!.bytes.length === 0) && takeReset(transfer.file)) fail('ECONNRESET');
  if (source === undefined) return 0;
  const before = pipes[source]!;
  if (before.bytes.length === 0) return hasEnd(call.system, source, 'sink') ? block(transfer, { events: POLL.IN }) : 0;
  const count = buffers.scatter(before.bytes.subarray(0, buffers.length));
  const after = (pipes[source] = afterRead(before, count));
  const { isWritable } = CAPACITIES[kind];
  // A pipe tells its writers when it was full, and a socket whenever a piece is freed.
  const tells =
    kind === 'pipe'
      ? !isWritable(before.pieces)
      : after.pieces.length < before.pieces.length && isWritable(after.pieces);
  if (tells) stirPipe(call.system, source, 'sink');
  return count;
}

function readEventfd(transfer: Transfer, file: FileOf<'eventfd'>): Result {
  if (transfer.buffers.length < 8) fail('EINVAL');
  if (file.count === 0n) return block(transfer, { events: POLL.IN });
  const taken = file.semaphore ? 1n : file.count;
  file.count -= taken;
  stirFiles(transfer.call.system, (other) => other === file, POLL.OUT);
  return transfer.buffers.scatter(Struct.ofLongs([taken]).bytes);
}

function readSignalfd(transfer: Transfer, { set }: FileOf<'signalfd'>): Result {
  const { buffers, call } = transfer;
  if (buffers.length < SIGINFO_SIZE) fail('EINVAL');
  let count = 0;
  while (count + SIGINFO_SIZE <= buffers.length && allPending(call.system, call.task) & set) {
    const info = dequeue(call.system, call.task, set);
    if (info) count += buffers.scatter(signalfdRecord(info).bytes, count);
  }
  return count || block(transfer, { events: POLL.IN });
}

function write(transfer: Transfer): Result {
  const { call, file, buffers } = transfer;
  switch (file.kind) {
    case 'pipe':
    case 'socket':
      return writeStream(transfer, file);
    case 'eventfd':
      return writeEventfd(transfer, file);
    case 'console': {
      const length = withinLimit(call, buffers.length);
      if (length > 0)
        call.system.host.output(file.stream === 'stderr' ? 'stderr' : 'stdout', buffers.gather(0, length));
      return length;
    }
    case 'device':
      return file.device === 'urandom'
        ? buffers.gather(0, withinLimit(call, buffers.length)).length
        : Math.min(buffers.length, MAX_RW_COUNT);
    default:
      return fail('EINVAL');
  }
}

function writeStream(transfer: Transfer, { kind, sink }: FileOf<'pipe' | 'socket'>): Result {
  const { call, buffers, options } = transfer;
  const { system, task } = call;
  let progress = call.woken?.progress ?? 0;
  if (kind === 'pipe' && progress >= buffers.length) return progress;
  if (!hasEnd(system, sink, 'source')) {
    // A socket's writer that was already asleep gets no signal.
    if (kind === 'socket' && call.woken) {
      const error = takeReset(transfer.file) ? 'ECONNRESET' : 'EPIPE';
      return progress || fail(error);
    }
    if (!(options & Message.NoSignal)) sendToThread(system, task, infoFromProcess(Signal.SIGPIPE, SI.USER, task.pid));
    return progress || fail('EPIPE');
  }
  if (progress >= buffers.length) return progress;
  const before = system.state.pipes[sink]!;
  const rest = { length: buffers.length - progress, mayJoin: !call.woken };
  const after = afterWrite(before, CAPACITIES[kind], rest, (count) => buffers.gather(progress, count));
  system.state.pipes[sink] = after;
  progress += after.bytes.length - before.bytes.length;
  if (after !== before) stirPipe(system, sink, 'source');
  return progress === buffers.length ? progress : block(transfer, { events: POLL.OUT }, progress);
}

/** Each piece of a `writev` is a write of its own. */
function writeEventfd(transfer: Transfer, file: FileOf<'eventfd'>): Result {
  let progress = transfer.call.woken?.progress ?? 0;
  for (const piece of transfer.buffers.split().slice(progress / 8)) {
    const amount = piece.length === 8 ? new Struct(piece.gather(0, 8)).unsignedLong(0) : undefined;
    if (amount === undefined || amount > MAX_EVENTFD_COUNT) break;
    if (file.count + amount > MAX_EVENTFD_COUNT) return block(transfer, { events: POLL.OUT, amount }, progress);
    file.count += amount;
    progress += 8;
    stirFiles(transfer.call.system, (other) => other === file, POLL.IN);
  }
  return progress || fail('EINVAL');
}

function pread(call: Call, descriptor: number, address: Address, length: number, offset: bigint): Result {
  if (offset < 0n) fail('EINVAL');
  if (!['regular', 'device'].includes(fileOf(call, descriptor).kind)) fail('ESPIPE');
  const transfer = begin(call, descriptor, O.WRONLY, () => Buffers.single(call, address, length));
  return transfer.file.kind === 'regular' ? readRegular(transfer, transfer.file, Number(offset)) : read(transfer);
}

/** The plain, vector and socket forms of one direction. */
function family(move: (transfer: Transfer) => Result, forbiddenMode: number): [SystemCall, SystemCall, SystemCall] {
  return [
    takes([int, pointer, size], (call, descriptor, address, length) =>
      move(begin(call, descriptor, forbiddenMode, () => Buffers.single(call, address, length))),
    ),
    takes([int, pointer, size], (call, descriptor, address, count) => {
      const transfer = begin(call, descriptor, forbiddenMode, () => Buffers.vectors(call, address, count));
      return transfer.buffers.length === 0 ? 0 : move(transfer);
    }),
    takes([int, pointer, size, int, pointer], (call, descriptor, address, length, options, peer) => {
      const transfer = begin(call, descriptor, O.ACCMODE, () => Buffers.single(call, address, length), options);
      if (transfer.file.kind !== 'socket') fail('ENOTSOCK');
      if (peer) call.unsupported('an address');
      if (options & ~(Message.DontWait | Message.NoSignal)) call.unsupported(`flags ${hex(options >>> 0)}`);
      return move(transfer);
    }),
  ];
}

const [plainRead, readv, recvfrom] = family(read, O.WRONLY);
const [plainWrite, writev, sendto] = family(write, O.RDONLY);

export const TRANSFER_CALLS: SystemCalls = {
  read: plainRead,
  readv,
  recvfrom,
  pread64: takes([int, pointer, size, long], pread),
  write: plainWrite,
  writev,
  sendto,
  getrandom: takes([pointer, size, int], (call, address, length, flags) => {
    if (flags & ~allFlags(GRND) || (flags & GRND.RANDOM && flags & GRND.INSECURE)) fail('EINVAL');
    return Buffers.single(call, address, length).scatter(randomBytes(call.system.state, withinLimit(call, length)));
  }),
};
