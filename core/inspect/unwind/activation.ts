import type { InstructionSet } from '../../cpu/instruction-set';
import { PC_SLOT, type Registers } from '../../cpu/registers';
import type { Module } from '../../image/image';
import type { Process } from '../../kernels/kernel-host';
import type { LiftedCode } from '../../static-analysis/lifted-code';
import type { Address } from '../../support/architecture';
import { RegisterMap } from '../register-map';

/** One running call of a routine. */
export interface RoutineActivation {
  readonly registers: Registers;
  /** The slots whose values are sure. Absent if all are. */
  readonly recovered?: ReadonlySet<number>;
  /** It was stopped before the instruction at its PC, and is not waiting in a call. */
  readonly interrupted: boolean;
}

/** What each way of finding an activation's caller works from. */
export interface Unwinding {
  readonly instructionSet: InstructionSet;
  readonly process: Process;
  readonly code: LiftedCode;
  readonly activation: RoutineActivation;
  readonly site: Address;
  readonly module?: Module;
}

export interface Return {
  readonly address: bigint;
  readonly stackPointer: bigint;
  /** The caller's values of the slots that may have changed. Undefined where one is lost. */
  readonly slots: ReadonlyMap<number, bigint | undefined>;
}

/** The caller that a return leads to. Registers that were not saved keep their values, which may be stale. */
export function returnTo(
  { instructionSet, activation }: Unwinding,
  { address, stackPointer, slots }: Return,
): RoutineActivation {
  const { convention } = instructionSet;
  const registers = activation.registers.clone();
  const kept = [...RegisterMap.of(instructionSet).calleeSaved, convention.threadPointer];
  const recovered = new Set(kept.filter((slot) => activation.recovered?.has(slot) ?? true));
  for (const [slot, value] of [...slots, [PC_SLOT, address], [convention.stackPointer, stackPointer]] as const) {
    if (value === undefined) {
      recovered.delete(slot);
    } else {
      recovered.add(slot);
      registers.set(slot, value);
    }
  }
  return { registers, recovered, interrupted: false };
}
