import type { Process } from '../kernels/kernel-host';
import { hex } from '../support/architecture';
import type { MachineThread } from './thread';

/* Names that mean the same in every schedule, by which the ends of different runs are compared. */

/** Each process's first thread's lineage. */
export function lineagesOf(threads: readonly MachineThread[]): Map<Process, string> {
  return new Map(threads.toReversed().map(({ process, lineage }) => [process, lineage]));
}

/** The call that a blocked thread waits in. */
export function waitOf({ callSite, registers }: MachineThread): string {
  return hex(callSite ?? registers.pc);
}
