import type { Thread } from '../kernels/kernel-host';
import type { Address } from '../support/architecture';

/** A thread as drivers see it. The handle stays valid across a restore to any step at which the thread exists. */
export interface MachineThread extends Thread {
  /** Stands for who made it, and as which of its children. Unlike its id, that is the same in every schedule. */
  readonly lineage: string;
  /** How many it has completed. */
  readonly instructions: number;
  /** An address inside its own stack, once it has run. */
  readonly stackAnchor: Address | undefined;
  /** The system call instruction that it has not returned from. */
  readonly callSite: Address | undefined;
  /** Set while it has made only some of an instruction's accesses. */
  readonly split?: object;
}
