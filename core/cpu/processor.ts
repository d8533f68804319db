import type { Access, AddressSpace } from '../memory/address-space';
import type { Address } from '../support/architecture';
import type { Exception } from './micro-ops';
import type { Registers } from './registers';

/** Why an instruction entered the kernel. */
export type Trap =
  | { readonly kind: 'page-fault'; readonly address: bigint; readonly access: Access; readonly mapped: boolean }
  | { readonly kind: Exception; readonly address?: bigint };

export interface ProcessorExit {
  /**
   * `budget`: all the instructions ran. `stop`: the PC is at one of the stop addresses. `access`: the memory's observer
   * abandoned the instruction at the PC. `trap`: see `trap`. If the last instruction of the budget reaches a stop address,
   * the reason is `stop`.
   */
  readonly reason: 'budget' | 'stop' | 'access' | 'trap';
  /** Instructions completed. A system call counts; an instruction that faults does not. */
  readonly executed: number;
  readonly trap?: Trap;
}

/** Runs guest code. It holds caches alone: all guest state is in the registers and the memory. */
export interface Processor {
  /**
   * Runs at most `budget` instructions, exactly. It stops before any instruction but the first whose address is in
   * `stops`. A set is never changed once it has been passed, so its identity may be used as a cache key. The
   * registers are brought up to date when it returns, so an access observer must not read them.
   */
  run(registers: Registers, space: AddressSpace, budget: number, stops: ReadonlySet<Address>): ProcessorExit;
}
