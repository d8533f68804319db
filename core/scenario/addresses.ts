import type { AssembledInstruction } from '../assembler/assembly';
import type { Image } from '../image/image';
import { Protection } from '../memory/address-space';
import type { Address } from '../support/architecture';

/** The image's bytes from this address on, if it lies in code. */
export function codeAt(image: Image, address: Address): Uint8Array | undefined {
  const segment = image.segments.find(
    (each) =>
      each.protection & Protection.Execute && address >= each.address && address < each.address + each.bytes.length,
  );
  return segment?.bytes.subarray(address - segment.address);
}

/** The instruction that holds this address. `instructions` are in address order. */
export function instructionOver(
  instructions: readonly AssembledInstruction[],
  address: Address,
): AssembledInstruction | undefined {
  let [low, high] = [0, instructions.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (instructions[middle].address + instructions[middle].bytes.length <= address) low = middle + 1;
    else high = middle;
  }
  return low < instructions.length && instructions[low].address <= address ? instructions[low] : undefined;
}
