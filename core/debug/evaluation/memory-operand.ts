import { descriptorFor } from '../../architectures';
import type { MemoryOperand } from '../../architectures/descriptor';
import type { Architecture } from '../../support/architecture';

const LONGEST_OPERAND = 256;

/**
 * Nothing if the text is not one memory operand. `nextInstruction` is what `%rip` stands for beside a plain number;
 * beside a symbol it adds nothing.
 */
export function parseMemoryOperand(
  text: string,
  architecture: Architecture,
  nextInstruction = '$pc',
): MemoryOperand | undefined {
  const operand = text.trim();
  if (operand.length > LONGEST_OPERAND) return undefined;
  return descriptorFor(architecture).memoryOperand(operand, nextInstruction);
}

/** The memory operands in the text of an instruction. */
export function memoryOperandsIn(instruction: string, architecture: Architecture): MemoryOperand[] {
  const operands = instruction.replace(/^\s*(?:(?:lock|rep\w*)\s+)*\S+/i, '').split(/,(?![^([]*[)\]])/);
  return operands.flatMap((operand) => parseMemoryOperand(operand, architecture) ?? []);
}
