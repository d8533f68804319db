import { operandOfFlow } from '../../cpu/code/operands';
import { operandsOf } from '../../cpu/code/operands';
import type { AddressRange } from '../../support/architecture';
import { overlaps, type RangeSet, withoutRange, withRange, withSet } from '../../support/range-set';
import type { TracedStep } from './lap-trace';

/** Registers and bytes of one thread. */
export interface Taint {
  readonly slots: readonly number[];
  readonly bytes: RangeSet;
}

export interface TaintFlow {
  /** What is tainted before each step, and last what is at the end. */
  readonly taints: readonly Taint[];
  /** A tainted value decides where control goes. */
  readonly steers: boolean;
  /** One is used as an address, or reaches the kernel. */
  readonly escapes: boolean;
}

/** Follows values through a lap's micro-ops, lap after lap, until no more of them are tainted at its start. */
export function followTaint(steps: readonly TracedStep[], seed: Taint, resultSlot: number): TaintFlow {
  for (let start = seed; ;) {
    const flow = followTaintOnce(steps, start, resultSlot);
    const end = flow.taints[steps.length];
    const grown = { slots: [...new Set([...start.slots, ...end.slots])], bytes: withSet(start.bytes, end.bytes) };
    if (grown.slots.length === start.slots.length && grown.bytes === start.bytes) return flow;
    start = grown;
  }
}

export function followTaintOnce(steps: readonly TracedStep[], start: Taint, resultSlot: number): TaintFlow {
  const taints = [start];
  /** The registers of each context that a handler has interrupted. */
  const interrupted: (readonly number[])[] = [];
  let { slots, bytes } = start;
  let [steers, escapes] = [false, false];
  const isTainted = ({ start, end }: AddressRange): boolean => overlaps(bytes, start, end);
  const store = ({ start, end }: AddressRange, tainted: boolean): void => {
    bytes = (tainted ? withRange : withoutRange)(bytes, start, end);
  };
  const write = (slot: number, tainted: boolean): void => {
    if (tainted !== slots.includes(slot)) slots = tainted ? [...slots, slot] : slots.filter((each) => each !== slot);
  };

  for (const step of steps) {
    const { instruction, accesses, events } = step;
    escapes ||= step.arguments.some((slot) => slots.includes(slot));
    if (instruction) {
      const [loads, stores] = [false, true].map((isStore) => accesses.filter((access) => access.write === isStore));
      const values: boolean[] = [];
      for (const op of instruction.ops) {
        const isFed = operandsOf(op).some((operand) => values[operand]);
        const loaded = op.op === 'load' ? loads.shift() : undefined;
        if (op.op === 'load') escapes ||= isFed;
        else if (op.op === 'raiseIf' || op.op === 'finishIf') steers ||= values[op.condition];
        values.push(op.op === 'get' ? slots.includes(op.slot) : loaded ? isTainted(loaded) : isFed);
      }
      instruction.stores.forEach(({ address, value }, index) => {
        escapes ||= values[address];
        if (index < stores.length) store(stores[index], values[value]);
      });
      const deciding = operandOfFlow(instruction.flow);
      steers ||= deciding !== undefined && values[deciding];
      // An instruction that may finish early may also leave a register as it was.
      const early = instruction.ops.flatMap((op) => (op.op === 'finishIf' ? [op.writes] : []));
      for (const { slot, value } of instruction.writes)
        write(slot, values[value] || (early.length > 0 && slots.includes(slot)));
      for (const { slot, value } of early.flat()) if (values[value]) write(slot, true);
    }
    if (step.entersKernel) {
      for (const access of accesses) {
        if (access.write) store(access, false);
        else escapes ||= isTainted(access);
      }
      if (instruction) write(resultSlot, false);
    }
    for (const event of events) {
      if (event === 'delivered') interrupted.push(slots);
      else if (event === 'returned') slots = interrupted.pop() ?? slots;
    }
    taints.push({ slots, bytes });
  }
  return { taints, steers, escapes };
}
