import { FloatFlag } from '../float';
import type { Registers } from '../registers';
import { MXCSR, X87_ENVIRONMENT } from './slots';

export interface FloatFault {
  /** #MF for the x87, and #XM for SSE. */
  readonly vector: 16 | 19;
  /** The unmasked exception of the highest priority. A subnormal operand counts as an underflow. */
  readonly cause: 'invalid' | 'divide' | 'overflow' | 'underflow' | 'inexact';
}

/**
 * A kernel calls this with the address of a `floating-point` trap. An SSE instruction records its exceptions in MXCSR
 * even though it faults, which micro-ops cannot say, so its trap carries the new MXCSR and this puts it in place.
 */
export function acceptFloatFault(registers: Registers, address: bigint | undefined): FloatFault {
  if (address === undefined) {
    const environment = registers.get(X87_ENVIRONMENT);
    return { vector: 16, cause: causeOf(Number((environment >> 16n) & ~environment & 0xffn)) };
  }
  registers.set(MXCSR, address);
  return { vector: 19, cause: causeOf(Number(address & ~(address >> 7n))) };
}

function causeOf(exceptions: number): FloatFault['cause'] {
  if (exceptions & FloatFlag.Invalid) return 'invalid';
  if (exceptions & FloatFlag.DivideByZero) return 'divide';
  if (exceptions & FloatFlag.Overflow) return 'overflow';
  return exceptions & (FloatFlag.Underflow | FloatFlag.SubnormalOperand) ? 'underflow' : 'inexact';
}
