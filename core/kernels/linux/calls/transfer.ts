import { type Address, hex } from '../../../support/architecture';
import { Signal } from '../../common/posix-signals';
import { O, POLL, SI } from '../abi/constants';
import { fail } from '../abi/errno';
import { SIGINFO_SIZE, type SignalInfo, encodeInfo, infoFromProcess, layoutOf } from '../abi/signal-info';
import { Struct } from '../abi/struct';
import { MAX_EVENTFD_COUNT, PIPE_BUF, TROUBLE, hasEnd, roomIn } from '../files/readiness';
import { descriptorOf, fileAt, stirFiles, stirPipe } from '../files/table';
import { MAX_TRANSFER } from '../limits';
import { randomBytes } from '../random';
import { allPending, dequeue } from '../signals/pending';
import { sendToThread } from '../signals/send';
import type { FileOf, FileWatch, OpenFile } from '../state';
import { Buffers } from './buffers';
import { type Call, type Result, type SystemCall, type SystemCalls, int, long, pointer, size, takes } from './call';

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
  if ((file.flags & O.ACCMODE) === forbiddenMode) fail('EBADF');
  return { call, id, file, buffers: buffers(), options };
}

/** A write that has moved some bytes reports them, rather than an error. */
function block({ call, id, file, options }: Transfer, watch: Omit<FileWatch, 'file'>, progress = 0): Result {
  if (file.flags & O.NONBLOCK || options & Message.DontWait) return progress || fail('EAGAIN');
  if (call.signalled && progress) return progress;
  const watches = [{ ...watch, file: id, events: watch.events | TROUBLE }];
  return call.sleep({ kind: 'files', watches }, 'if-asked', undefined, progress);
}

function read(transfer: Transfer): Result {
  const { call, file, buffers } = transfer;
  const length = Math.min(buffers.length, MAX_TRANSFER);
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
    case 'device':
      if (file.device === 'null') return 0;
      return buffers.scatter(file.device === 'zero' ? new Uint8Array(length) : randomBytes(call.system.state, length));
    case 'console':
      return 0;
    case 'epoll':
      return fail('EINVAL');
  }
}

function readRegular({ call, buffers }: Transfer, { path }: FileOf<'regular'>, position: number): number {
  const { bytes } = call.system.fileSystem.image(path)!;
  return buffers.scatter(bytes.subarray(position, position + buffers.length));
}

/** A sleeper that has both data and a signal takes the data, as on Linux. */
function readStream(transfer: Transfer, { source }: FileOf<'pipe' | 'socket'>): Result {
  const { call, buffers } = transfer;
  const { pipes } = call.system.state;
  if (source === undefined || buffers.length === 0) return 0;
  const data = pipes[source]!;
  if (data.length === 0) return hasEnd(call.system, source, 'sink') ? block(transfer, { events: POLL.IN }) : 0;
  const wasFull = roomIn(call.system, source) < PIPE_BUF;
  const count = buffers.scatter(data.subarray(0, buffers.length));
  pipes[source] = data.subarray(count);
  if (wasFull) stirPipe(call.system, source, 'sink');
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
    count += buffers.scatter(signalfdRecord(dequeue(call.system, call.task, set)!).bytes, count);
  }
  return count || block(transfer, { events: POLL.IN });
}

/** A `signalfd_siginfo` has a field of its own for each member of the union. */
function signalfdRecord(info: SignalInfo): Struct {
  const source = encodeInfo(info);
  const record = new Struct(SIGINFO_SIZE).setBytes(0, source.bytes.subarray(0, 12));
  const layout = layoutOf(info);
  if (layout === 'fault') return record.setLong(72, source.long(16));
  if (layout === 'timer') record.setInt(24, source.int(16)).setInt(32, source.int(20));
  else record.setInt(12, source.int(16)).setInt(16, source.int(20));
  if (layout === 'child') return record.setInt(40, source.int(24));
  return layout === 'sender' ? record : record.setInt(44, source.int(24)).setLong(48, source.long(24));
}

function write(transfer: Transfer): Result {
  const { call, file, buffers } = transfer;
  const length = Math.min(buffers.length, MAX_TRANSFER);
  switch (file.kind) {
    case 'pipe':
    case 'socket':
      return writeStream(transfer, file);
    case 'eventfd':
      return writeEventfd(transfer, file);
    case 'console':
      if (length > 0)
        call.system.host.output(file.stream === 'stderr' ? 'stderr' : 'stdout', buffers.gather(0, length));
      return length;
    case 'device':
      return length;
    default:
      return fail('EINVAL');
  }
}

function writeStream(transfer: Transfer, { sink }: FileOf<'pipe' | 'socket'>): Result {
  const { call, buffers, options } = transfer;
  const { system, task } = call;
  let progress = call.woken?.progress ?? 0;
  if (progress >= buffers.length) return progress;
  if (!hasEnd(system, sink, 'source')) {
    if (!(options & Message.NoSignal)) sendToThread(system, task, infoFromProcess(Signal.SIGPIPE, SI.USER, task.pid));
    return progress || fail('EPIPE');
  }
  const room = buffers.length <= PIPE_BUF ? buffers.length : 1;
  if (roomIn(system, sink) >= room) {
    const old = system.state.pipes[sink]!;
    const added = buffers.gather(progress, Math.min(buffers.length - progress, roomIn(system, sink)));
    system.state.pipes[sink] = new Struct(old.length + added.length).setBytes(0, old).setBytes(old.length, added).bytes;
    progress += added.length;
    stirPipe(system, sink, 'source');
  }
  return progress === buffers.length ? progress : block(transfer, { events: POLL.OUT, room }, progress);
}

function writeEventfd(transfer: Transfer, file: FileOf<'eventfd'>): Result {
  if (transfer.buffers.length < 8) fail('EINVAL');
  const amount = new Struct(transfer.buffers.gather(0, 8)).unsignedLong(0);
  if (amount > MAX_EVENTFD_COUNT) fail('EINVAL');
  if (file.count + amount > MAX_EVENTFD_COUNT) return block(transfer, { events: POLL.OUT, amount });
  file.count += amount;
  stirFiles(transfer.call.system, (other) => other === file, POLL.IN);
  return 8;
}

function pread(call: Call, descriptor: number, address: Address, length: number, offset: bigint): Result {
  if (offset < 0n) fail('EINVAL');
  const transfer = begin(call, descriptor, O.WRONLY, () => Buffers.single(call, address, length));
  if (transfer.file.kind === 'regular') return readRegular(transfer, transfer.file, Number(offset));
  return transfer.file.kind === 'device' ? read(transfer) : fail('ESPIPE');
}

/** The plain, vector and socket forms of one direction. */
function family(move: (transfer: Transfer) => Result, forbiddenMode: number): [SystemCall, SystemCall, SystemCall] {
  return [
    takes([int, pointer, size], (call, descriptor, address, length) =>
      move(begin(call, descriptor, forbiddenMode, () => Buffers.single(call, address, length))),
    ),
    takes([int, pointer, size], (call, descriptor, address, count) =>
      move(begin(call, descriptor, forbiddenMode, () => Buffers.vectors(call, address, count))),
    ),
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
    if (flags & ~7) fail('EINVAL');
    return Buffers.single(call, address, length).scatter(
      randomBytes(call.system.state, Math.min(length, MAX_TRANSFER)),
    );
  }),
};
