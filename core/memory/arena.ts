import { MIN_MEMORY_PAGES } from '../wasm/module';
import { PAGE_SIZE } from './address-space';
import { OutOfGuestMemory } from './memory';

const WASM_PAGE_SIZE = 65536;
const MAX_BYTES = 2 ** 31;

/* The fixed parts of the arena. The processor's state comes first, where its addresses are shortest to encode. */
export const PROCESSOR_AREA_BYTES = 0x10000;
export const TLB_START = PROCESSOR_AREA_BYTES;
export const TLB_BYTES = 0x40000;
/** For each entry of the TLB, the offset of its page's mute map. */
export const MUTE_TABLE_START = TLB_START + TLB_BYTES;
export const MUTE_TABLE_BYTES = 0x8000;
export const ZERO_PAGE = MUTE_TABLE_START + MUTE_TABLE_BYTES;
const FIXED_BYTES = ZERO_PAGE + PAGE_SIZE;

/** V8 sets up to 10 GiB of addresses aside for each memory, however small, so that it need not check bounds. */
function newMemory(): WebAssembly.Memory {
  try {
    return new WebAssembly.Memory({ initial: MIN_MEMORY_PAGES });
  } catch (cause) {
    const message = 'The host refused 10 GiB of address space for the guest. Is there a limit such as `ulimit -v`?';
    throw new OutOfGuestMemory(message, { cause });
  }
}

/**
 * The one WebAssembly memory of a machine: registers, the TLB, guest pages and decoded code. Places in it are called
 * offsets, to tell them from guest addresses. Growth replaces the views, so never keep one across a `reserve`.
 */
export class Arena {
  readonly memory = newMemory();
  bytes = new Uint8Array(this.memory.buffer);
  words = new Int32Array(this.memory.buffer);
  quads = new BigUint64Array(this.memory.buffer);
  private used = FIXED_BYTES;

  /** Gives zeroed bytes for good. `length` is a multiple of the page size. */
  reserve(length: number): number {
    if (this.used + length > this.bytes.length) this.grow(this.used + length);
    return (this.used += length) - length;
  }

  private grow(needed: number): void {
    const size = Math.max(needed, Math.min(this.bytes.length * 2, MAX_BYTES));
    try {
      this.memory.grow(Math.ceil((size - this.bytes.length) / WASM_PAGE_SIZE));
    } catch (cause) {
      throw new OutOfGuestMemory('The host has no more memory for the guest', { cause });
    }
    this.bytes = new Uint8Array(this.memory.buffer);
    this.words = new Int32Array(this.memory.buffer);
    this.quads = new BigUint64Array(this.memory.buffer);
  }
}
