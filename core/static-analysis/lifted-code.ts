import type { InstructionSet } from '../cpu/instruction-set';
import type { LiftedInstruction } from '../cpu/micro-ops';
import { codeAt } from '../image/code-at';
import type { Image } from '../image/image';
import { cached } from '../image/lazy';
import { type AddressSpace, Protection } from '../memory/address-space';
import type { Address } from '../support/architecture';

/** Instructions as micro-ops, which is what lets one analysis serve every architecture. They are lifted on demand. */
export class LiftedCode {
  private readonly lifted = new Map<Address, LiftedInstruction | undefined>();

  private constructor(
    readonly instructionSet: InstructionSet,
    private readonly fetch: (address: Address, length: number) => Uint8Array | undefined,
  ) {}

  /** As it is in a process now, generated code included. */
  static inMemory(instructionSet: InstructionSet, space: AddressSpace): LiftedCode {
    return new LiftedCode(instructionSet, (address, length) =>
      (space.mappingAt(address)?.protection ?? 0) & Protection.Execute ? space.peek(address, length) : undefined,
    );
  }

  /** As it was linked. */
  static inImage(instructionSet: InstructionSet, image: Image): LiftedCode {
    return new LiftedCode(instructionSet, (address, length) => codeAt(image, address)?.subarray(0, length));
  }

  at(address: Address): LiftedInstruction | undefined {
    return cached(this.lifted, address, () => {
      const bytes = this.fetch(address, this.instructionSet.maxInstructionLength);
      const instruction = bytes && this.instructionSet.lift(bytes, address);
      return instruction === 'truncated' ? undefined : instruction;
    });
  }

  /** Whether a call instruction ends just before this address. */
  followsCall(address: Address): boolean {
    return this.instructionSet.callLengths.some((length) => {
      const instruction = this.at(address - length);
      return instruction?.flow.kind === 'call' && instruction.length === length;
    });
  }
}
