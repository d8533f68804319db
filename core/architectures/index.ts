import type { InstructionSet } from '../cpu/instruction-set';
import type { Architecture } from '../support/architecture';
import { ARM64 } from './arm64';
import type { ArchitectureDescriptor } from './descriptor';
import { X86_64 } from './x86-64';

/** The one list. Source whose architecture is unknown is read as the first. */
export const DESCRIPTORS: readonly ArchitectureDescriptor[] = [ARM64, X86_64];

export const ARCHITECTURES: readonly Architecture[] = DESCRIPTORS.map((each) => each.instructionSet.architecture);

export function descriptorFor(architecture: Architecture): ArchitectureDescriptor {
  const descriptor = DESCRIPTORS[ARCHITECTURES.indexOf(architecture)];
  if (!descriptor) throw new TypeError(`There is no architecture ${architecture}`);
  return descriptor;
}

export function instructionSetOf(architecture: Architecture): InstructionSet {
  return descriptorFor(architecture).instructionSet;
}
