import { cached } from '../../image/lazy';
import type { Machine } from '../../machine/machine';
import type { Limits } from '../../scenario/scenario';
import { findWaitLoop, longestLapSought } from '../../schedule/livelock/wait-loop';
import { NANOSECONDS_A_STEP } from '../../schedule/run';

/** Fewer are covered by letting a thread go on after each. */
const LEAST_YIELDS = 3;
const LONGEST_LAP = 100_000;
/** About what a yield costs a thread that has a processor to itself. */
const NANOSECONDS_A_YIELD = 1000;

/**
 * A yield need not run the thread that is waited for, which may be queued on another processor. This finds the waits
 * that yield on each lap and give up in the end, so that they can be followed there.
 */
export class YieldingWaits {
  /** By the address and stack pointer of the yield. */
  private readonly known = new Map<string, boolean>();

  constructor(
    private readonly machine: Machine,
    private readonly limits: Limits,
  ) {}

  /** For a current thread that has just yielded. */
  givesUp(): boolean {
    const place = this.place();
    return cached(this.known, place, () => this.machine.aside(() => this.yieldsBeforeLeaving(place) >= LEAST_YIELDS));
  }

  /** 0 if it is still yielding there when `limit stall` has passed. */
  private yieldsBeforeLeaving(place: string): number {
    const { machine } = this;
    let [yields, elapsed] = [0, 0];
    // A wait that only counts is endless, and the search finds that by itself.
    const loop = findWaitLoop(machine, machine.current, longestLapSought(machine));
    if (loop?.isEndless) return 0;
    machine.attach({ time: (nanoseconds) => void (elapsed += Number(nanoseconds)) });
    machine.choose({ kind: 'stay' });
    for (let lastYield = machine.steps; elapsed <= this.limits.stall;) {
      const { steps } = machine;
      if (machine.outcome || machine.needsChoice || steps - lastYield > LONGEST_LAP) return yields;
      const kind = machine.step(LONGEST_LAP);
      elapsed += (machine.steps - steps) * NANOSECONDS_A_STEP + (kind === 'kernel' ? NANOSECONDS_A_YIELD : 0);
      if (kind === 'kernel' && this.place() === place) [yields, lastYield] = [yields + 1, machine.steps];
    }
    return 0;
  }

  private place(): string {
    const { current, instructionSet } = this.machine;
    return `${current.registers.pc} ${current.registers.address(instructionSet.convention.stackPointer)}`;
  }
}
