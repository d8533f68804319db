import { getHeapStatistics } from 'node:v8';
import { setImmediate } from 'node:timers/promises';
import type { Controls } from '../core/check';

/** V8 aborts the process at its heap limit, so stop well short of it. */
const HEAP_SHARE = 0.8;
/** That limit counts the young generation too, which nothing long-lived can use. */
const HEAP_RESERVE = 64 << 20;
const SYSTEM_RESERVE = 128 << 20;
/** The system's figures are read from files, which takes as long as a short slice of work. */
const MILLISECONDS_BETWEEN_READINGS = 50;

let containerLimit: number | undefined;
let reading = { time: -Infinity, isLow: false };

function systemMemoryIsLow(): boolean {
  const time = performance.now();
  if (time - reading.time >= MILLISECONDS_BETWEEN_READINGS) {
    containerLimit ??= process.constrainedMemory() || Infinity;
    reading = { time, isLow: process.memoryUsage.rss() > containerLimit - SYSTEM_RESERVE };
  }
  return reading.isLow;
}

/** Lets the event loop turn between slices of work, and watches the memory. */
export function nodeControls(signal: AbortSignal): Controls {
  return {
    async keepGoing(): Promise<boolean> {
      await setImmediate();
      return !signal.aborted;
    },
    memoryIsLow(): boolean {
      const { used_heap_size: used, heap_size_limit: limit } = getHeapStatistics();
      return used > limit * HEAP_SHARE - HEAP_RESERVE || systemMemoryIsLow();
    },
  };
}
