import type { Address, AddressRange } from '../../../support/architecture';
import type { Task, TaskGroup } from '../state';
import { type System, processOf, threadOf } from '../system';

/* Nothing is ever paged out, so a lock shows only in what `madvise`, `msync` and `mremap` refuse. */

/** The process that keeps the locks on a thread's memory. A `vfork` child's are those of its lender. */
export function memoryOwner(system: System, task: Task): TaskGroup {
  const own = processOf(system, task);
  if (!own.borrowsMemory) return own;
  const memory = threadOf(system, task).process;
  const sharers = system.state.tasks.filter((other) => threadOf(system, other).process === memory);
  return sharers.map((other) => processOf(system, other)).find(({ borrowsMemory }) => !borrowsMemory) ?? own;
}

/** Ranges that touch are joined, so that the same locks are the same state however they were made. */
export function setLocked(owner: TaskGroup, start: Address, end: Address, locked: boolean): void {
  if (start >= end || (!locked && owner.lockedRanges.length === 0)) return;
  const ranges: AddressRange[] = [];
  const add = (from: Address, to: Address): void => {
    if (from < to) ranges.push({ start: ranges.at(-1)?.end === from ? ranges.pop()!.start : from, end: to });
  };
  for (const range of owner.lockedRanges) add(range.start, Math.min(range.end, start));
  if (locked) add(start, end);
  for (const range of owner.lockedRanges) add(Math.max(range.start, end), range.end);
  owner.lockedRanges = Object.freeze(ranges);
}

/** The first part of the range that is locked. */
export function firstLocked({ lockedRanges }: TaskGroup, start: Address, end: Address): AddressRange | undefined {
  const range = lockedRanges.find((one) => Math.max(one.start, start) < Math.min(one.end, end));
  return range && { start: Math.max(range.start, start), end: Math.min(range.end, end) };
}

export function unlockAll(owner: TaskGroup): void {
  setLocked(owner, 0, Infinity, false);
  owner.locksNewMappings = false;
}
