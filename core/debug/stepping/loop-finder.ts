import type { LiftedInstruction } from '../../cpu/micro-ops';
import type { Address } from '../../support/architecture';

/** Instructions that a step has passed again and again without stopping, and so can pass at full speed. */
export interface Loop {
  /** None of these calls, returns, traps or jumps to a computed address. */
  readonly body: ReadonlySet<Address>;
  /** Every address outside the body that it leads to. */
  readonly exits: ReadonlySet<Address>;
}

/** A loop is taken as found once this many instructions have been passed for a second time. */
export const LOOP_EVIDENCE = 512;

/** Watches the instructions that a step passes, in either direction, for a loop. */
export class LoopFinder {
  private readonly successors = new Map<Address, readonly Address[]>();
  private repeats = 0;
  private found: Loop | undefined;

  /** The step has come into another frame, where it may stop at what it passed before. */
  reset(): void {
    this.successors.clear();
    this.forget();
  }

  note(instruction: LiftedInstruction): void {
    const next = successorsOf(instruction);
    // Running fast between calls gains less than it costs.
    if (!next) return this.forget();
    if (this.successors.has(instruction.address)) this.repeats++;
    else {
      this.successors.set(instruction.address, next);
      this.found = undefined;
    }
  }

  around(pc: Address): Loop | undefined {
    const { successors } = this;
    if (this.repeats < LOOP_EVIDENCE || !successors.has(pc)) return undefined;
    return (this.found ??= {
      body: new Set(successors.keys()),
      exits: new Set([...successors.values()].flat().filter((address) => !successors.has(address))),
    });
  }

  /** Asks for fresh evidence before the next loop. */
  forget(): void {
    this.repeats = 0;
    this.found = undefined;
  }
}

function successorsOf({ address, length, flow, ops }: LiftedInstruction): Address[] | undefined {
  if (flow.kind === 'next') return [address + length];
  if (flow.kind === 'branch') return [address + length, flow.target];
  const target = flow.kind === 'jump' ? ops[flow.target] : undefined;
  return target?.op === 'constant' ? [Number(target.value)] : undefined;
}
