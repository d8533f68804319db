import type { Diagnostic } from '../../support/diagnostic';
import { stackOffsetIn, stackPointerAfter } from './known-registers';
import { type Subject, warningAt } from './subject';

/** A signal frame is written below the stack pointer and its red zone, over whatever the code keeps there. */
export function* storesBelowStack({ assembly, code, flow }: Subject): Iterable<Diagnostic> {
  if (!assembly || !flow) return;
  const { convention } = code.instructionSet;
  const { redZone } = convention;
  for (const source of assembly.instructions) {
    const instruction = code.at(source.address);
    if (!instruction || instruction.stores.length === 0) continue;
    const values = flow.valuesIn(instruction);
    const movement = stackPointerAfter(instruction, values, convention) ?? 0n;
    const top = movement < 0n ? movement : 0n;
    const depths = instruction.stores.map(({ address }) => Number(top - (stackOffsetIn(values[address]) ?? top)));
    const depth = Math.max(...depths);
    if (depth <= redZone) continue;
    const zone =
      redZone > 0 ? `past the ${redZone}-byte red zone` : `and ${assembly.image.architecture} has no red zone`;
    const message = `This stores ${depth} bytes below the stack pointer, ${zone}, so a signal frame can overwrite it. Move the stack pointer down first`;
    yield warningAt(source, message);
  }
}
