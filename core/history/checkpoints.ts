export interface Releasable {
  release(): void;
}

export interface Checkpoint<Snapshot> {
  readonly step: number;
  readonly snapshot: Snapshot;
}

/** Snapshots of one run in step order. The first and the last are never thinned away. */
export class Checkpoints<Snapshot extends Releasable> {
  private readonly list: Checkpoint<Snapshot>[] = [];

  get count(): number {
    return this.list.length;
  }

  atOrBefore(step: number): Checkpoint<Snapshot> {
    return this.list[countUpTo(this.list, step) - 1];
  }

  add(step: number, snapshot: Snapshot): void {
    this.list.splice(countUpTo(this.list, step), 0, { step, snapshot });
  }

  /** Forgets those at this step and later. */
  dropFrom(step: number): void {
    for (const { snapshot } of this.list.splice(countUpTo(this.list, step - 1))) snapshot.release();
  }

  /**
   * Forgets the one that is missed least: the gap that it leaves is smallest for its distance from the present. The
   * square root keeps far gaps within a small factor of the even spacing, so that no jump has much to replay.
   */
  thin(present: number): void {
    const { list } = this;
    let victim = 0;
    let leastLoss = Infinity;
    for (let index = 1; index < list.length - 1; index++) {
      const gap = list[index + 1].step - list[index - 1].step;
      const loss = gap / Math.sqrt(Math.abs(list[index].step - present) + 1);
      if (loss < leastLoss) [victim, leastLoss] = [index, loss];
    }
    if (victim > 0) list.splice(victim, 1)[0].snapshot.release();
  }
}

/** How many items of a list in step order lie at or before a step. */
export function countUpTo(list: readonly { readonly step: number }[], step: number): number {
  let low = 0;
  let high = list.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (list[middle].step <= step) low = middle + 1;
    else high = middle;
  }
  return low;
}
