import type { AssembledInstruction } from '../assembler/assembly';
import type { Address } from '../support/architecture';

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
