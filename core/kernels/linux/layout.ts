import type { Mapping } from '../../memory/address-space';
import type { Address } from '../../support/architecture';

/* Where things go in a process: close to where Linux puts them with address randomization off. */

/** `vm.mmap_min_addr`. */
export const LOWEST_MAPPING: Address = 0x1_0000;
export const POSITION_INDEPENDENT_BASE: Address = 0x5555_5540_0000;
/** The break of an assembly scenario, whose end the kernel has not seen loaded. */
export const DEFAULT_HEAP: Address = 0x5555_0000_0000;
export const MAPPINGS_TOP: Address = 0x7fff_f7ff_f000;
export const STACK_TOP: Address = 0x7fff_ffff_f000;

/**
 * Starts the name of a shared mapping of a file that is open for reading alone. Nothing can change its pages, so they
 * are kept as private ones, which lets a state recur after it is mapped again.
 */
export const SHARED_FILE = '[shared] ';

export function isSharedFile({ name }: Mapping): boolean {
  return name.startsWith(SHARED_FILE);
}

/** Anonymous memory has no name, or one in brackets. */
export function isFileBacked(mapping: Mapping): boolean {
  return (mapping.name !== '' && !mapping.name.startsWith('[')) || isSharedFile(mapping);
}
