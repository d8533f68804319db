import type { LiftedInstruction, Value } from '../cpu/micro-ops';
import { callsRoutine, directTarget } from './control-flow';

/** What an instruction does beyond its function's registers and stack frame. */
export interface Effect {
  readonly kind: 'call' | 'store' | 'load' | 'branch';
  /** Tells the effects of one kind apart, as far as a copy of the instruction would keep it. */
  readonly detail?: number;
  /** The slots from which a load's address is worked out. */
  readonly addressSlots?: readonly number[];
}

export function effectOf(instruction: LiftedInstruction, stackSlots: readonly number[]): Effect | undefined {
  const { flow, stores, ops } = instruction;
  if (callsRoutine(instruction) || flow.kind === 'trap') return { kind: 'call', detail: directTarget(instruction) };
  const isOutside = ({ address }: { address: Value }): boolean =>
    !slotsBehind(instruction, address).some((slot) => stackSlots.includes(slot));
  const store = stores.find(isOutside);
  if (store) return { kind: 'store', detail: store.size };
  if (flow.kind === 'branch') return { kind: 'branch' };
  const load = ops.filter((op) => op.op === 'load').find(isOutside);
  return load && { kind: 'load', detail: load.size, addressSlots: slotsBehind(instruction, load.address) };
}

/** What an assertion could see. */
export function changesMemory(effect: Effect | undefined): boolean {
  return effect?.kind === 'call' || effect?.kind === 'store';
}

function slotsBehind(instruction: LiftedInstruction, value: Value): number[] {
  const op = instruction.ops[value];
  if (op.op === 'get') return [op.slot];
  const operands = op.op === 'binary' ? [op.a, op.b] : op.op === 'extend' ? [op.a] : [];
  return operands.flatMap((operand) => slotsBehind(instruction, operand));
}
