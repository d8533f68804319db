import type { Thread } from '../kernel-host';
import type { ErrorName } from './constants';
import { type Fork, type Tops20System, forkOf } from './state';

/**
 * How a step of a JSYS ends. A number is its return: +1 is the next instruction, and +2 and +3 skip. `unfinished` and
 * `returning` stay in monitor mode, and after `elsewhere` the call has itself decided where the fork goes.
 */
export type JsysOutcome = 1 | 2 | 3 | 'unfinished' | 'returning' | 'elsewhere' | { readonly error: ErrorName };

export interface JsysDefinition {
  /** One step. It may throw a `MemoryFault`, as long as the step can then be made again. */
  step(call: JsysCall): JsysOutcome;
  /** Present if the call takes many steps, none of them at its entry. Says what the next one waits for, if anything. */
  waitsFor?(call: JsysCall): string | undefined;
  /** It returns +2 or +3 when it succeeds, so a failure returns +1 and is no illegal instruction. */
  readonly skips?: boolean;
}

/** A fork inside a JSYS. AC1 to AC4 are the first four argument registers of a system call. */
export class JsysCall {
  readonly fork: Fork;

  constructor(
    readonly monitor: Tops20System,
    readonly thread: Thread,
  ) {
    this.fork = forkOf(monitor, thread);
  }

  ac(number: number): bigint {
    return BigInt.asIntN(64, this.thread.registers.get(this.slotOf(number)));
  }

  setAc(number: number, value: bigint): void {
    this.thread.registers.set(this.slotOf(number), value);
  }

  private slotOf(number: number): number {
    return this.monitor.host.instructionSet.convention.systemCall.arguments[number - 1];
  }
}
