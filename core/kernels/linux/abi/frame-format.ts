import type { Trap } from '../../../cpu/processor';
import type { Registers } from '../../../cpu/registers';
import type { AddressSpace } from '../../../memory/address-space';
import type { Address } from '../../../support/architecture';
import type { SignalSet } from '../../common/signal-set';
import type { SignalInfo } from './signal-info';
import type { Struct } from './struct';
import type { FaultRecord } from '../state';

export const STACK_T_SIZE = 24;

export interface FrameRequest {
  /** The frame goes below this. */
  readonly top: bigint;
  readonly info: SignalInfo;
  /** The action has `SA_SIGINFO`. */
  readonly withInfo: boolean;
  readonly handler: bigint;
  readonly restorer: bigint;
  /** The mask and the `stack_t` that the return will restore. */
  readonly mask: SignalSet;
  readonly stack: Struct;
  readonly fault: FaultRecord | undefined;
}

export interface SavedContext {
  readonly registers: Registers;
  readonly mask: SignalSet;
  readonly stack: Struct;
  /** A processor feature that the context turns on and Sigstep lacks. */
  readonly unsupported?: string;
}

export type ReadMemory = (address: Address, length: number) => Uint8Array;

/** How one architecture's Linux reports faults and lays out signal frames. */
export interface FrameFormat {
  /** The signal for a fault, and what the thread remembers of it. */
  describeFault(trap: Trap, registers: Registers, space: AddressSpace, last?: FaultRecord): [SignalInfo, FaultRecord];
  /** The lowest address that a frame below `top` takes up. */
  frameAddress(top: bigint): bigint;
  /** Writes the frame, and sets the registers to enter the handler. Gives the stack pointer that it returns with. */
  push(space: AddressSpace, registers: Registers, request: FrameRequest): Address;
  /** Reads the frame that `rt_sigreturn` finds from this stack pointer. Undefined if Linux would refuse it. */
  pop(read: ReadMemory, registers: Registers, stackPointer: Address): SavedContext | undefined;
}
