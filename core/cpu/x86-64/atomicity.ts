import type { Atomicity } from '../instruction-set';

const LOCK = 0xf0;
const OTHER_PREFIXES = [0xf2, 0xf3, 0x26, 0x2e, 0x36, 0x3e, 0x64, 0x65, 0x66, 0x67];
const EXCHANGES = [0x86, 0x87];

const isRex = (byte: number): boolean => (byte & 0xf0) === 0x40;

/** An access within a cache line is atomic, and so is an aligned vector on every processor that has AVX. */
export const ATOMICITY: Atomicity = {
  isAtomic(bytes) {
    const at = bytes.findIndex((byte) => !OTHER_PREFIXES.includes(byte) && !isRex(byte));
    // A masked move is lifted as a load and a store of bytes that it does not really touch.
    const isMaskedMove = bytes[at] === 0x0f && bytes[at + 1] === 0xf7;
    return bytes[at] === LOCK || EXCHANGES.includes(bytes[at]) || isMaskedMove;
  },
  block: 64,
  widest: 16,
};
