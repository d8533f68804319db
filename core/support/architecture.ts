export const ARCHITECTURES = ['arm64', 'x86-64'] as const;
export type Architecture = (typeof ARCHITECTURES)[number];

/** A guest address. Everything mappable lies below 2^48, so a double holds it exactly; register values are bigints. */
export type Address = number;

/** From `start` up to, and not including, `end`. */
export interface AddressRange {
  readonly start: Address;
  readonly end: Address;
}

/** Rounds above 2^53, where nothing is ever mapped. */
export function toAddress(value: bigint): Address {
  return Number(BigInt.asUintN(64, value));
}

export function hex(value: number | bigint): string {
  return `0x${BigInt.asUintN(64, BigInt(value)).toString(16)}`;
}
