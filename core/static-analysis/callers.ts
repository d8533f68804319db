import type { LiftedInstruction } from '../cpu/micro-ops';
import type { Image } from '../image/image';
import { Protection } from '../memory/address-space';
import type { Address } from '../support/architecture';
import { directTarget } from './control-flow';
import { instructionsIn } from './flow-graph';
import type { LiftedCode } from './lifted-code';

/** The instructions of an image that call or jump to an address. Only the functions whose bytes suggest it are decoded. */
export function callersOf(image: Image, code: LiftedCode, target: Address): LiftedInstruction[] {
  const { mayBranchTo, minInstructionLength } = code.instructionSet;
  const suspects = new Map<Address, Address>();
  for (const { address, bytes, protection } of image.segments) {
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    for (let at = 0; protection & Protection.Execute && at + 4 <= bytes.length; at += minInstructionLength) {
      const symbol = mayBranchTo(view, at, target - address) ? image.symbols.nearest(address + at) : undefined;
      if (symbol) suspects.set(symbol.address, address + at + 1);
    }
  }
  const ranges = [...suspects].map(([start, end]) => ({ start, end }));
  return [...instructionsIn(code, ranges)].filter((instruction) => directTarget(instruction) === target);
}
