import { fromLittleEndian } from '../../image/byte-reader';
import { Protection } from '../../memory/address-space';
import { hex } from '../../support/architecture';

/** Past this, a number is more likely an address or a bit set than a count. */
const LARGEST_DECIMAL = 0xffffn;
export const BYTES_SHOWN = 16;

export function formatInteger(value: bigint): string {
  return value > LARGEST_DECIMAL || value < -LARGEST_DECIMAL ? hex(value) : String(value);
}

export function bytesOf(value: bigint, size: number): Uint8Array {
  return Uint8Array.from({ length: size }, (_, index) => Number((value >> BigInt(8 * index)) & 0xffn));
}

export function hexBytes(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join(' ');
}

/** As one integer if they can be, and else as the first few bytes. */
export function formatBytes(bytes: Uint8Array): string {
  if ([1, 2, 4, 8].includes(bytes.length))
    return formatInteger(BigInt.asIntN(bytes.length * 8, fromLittleEndian(bytes)));
  return `[${hexBytes(bytes.subarray(0, BYTES_SHOWN))}${bytes.length > BYTES_SHOWN ? ' …' : ''}]`;
}

export function formatProtection(protection: number): string {
  const letter = (bit: number, name: string): string => (protection & bit ? name : '-');
  return letter(Protection.Read, 'r') + letter(Protection.Write, 'w') + letter(Protection.Execute, 'x');
}
