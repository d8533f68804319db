import { getHeapStatistics } from 'node:v8';
import { setImmediate } from 'node:timers/promises';
import type { Controls } from '../core/check';

/** V8 aborts the process at its heap limit, so stop well short of it. */
const HEAP_SHARE = 0.8;
/** That limit counts the young generation too, which nothing long-lived can use. */
const HEAP_RESERVE = 64 << 20;
const SYSTEM_RESERVE = 128 << 20;

/** The container's limit. Asking for it reads several files. */
let constrained: number | undefined;

/** Lets the event loop turn between slices of work, and watches the memory. */
export function nodeControls(signal: AbortSignal): Controls {
  return {
    async keepGoing(): Promise<boolean> {
      await setImmediate();
      return !signal.aborted;
    },
    memoryIsLow(): boolean {
      const { used_heap_size: used, heap_size_limit: limit } = getHeapStatistics();
      constrained ??= process.constrainedMemory() || Infinity;
      return used > limit * HEAP_SHARE - HEAP_RESERVE || process.memoryUsage.rss() > constrained - SYSTEM_RESERVE;
    },
  };
}
