import { instructionSetOf } from '../../architectures';
import { PC_SLOT } from '../../cpu/registers';
import type { Architecture } from '../../support/architecture';
import type { Expression } from '../expression';
import type { Watch } from '../scenario';
import { nodesOf } from '../survey';

/**
 * The first register that an expression reads, itself or through a watch, of those that a compiler uses as it likes.
 * That is any but the PC, the stack pointer and the thread pointer, by whatever name.
 */
export function allocatedRegisterIn(
  expression: Expression,
  watches: readonly Watch[],
  architecture: Architecture,
): string | undefined {
  const read = nodesOf({ watches }, expression).flatMap((node) => (node.kind === 'register' ? node.name : []));
  if (read.length === 0) return undefined;
  const { registers, convention, createRegisters } = instructionSetOf(architecture);
  const [plain, changed] = [createRegisters(), createRegisters()];
  for (const slot of [PC_SLOT, convention.stackPointer, convention.threadPointer]) changed.set(slot, 1n);
  return read.find((name) => registers.some((each) => each.name === name && each.read(plain) === each.read(changed)));
}
