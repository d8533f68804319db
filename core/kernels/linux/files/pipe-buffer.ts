import { PAGE_SIZE, pageCeiling } from '../../../memory/address-space';
import { Struct } from '../abi/struct';
import { PIPE_CAPACITY, SOCKET_CAPACITY } from '../limits';
import type { PipeBuffer } from '../state';

/** How Linux cuts writes into pieces, and when it has too many. Neither holds a fixed number of bytes. */
interface Capacity {
  readonly largestPiece: number;
  /** How many bytes from the start of a write of this length join the last piece. */
  joining(pieces: readonly number[], length: number): number;
  takesPiece(pieces: readonly number[]): boolean;
  /** As `poll` has it. A writer that has gone to sleep waits for this. */
  isWritable(pieces: readonly number[]): boolean;
}

const hasFreePage = (pieces: readonly number[]): boolean => pieces.length < PIPE_CAPACITY / PAGE_SIZE;

/* A socket's piece is an `sk_buff`: the structure, a head that ends in `skb_shared_info`, and whole pages. */
const SK_BUFF_SIZE = 256;
const SHARED_INFO_SIZE = 320;
const LARGEST_HEAD = PAGE_SIZE - SHARED_INFO_SIZE;

function chargeFor(size: number): number {
  const pages = pageCeiling(Math.max(size - LARGEST_HEAD, 0));
  return SK_BUFF_SIZE + 2 ** Math.ceil(Math.log2(Math.max(size - pages, 0) + SHARED_INFO_SIZE)) + pages;
}

const chargeOf = (pieces: readonly number[]): number => pieces.reduce((sum, size) => sum + chargeFor(size), 0);

export const CAPACITIES: Readonly<Record<'pipe' | 'socket', Capacity>> = {
  pipe: {
    largestPiece: PAGE_SIZE,
    joining: (pieces, length) =>
      (pieces.at(-1) ?? PAGE_SIZE) + (length % PAGE_SIZE) <= PAGE_SIZE ? length % PAGE_SIZE : 0,
    takesPiece: hasFreePage,
    isWritable: hasFreePage,
  },
  socket: {
    largestPiece: LARGEST_HEAD + 8 * PAGE_SIZE,
    joining: () => 0,
    takesPiece: (pieces) => chargeOf(pieces) < SOCKET_CAPACITY,
    isWritable: (pieces) => chargeOf(pieces) < SOCKET_CAPACITY / 4,
  },
};

export const EMPTY_PIPE: PipeBuffer = Object.freeze({ bytes: new Uint8Array(), pieces: [], taken: 0 });

/** With as much of a write as fits. Only a write that has yet to sleep may join the last piece. */
export function afterWrite(
  old: PipeBuffer,
  capacity: Capacity,
  { length, mayJoin }: { readonly length: number; readonly mayJoin: boolean },
  fetch: (count: number) => Uint8Array,
): PipeBuffer {
  const pieces = [...old.pieces];
  let count = mayJoin ? capacity.joining(pieces, length) : 0;
  if (count > 0) pieces[pieces.length - 1] += count;
  while (count < length && capacity.takesPiece(pieces)) {
    const size = Math.min(length - count, capacity.largestPiece);
    pieces.push(size);
    count += size;
  }
  if (count === 0) return old;
  const { bytes } = new Struct(old.bytes.length + count)
    .setBytes(0, old.bytes)
    .setBytes(old.bytes.length, fetch(count));
  return Object.freeze({ bytes, pieces, taken: old.taken });
}

export function afterRead({ bytes, pieces, taken }: PipeBuffer, count: number): PipeBuffer {
  let [first, read] = [0, taken + count];
  while (read >= pieces[first]) read -= pieces[first++];
  return Object.freeze({ bytes: bytes.subarray(count), pieces: pieces.slice(first), taken: read });
}
