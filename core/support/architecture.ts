/** The name of one of `core/architectures`. It is for looking up and for showing, never for deciding. */
export type Architecture = string;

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
