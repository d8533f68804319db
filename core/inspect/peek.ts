import { fromLittleEndian } from '../image/byte-reader';
import type { Module } from '../image/image';
import type { Process } from '../kernels/kernel-host';
import type { AddressSpace } from '../memory/address-space';
import { type Address, toAddress } from '../support/architecture';

/** Undefined unless every byte is mapped. */
export function peekUint(space: AddressSpace, address: bigint, size = 8): bigint | undefined {
  const bytes = space.peek(toAddress(address), size);
  return bytes.length === size ? fromLittleEndian(bytes) : undefined;
}

export function moduleAt({ modules }: Process, address: Address): Module | undefined {
  return modules.findLast(({ image, bias }) =>
    image.segments.some(
      (segment) => segment.address <= address - bias && address - bias < segment.address + segment.size,
    ),
  );
}
