import type { Address, AddressRange } from '../../support/architecture';

/** Where one copy of a function or a line starts, at its address as linked. */
export interface Copy {
  readonly address: Address;
  /** In a `clone` the parameters may differ from the source's. An `inlined` copy has no calling convention at all. */
  readonly kind: 'body' | 'clone' | 'inlined';
  /** The code of an inlined call. */
  readonly ranges?: readonly AddressRange[];
  /**
   * Control also comes to the address in each lap of a loop that the copy starts with, or on another path altogether.
   * Nothing can be asserted or counted there.
   */
  readonly alsoRuns?: 'in-laps' | 'otherwise';
}

/** A place where the copies that were found may not be all, or not one for each execution. */
export interface Doubt {
  readonly address: Address;
  readonly kind:
    'vanished' | 'unrolled' | 'merged' | 'loose' | 'lapped' | 'lapped-body' | 'coincident' | 'folded' | 'split-dwarf';
}

export interface Copies {
  readonly copies: readonly Copy[];
  readonly doubts: readonly Doubt[];
}

export function allOf(parts: readonly Copies[]): Copies {
  return { copies: parts.flatMap(({ copies }) => copies), doubts: parts.flatMap(({ doubts }) => doubts) };
}
