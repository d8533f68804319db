import type { Machine } from '../machine/machine';
import type { MachineEvent } from '../monitors/monitor';

/** A signal that cannot be caught is met inside the kernel, so its events say nothing of any handler. */
export function staysInKernel({ scenario }: Machine, { signal }: MachineEvent): boolean {
  return scenario.signalNames.all.some(({ number, catchable }) => number === signal && !catchable);
}
