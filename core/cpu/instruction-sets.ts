import type { Architecture } from '../support/architecture';
import { arm64 } from './arm64';
import type { InstructionSet } from './instruction-set';
import { x86_64 } from './x86-64';

export function instructionSetOf(architecture: Architecture): InstructionSet {
  return architecture === 'arm64' ? arm64 : x86_64;
}
