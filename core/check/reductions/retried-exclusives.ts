import { MONITOR_SLOT } from '../../cpu/registers';
import type { Module } from '../../image/image';
import { cached } from '../../image/lazy';
import type { Machine } from '../../machine/machine';
import type { Address } from '../../support/architecture';
import { exclusiveStops } from './exclusive-stops';
import { Interference, type Reduction, type ReductionHost, type ReductionModel } from './reduction';

/**
 * An exclusive store that fails for no reason matters only if the code does not just try again. Each exclusive load is
 * run once both ways, and where the two come to the same state, no failure is tried there.
 */
export const retriedExclusives: ReductionModel = {
  name: 'retried-exclusives',
  create: (host) => new RetriedExclusives(host),
};

/** The architecture promises progress only to a loop of at most 32 instructions. */
const LONGEST_LOOP = 32;

class RetriedExclusives implements Reduction {
  private readonly machine: Machine;
  private readonly retried = new Set<Address>();
  private untriedStops = new WeakMap<readonly Module[], ReadonlySet<Address>>();
  private isWorthTrying = false;

  constructor(host: ReductionHost) {
    this.machine = host.machine;
  }

  prunedHere(): number {
    return this.isWorthTrying ? 0 : Interference.spuriousFailure;
  }

  prunedAhead(): number {
    return Interference.spuriousFailure;
  }

  stopsAhead(): ReadonlySet<Address> {
    const { instructionSet, current } = this.machine;
    const { modules } = current.process;
    return cached(
      this.untriedStops,
      modules,
      () => new Set([...exclusiveStops(instructionSet, modules)].filter((pc) => !this.retried.has(pc))),
    );
  }

  afterStep(): void {
    const { current, outcome } = this.machine;
    const { pc } = current.registers;
    this.isWorthTrying =
      !outcome && current.registers.address(MONITOR_SLOT) !== 0 && !this.retried.has(pc) && this.isAfterLoad();
    if (!this.isWorthTrying) return;
    const [onward, afterFailure] = [false, true].map((fails) => this.statesAhead(fails));
    const meeting = afterFailure.findIndex((state) => onward.includes(state));
    this.isWorthTrying = meeting < 0;
    // Where no store was tried, as when a comparison failed, nothing has been learnt of the loop.
    if (meeting <= onward.indexOf(afterFailure[meeting])) return;
    this.retried.add(pc);
    this.untriedStops = new WeakMap();
  }

  beginPass(): void {
    this.afterStep();
  }

  private isAfterLoad(): boolean {
    const { instructionSet, current } = this.machine;
    return exclusiveStops(instructionSet, current.process.modules).has(current.registers.pc);
  }

  /** The states that the current thread passes by instructions alone. */
  private statesAhead(fails: boolean): string[] {
    const { machine } = this;
    return machine.aside(() => {
      const { registers } = machine.current;
      const states: string[] = [];
      if (fails) registers.set(MONITOR_SLOT, 0n);
      while (states.length < LONGEST_LOOP * (fails ? 2 : 1) && !machine.needsChoice) {
        if (machine.step(1) === 'kernel' || machine.outcome) break;
        states.push(machine.hash().key());
      }
      return states;
    });
  }
}
