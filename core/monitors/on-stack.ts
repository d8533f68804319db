import type { Location } from '../scenario/scenario';
import { symbolAt } from '../image/modules';
import { sitesOnStack } from '../inspect/unwind/sites';
import type { Thread } from '../kernels/kernel-host';
import { copiesOfRoutine } from '../scenario/locate';
import type { Address } from '../support/architecture';
import type { MonitorHost } from './monitor';

/** A stack that has overflowed is deeper, and has the function near its top if at all. */
const MOST_FRAMES = 1024;

/** Whether the thread is inside any copy of a function, however many calls and handlers deep. */
export function isOnStack({ instructionSet, kernel }: MonitorHost, thread: Thread, routine: Location): boolean {
  const { modules } = thread.process;
  const { entries, inlined } = copiesOfRoutine(modules, routine);
  // The unlikely paths of a function, such as those that abort, may lie in a part of their own.
  const nameAt = (address: Address): string | undefined => symbolAt(modules, address)?.name.replace(/\.cold.*/, '');
  const names = entries.flatMap((entry) => nameAt(entry) ?? []);
  const ranges = inlined.flatMap((copy) => copy.ranges);
  return sitesOnStack(thread, instructionSet, kernel.view, MOST_FRAMES).some(
    ({ site }) => names.includes(nameAt(site) ?? '') || ranges.some(({ start, end }) => site >= start && site < end),
  );
}
