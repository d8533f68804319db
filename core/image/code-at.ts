import { Protection } from '../memory/address-space';
import type { Address } from '../support/architecture';
import type { Image } from './image';

/** The image's bytes from this address on, if it lies in code. */
export function codeAt(image: Image, address: Address): Uint8Array | undefined {
  const segment = image.segments.find(
    (each) =>
      each.protection & Protection.Execute && address >= each.address && address < each.address + each.bytes.length,
  );
  return segment?.bytes.subarray(address - segment.address);
}
