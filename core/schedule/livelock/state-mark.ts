import type { Thread } from '../../kernels/kernel-host';
import type { Machine } from '../../machine/machine';

/** A state that a run may come back to. `digest` hashes the machine, and is called only when the registers match. */
export class StateMark {
  private readonly thread: Thread;
  private readonly words: Int32Array;

  constructor(
    private readonly machine: Machine,
    private readonly digest: () => readonly number[],
    private readonly marked = digest(),
  ) {
    this.thread = machine.current;
    this.words = this.thread.registers.words.slice();
  }

  isReached(): boolean {
    const { thread } = this;
    const { words } = thread.registers;
    if (this.machine.current !== thread || !this.words.every((word, index) => word === words[index])) return false;
    return this.digest().every((word, index) => word === this.marked[index]);
  }
}
