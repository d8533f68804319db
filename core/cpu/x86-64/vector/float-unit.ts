import { FloatFlag, type FloatContext, type NanRules } from '../../float';
import { inLanes, type ShortcutMaker } from '../../float/shortcuts';
import type { Operand } from '../../instruction-builder';
import type { LaneLayout } from '../../lanes';
import type { Helper, Value } from '../../micro-ops';
import type { X86Builder } from '../builder';
import { EXCEPTIONS, OPERAND_EXCEPTIONS, ROUNDINGS, exceptionsOf, indefinite } from '../float-rules';
import { MXCSR } from '../slots';

const DENORMALS_ARE_ZERO = 1 << 6;
const MASKS_SHIFT = 7;
const ROUNDING_SHIFT = 13;
const FLUSH_TO_ZERO = 1 << 15;

export const SSE_NANS: NanRules = { defaultNan: indefinite, choose: (_, nans) => nans[0] };

/** Runs the operations of one SSE instruction under MXCSR, and gathers their exceptions. */
export class FloatUnit {
  private readonly context: FloatContext;
  private readonly unmasked: number;
  private exceptions = 0;

  constructor(private readonly mxcsr: number) {
    this.unmasked = ~(mxcsr >> MASKS_SHIFT) & EXCEPTIONS;
    this.context = {
      rounding: ROUNDINGS[(mxcsr >> ROUNDING_SHIFT) & 3],
      tininess: 'afterRounding',
      nans: SSE_NANS,
      flushToZero: (mxcsr & FLUSH_TO_ZERO) !== 0,
      denormalsAreZero: (mxcsr & DENORMALS_ARE_ZERO) !== 0,
      trapped: this.unmasked,
      flags: 0,
    };
  }

  run<T>(operation: (context: FloatContext) => T): T {
    this.context.flags = 0;
    const result = operation(this.context);
    this.exceptions |= exceptionsOf(this.context.flags);
    return result;
  }

  /** For roundings to integers, which do not report subnormal operands. */
  runRounding<T>(operation: (context: FloatContext) => T): T {
    return this.run((context) => {
      const result = operation(context);
      context.flags &= ~FloatFlag.SubnormalOperand;
      return result;
    });
  }

  get faults(): boolean {
    return (this.exceptions & this.unmasked) !== 0;
  }

  /** The new MXCSR, and whether the instruction faults. */
  outcome(): [bigint, bigint] {
    const early = this.exceptions & OPERAND_EXCEPTIONS;
    const reported = early & this.unmasked ? early : this.exceptions;
    return [BigInt(this.mxcsr | reported), this.faults ? 1n : 0n];
  }
}

const INEXACT = 1 << 5;
const INEXACT_SET_AND_MASKED = BigInt(INEXACT | (INEXACT << MASKS_SHIFT));

/** Ends the instruction with the shortcut's result, where MXCSR and the operands allow it. */
export function tryShortcut(
  b: X86Builder,
  make: ShortcutMaker | undefined,
  layout: LaneLayout,
  sources: readonly (readonly Value[])[],
  write: (result: Value[]) => void,
): void {
  const shortcut = make && inLanes(b, make, layout, sources);
  if (!shortcut) return;
  let { applies } = shortcut;
  if (shortcut.mayBeInexact) {
    const settings = b.and(b.get(MXCSR), INEXACT_SET_AND_MASKED | BigInt(3 << ROUNDING_SHIFT));
    applies = b.and(applies, b.equal(settings, INEXACT_SET_AND_MASKED));
  }
  b.finishWithIf(applies, () => write(shortcut.result));
}

/** Emits a call of a function that runs under MXCSR. */
export type FloatCall = (b: X86Builder, inputs: readonly Operand[], outputCount: number) => Value[];

export function floatCall(name: string, compute: (unit: FloatUnit, inputs: bigint[]) => bigint[]): FloatCall {
  const helper: Helper = {
    name,
    run(inputs) {
      const unit = new FloatUnit(Number(inputs[0]));
      const results = compute(unit, inputs.slice(1));
      return [...unit.outcome(), ...results];
    },
  };
  return (b, inputs, outputCount) => {
    const [mxcsr, faults, ...results] = b.call(helper, [b.get(MXCSR), ...inputs], 2 + outputCount);
    // A fault changes no register, so the new MXCSR travels as its address: see `acceptFloatFault`.
    b.raiseIf(faults, 'floating-point', mxcsr);
    b.set(MXCSR, mxcsr);
    return results;
  };
}
