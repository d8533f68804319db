import { isElfImage } from '../image/elf';
import type { Image } from '../image/image';
import type { Address } from '../support/architecture';

/**
 * Where a stop at a function's entry should go, so that its parameters can be read. Addresses are as linked. Assembly,
 * and code without debug information, stops at its very first instruction.
 */
export function afterPrologue(image: Image, address: Address): Address {
  return isElfImage(image) ? image.lines.afterPrologue(address) : address;
}
