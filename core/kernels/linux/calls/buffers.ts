import { MemoryFault } from '../../../memory/address-space';
import type { Address } from '../../../support/architecture';
import { fail } from '../abi/errno';
import type { Call } from './call';

/** `UIO_MAXIOV`. */
const MAX_VECTORS = 1024;

interface Piece {
  readonly address: Address;
  readonly length: number;
}

/** The guest memory that a call reads into or writes from, as one run of bytes. */
export class Buffers {
  readonly length: number;

  private constructor(
    private readonly call: Call,
    private readonly pieces: readonly Piece[],
  ) {
    if (pieces.some(({ address, length }) => address + length > call.system.port.userTop)) fail('EFAULT');
    this.length = pieces.reduce((total, { length }) => total + length, 0);
  }

  static single(call: Call, address: Address, length: number): Buffers {
    return new Buffers(call, [{ address, length }]);
  }

  /** From an array of `iovec`. */
  static vectors(call: Call, address: Address, count: number): Buffers {
    if (count > MAX_VECTORS) fail('EINVAL');
    const vectors = call.read(address, 16 * count);
    const pieces = Array.from({ length: count }, (_, index) => ({
      address: Number(vectors.unsignedLong(16 * index)),
      length: Number(vectors.long(16 * index + 8)),
    }));
    return pieces.some(({ length }) => length < 0) ? fail('EINVAL') : new Buffers(call, pieces);
  }

  /** Each piece that is not empty, by itself. */
  split(): Buffers[] {
    return this.pieces.filter(({ length }) => length > 0).map((piece) => new Buffers(this.call, [piece]));
  }

  gather(start: number, length: number): Uint8Array {
    const bytes = new Uint8Array(length);
    this.each(start, length, (piece, offset) => bytes.set(this.call.space.read(piece.address, piece.length), offset));
    return bytes;
  }

  /** Gives the number of bytes. */
  scatter(bytes: Uint8Array, start = 0): number {
    const { space } = this.call;
    this.each(start, bytes.length, ({ address, length }, offset) =>
      space.write(address, bytes.subarray(offset, offset + length)),
    );
    return bytes.length;
  }

  /** Where a fault comes after some bytes have moved, Linux may give their count. */
  private reach(piece: Piece, moved: number, visit: (piece: Piece) => void): void {
    try {
      visit(piece);
    } catch (error) {
      const isPartway = error instanceof MemoryFault && (moved > 0 || Number(error.address) > piece.address);
      if (isPartway) this.call.system.host.unsupported(`${this.call.name} with a buffer that is partly out of reach`);
      throw error;
    }
  }

  private each(start: number, total: number, visit: (piece: Piece, offset: number) => void): void {
    let [skip, done] = [start, 0];
    for (const piece of this.pieces) {
      const length = Math.min(piece.length - skip, total - done);
      if (length > 0) this.reach({ address: piece.address + skip, length }, start + done, (part) => visit(part, done));
      done += Math.max(length, 0);
      skip = Math.max(skip - piece.length, 0);
    }
  }
}
