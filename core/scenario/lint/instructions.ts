import type { InstructionSet } from '../../cpu/instruction-set';
import { instructionSetOf } from '../../cpu/instruction-sets';
import type { LiftedInstruction } from '../../cpu/micro-ops';
import type { Image } from '../../image/image';
import type { Address } from '../../support/architecture';
import { codeAt } from '../addresses';

/** An image's instructions as micro-ops, which is what lets one analysis serve both architectures. */
export class LiftedCode {
  readonly instructionSet: InstructionSet;
  private readonly lifted = new Map<Address, LiftedInstruction | undefined>();

  constructor(readonly image: Image) {
    this.instructionSet = instructionSetOf(image.architecture);
  }

  at(address: Address): LiftedInstruction | undefined {
    if (!this.lifted.has(address)) {
      const bytes = codeAt(this.image, address)?.subarray(0, this.instructionSet.maxInstructionLength);
      const instruction = bytes && this.instructionSet.lift(bytes, address);
      this.lifted.set(address, instruction === 'truncated' ? undefined : instruction);
    }
    return this.lifted.get(address);
  }

  /** The name of the symbol that starts here. */
  nameAt(address: Address): string | undefined {
    const symbol = this.image.symbols.nearest(address);
    return symbol?.address === address ? symbol.name : undefined;
  }
}

/** Where a branch, jump or call goes, if the instruction itself says. */
export function directTarget({ flow, ops }: LiftedInstruction): Address | undefined {
  if (flow.kind === 'branch') return flow.target;
  if (flow.kind !== 'jump' && flow.kind !== 'call') return undefined;
  const target = ops[flow.target];
  return target.op === 'constant' ? Number(target.value) : undefined;
}

/** As `udf`, `brk` and `ud2` do. */
export function alwaysRaises({ ops }: LiftedInstruction): boolean {
  return ops.some((op) => {
    const condition = op.op === 'raiseIf' ? ops[op.condition] : undefined;
    return condition?.op === 'constant' && condition.value !== 0n;
  });
}
