import type { Machine } from '../../machine/machine';

/** A node's place among those on its path at which the same thread stood at the same address. */
export interface Visit {
  readonly key: number;
  readonly step: number;
  /** From 1. */
  readonly count: number;
  readonly previous: Visit | undefined;
}

/** Places that the present path keeps coming back to, which is the first sign of a loop. */
export class PathVisits {
  private readonly latest = new Map<number, Visit | undefined>();

  enter({ current, steps }: Machine): Visit {
    // Two places that share a key only cost a look for nothing.
    const key = (current.registers.pc ^ (current.id << 24)) & 0x3fffffff;
    const previous = this.latest.get(key);
    const visit = { key, step: steps, count: (previous?.count ?? 0) + 1, previous };
    this.latest.set(key, visit);
    return visit;
  }

  leave({ key, previous }: Visit): void {
    this.latest.set(key, previous);
  }
}
