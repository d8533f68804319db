import { StateTable } from '../../support/state-table';
import type { Future, Reduction, ReductionModel } from './reduction';

/** Stateful search: a state that has been searched to its end is not searched again. */
export const equalStates: ReductionModel = { name: 'equal-states', create: () => new EqualStates() };

class EqualStates implements Reduction {
  /** Each value is an index into `futures`. */
  private table = new StateTable();
  private futures: (Future | undefined)[] = [];

  beginPass(): void {
    this.table = new StateTable();
    this.futures = [undefined, 'holds'];
  }

  remember(digest: readonly number[], future: Future): void {
    this.table.set(digest, future === 'holds' ? 1 : this.futures.push(future) - 1);
  }

  recall(digest: readonly number[]): Future | undefined {
    return this.futures[this.table.get(digest)];
  }
}
