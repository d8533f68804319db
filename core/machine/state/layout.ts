import type { Address } from '../../support/architecture';

/* Where an assembly scenario's threads live. A program's layout is its kernel's business. */

export const STACK_SIZE = 8 << 20;
export const STACK_GUARD_SIZE = 1 << 20;
/** Each thread gets a slab this large, for its stack, its guard and its thread-locals, going down from the top. */
export const THREAD_SLAB_SIZE = 2 ** 30;
export const THREAD_SLABS_TOP: Address = 0x7fff_0000_0000;
