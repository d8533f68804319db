import type { AddressRange } from '../../support/architecture';

/** Forgotten bytes that a thread has read, and the most instructions that it had run by then. */
export interface StaleRead extends AddressRange {
  readonly thread: number;
  readonly until: number;
}

export function includes(one: StaleRead, other: StaleRead): boolean {
  return one.thread === other.thread && one.start <= other.start && one.end >= other.end && one.until >= other.until;
}

/** Reads that touch become one, so that the list stays short. */
export function withRead(reads: readonly StaleRead[], read: StaleRead): readonly StaleRead[] {
  if (reads.some((other) => includes(other, read))) return reads;
  const touches = ({ thread, start, end }: StaleRead): boolean =>
    thread === read.thread && start <= read.end && end >= read.start;
  const joined = reads.filter(touches).reduce(
    (all, { start, end, until }) => ({
      ...all,
      start: Math.min(all.start, start),
      end: Math.max(all.end, end),
      until: Math.max(all.until, until),
    }),
    read,
  );
  return [...reads.filter((other) => !touches(other)), joined];
}
