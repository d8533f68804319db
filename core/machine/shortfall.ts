import type { InstructionSet } from '../cpu/instruction-set';
import type { Address } from '../support/architecture';

/** Why a run could not be followed to its end. */
export interface Shortfall {
  readonly reason: string;
  /** The instruction that is not implemented. Naming it takes the disassembler, which loads slowly and only on demand. */
  readonly instruction?: { readonly address: Address; readonly bytes: Uint8Array };
}

export async function describeShortfall(
  instructionSet: InstructionSet,
  { reason, instruction }: Shortfall,
): Promise<string> {
  const text = instruction && (await instructionSet.loadDisassembler())(instruction.bytes, instruction.address)?.text;
  return text ? `${reason}: ${text.replace(/\s+/g, ' ')}` : reason;
}
