import type { AddressSpace } from '../../../memory/address-space';
import type { Address } from '../../../support/architecture';
import { Struct } from '../abi/struct';
import { STACK_TOP } from '../layout';

/** The `AT_*` keys of the auxiliary vector. */
export const Auxiliary = {
  ProgramHeaders: 3,
  ProgramHeaderSize: 4,
  ProgramHeaderCount: 5,
  PageSize: 6,
  LoaderBase: 7,
  Flags: 8,
  Entry: 9,
  User: 11,
  EffectiveUser: 12,
  Group: 13,
  EffectiveGroup: 14,
  Platform: 15,
  Capabilities: 16,
  ClockTicks: 17,
  Secure: 23,
  Random: 25,
  MoreCapabilities: 26,
  ExecutableName: 31,
  MinimumSignalStack: 51,
} as const;

/** Strings are bytes with their NULs, since a guest may pass any. */
export interface Invocation {
  readonly arguments: readonly Uint8Array[];
  readonly environment: readonly Uint8Array[];
}

/** Bytes go on the stack, and the entry gets their address. */
export type AuxiliaryEntry = readonly [key: number, value: number | bigint | Uint8Array];

export function cString(text: string): Uint8Array {
  return new TextEncoder().encode(`${text}\0`);
}

/** What the strings and the pointers to them take up. */
export function stackBytes(strings: readonly Uint8Array[]): number {
  return strings.reduce((total, { length }) => total + length + 8, 0);
}

/** Lays out what the ELF ABI promises at the entry point, and gives the stack pointer. */
export function buildStack(space: AddressSpace, invocation: Invocation, auxiliary: readonly AuxiliaryEntry[]): Address {
  let top = STACK_TOP - 8;
  const push = (bytes: Uint8Array): Address => {
    space.poke((top -= bytes.length), bytes);
    return top;
  };
  const pushAll = (strings: readonly Uint8Array[]): Address[] => strings.toReversed().map(push).reverse();

  const environment = pushAll(invocation.environment);
  const argv = pushAll(invocation.arguments);
  const vector = auxiliary.flatMap(([key, value]) => [key, value instanceof Uint8Array ? push(value) : value]);
  const { bytes } = Struct.ofLongs([argv.length, ...argv, 0, ...environment, 0, ...vector, 0, 0]);
  top -= (top - bytes.length) % 16;
  return push(bytes);
}
