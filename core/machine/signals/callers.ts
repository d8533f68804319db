import type { InstructionSet } from '../../cpu/instruction-set';
import { moduleAt } from '../../image/modules';
import { sitesOnStack } from '../../inspect/unwind/sites';
import type { KernelView } from '../../kernels/kernel';
import type { Thread } from '../../kernels/kernel-host';
import type { Address, AddressRange } from '../../support/architecture';

/** A jump to a caller further out is not seen, which only leaves a window open for longer. */
const MOST_CALLERS = 64;

/** A function that waits for a call to return: its code, and its stack pointer. */
export interface Caller extends AddressRange {
  readonly sp: Address;
}

/** The callers of the function that a thread is in, as far as they can be unwound and have symbols with sizes. */
export function callersOf(thread: Thread, instructionSet: InstructionSet, view: KernelView): Caller[] {
  const callers: Caller[] = [];
  for (const { site, sp } of sitesOnStack(thread, instructionSet, view, MOST_CALLERS).slice(1)) {
    const module = moduleAt(thread.process.modules, site);
    const symbol = module?.image.symbols.nearest(site - module.bias);
    if (!module || !symbol?.size) continue;
    const start = module.bias + symbol.address;
    callers.push({ start, end: start + symbol.size, sp });
  }
  return callers;
}

/**
 * Whether a step leads into the middle of a caller's own frame, as `longjmp` and exceptions do. The stack pointer alone
 * would not tell: a handler or a coroutine may run on a stack that lies higher.
 */
export function comesBackTo({ start, end, sp }: Caller, from: Address, to: Address, stackPointer: Address): boolean {
  return stackPointer === sp && to > start && to < end && (from < start || from >= end);
}
