import { wordsWithout } from '../../cpu/registers';
import type { Thread } from '../../kernels/kernel-host';
import type { Machine } from '../../machine/machine';

/** A state that a run may come back to. `digest` hashes the machine, and is called only when the registers match. */
export class StateMark {
  private readonly thread: Thread;
  private readonly words: Int32Array;

  constructor(
    private readonly machine: Machine,
    private readonly digest: () => readonly number[],
    /** The current thread's registers that the digest leaves out. */
    private readonly ignoredSlots: readonly number[] | undefined,
    private readonly marked = digest(),
  ) {
    this.thread = machine.current;
    this.words = wordsWithout(this.thread.registers, ignoredSlots).slice();
  }

  isReached(): boolean {
    const { thread } = this;
    const words = wordsWithout(thread.registers, this.ignoredSlots);
    if (this.machine.current !== thread || !this.words.every((word, index) => word === words[index])) return false;
    return this.digest().every((word, index) => word === this.marked[index]);
  }
}
